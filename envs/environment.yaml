# The Python side of eddyband, for conda. docs/guide/install.md says how to add OpenFOAM.
name: eddyband
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python >=3.11
  - contourpy >=1.2
  - filelock >=3.13
  - jinja2 >=3.1
  - matplotlib-base >=3.9
  - numpy >=2,<3
  - pandas >=2.3
  - pillow >=10
  - psutil >=6
  - pydantic >=2.9,<3
  - pymetis >=2025.2
  - pytorch-cpu >=2.5
  - pyyaml >=6
  - rich >=13
  - scipy >=1.14
  - threadpoolctl >=3.5
  - xlrd >=2
  - pip
  - pip:
      - closure-challenge==0.3.1
      - foamlib>=1.7,<2
      - snakemake[reports]>=9.27,<10
      - snakemake-executor-plugin-slurm>=2.8,<3
