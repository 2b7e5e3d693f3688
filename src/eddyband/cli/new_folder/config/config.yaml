# `snakemake --cores all` runs the first study, and `snakemake --cores all NAME` any other.
# For a case of your own, uncomment the four entries below and set its source.
# config.schema.yaml, beside this file, describes every key.

flows:
  demo_hill:
    source: template:hill_coarse
    reference: twin
    title: Coarse hill (synthetic twin)
    length: 1
    velocity: 1
    stations: [0.5, 2, 4, 6, 8]
  demo_dns:
    source: template:hill_alpha15
    reference: challenge:alpha_15_13929_2024
    reference_label: DNS
    title: Long, shallow hill (against DNS)
    challenge: alpha_15_13929_2024
    family: alpha_15
    length: 1
    velocity: 1
    stations: [1, 3, 5, 7, 9, 11]
    members: 20
  # my_case:
  #   source: path/to/case # a converged simpleFoam case; it is only read

models:
  twin: { train: [demo_hill], pretrain_steps: 2000, steps: 8000 }
  shipped: { file: general }
  # live: { file: live } # shipped; or learn your own with { train: [my_case] }

settings:
  twin_stage1: { model: twin, corrections: [k_deficit] }
  twin_stage2: { model: twin }
  shipped: { model: shipped }
  # live: { model: live }

studies:
  demo:
    flows: [demo_hill, demo_dns]
    settings: [twin_stage1, twin_stage2, shipped]
    skip: [[demo_hill, shipped], [demo_dns, twin_stage1], [demo_dns, twin_stage2]]
  # mine: { flows: [my_case], settings: [live] }
