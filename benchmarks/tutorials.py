"""Mesh Debian's steady RANS tutorials as their scripts do, and run `predict` on each, unedited.

It needs the packages openfoam-examples and m4. It adds to FOLDER/tutorials.csv, and goes on from
there when it is run again.
"""

import argparse
import gzip
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd

from eddyband.foam.tools import run_tool

EXAMPLES = Path("/usr/share/doc/openfoam-examples/examples")
_SNAPPY = "blockMesh; snappyHexMesh -overwrite"
_FEATURES = f"surfaceFeatureExtract; {_SNAPPY}"
#: By their folder below `EXAMPLES`. A script that makes several cases gives the first.
#: straightDuctImplicit is missing: Debian has no foamyHexMesh to mesh it.
MESHING = {
    "incompressible/simpleFoam/airFoil2D": "",
    "incompressible/simpleFoam/backwardFacingStep2D": "blockMesh",
    "incompressible/simpleFoam/bump2D": "blockMesh",
    "incompressible/simpleFoam/mixerVessel2D": "blockMesh",
    "incompressible/simpleFoam/motorBike": _FEATURES,
    "incompressible/simpleFoam/pipeCyclic": "blockMesh; topoSet; refineHexMesh c0 -overwrite",
    "incompressible/simpleFoam/pitzDaily": "blockMesh",
    "incompressible/simpleFoam/pitzDailyExptInlet": "blockMesh",
    "incompressible/simpleFoam/rotorDisk": _FEATURES,
    "incompressible/simpleFoam/simpleCar": "blockMesh; topoSet; createPatch -overwrite",
    "incompressible/simpleFoam/squareBend": "blockMesh",
    "incompressible/simpleFoam/T3A": "blockMesh",
    "incompressible/simpleFoam/turbineSiting": f"{_SNAPPY}; topoSet",
    "incompressible/simpleFoam/turbulentFlatPlate": "blockMesh",
    "incompressible/simpleFoam/windAroundBuildings": _FEATURES,
    "incompressible/porousSimpleFoam/angledDuct/explicit": "blockMesh",
    "incompressible/porousSimpleFoam/angledDuct/implicit": "blockMesh",
    "incompressible/SRFSimpleFoam/mixer": "blockMesh",
    "compressible/rhoSimpleFoam/aerofoilNACA0012": (
        "blockMesh; transformPoints -scale '(1 0 1)'; extrudeMesh"
    ),
    "compressible/rhoSimpleFoam/angledDuctExplicitFixedCoeff": "blockMesh",
    "compressible/rhoSimpleFoam/gasMixing/injectorPipe": _FEATURES,
    "compressible/rhoSimpleFoam/squareBend": "blockMesh",
    "compressible/rhoSimpleFoam/squareBendLiq": "blockMesh",
    "compressible/rhoPorousSimpleFoam/angledDuct/explicit": "blockMesh",
    "compressible/rhoPorousSimpleFoam/angledDuct/implicit": "blockMesh",
    "heatTransfer/buoyantSimpleFoam/buoyantCavity": "blockMesh",
    "heatTransfer/buoyantSimpleFoam/circuitBoardCooling": "blockMesh; createBaffles -overwrite",
    "heatTransfer/buoyantSimpleFoam/hotRadiationRoom": "blockMesh",
    "heatTransfer/buoyantSimpleFoam/hotRadiationRoomFvDOM": "blockMesh",
    "heatTransfer/buoyantBoussinesqSimpleFoam/hotRoom": "blockMesh; setFields",
    "heatTransfer/buoyantBoussinesqSimpleFoam/iglooWithFridges": _SNAPPY,
}
#: The import refuses this one's time scheme, and offers the option.
OPTIONS = {"simpleFoam-squareBend": ("--solver", "own")}
_WITH_FIELDS = ("createBaffles", "setFields")


def name_of(tutorial: str) -> str:
    return "-".join(tutorial.split("/")[1:])


def meshed(tutorial: str, folder: Path) -> Path:
    case, source = folder / name_of(tutorial), EXAMPLES / tutorial
    if (case / "meshed").exists():
        return case
    shutil.rmtree(case, ignore_errors=True)
    for part in filter(Path.exists, (source.with_name("common"), source)):
        shutil.copytree(part, case, dirs_exist_ok=True, ignore_dangling_symlinks=True)
    if case.name.endswith("motorBike"):
        shutil.copy(EXAMPLES / "resources/geometry/motorBike.obj.gz", case / "constant/triSurface")
    for packed in case.rglob("*.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
        packed.unlink()
    _first_of_several(case)
    for macros in case.rglob("blockMeshDict.m4"):
        (case / "system/blockMeshDict").write_bytes(subprocess.check_output(["m4", macros]))
    for name, *options in filter(None, map(shlex.split, MESHING[tutorial].split(";"))):
        if name in _WITH_FIELDS:
            _restore_fields(case)
        run_tool(name, *options, case=case, log=case / "log.meshing")
    _restore_fields(case)
    (case / "meshed").touch()
    return case


def _first_of_several(case: Path) -> None:
    """Of a script that tries several models, the first is SST."""
    properties = case / "constant/turbulenceProperties"
    if (template := properties.with_suffix(".template")).exists():
        properties.write_text(template.read_text().replace("RAS_MODEL", "kOmegaSST"))
    if (fields := case / "0.kOmegaSST").exists():
        shutil.copytree(fields, case / "0")
        shutil.copy(f"{properties}-kOmegaSST", properties)


def _restore_fields(case: Path) -> None:
    if (case / "0.orig").exists() and not (case / "0/p").exists():
        shutil.copytree(case / "0.orig", case / "0", dirs_exist_ok=True)
    for original in case.glob("0/*.orig"):
        original.rename(original.with_suffix(""))


def result(case: Path, cores: int) -> dict[str, object]:
    out, began = case.with_name(f"{case.name}.out"), time.time()
    command = [
        str(Path(sys.executable).with_name("eddyband")),
        "predict",
        str(case),
        "--out",
        str(out),
    ]
    command += ["--cores", str(cores), "--figures", "main", *OPTIONS.get(case.name, ())]
    done = subprocess.run(command, capture_output=True, text=True)
    case.with_name(f"{case.name}.log").write_text(done.stdout + done.stderr)
    row = {"tutorial": case.name, "seconds": round(time.time() - began)}
    if done.returncode:
        return row | {"cause": " ".join(done.stderr.split())[:200]}
    answer, trust, flow = (
        pd.read_csv(out / f"tables/{table}.csv").iloc[0] for table in ("answers", "trust", "flows")
    )
    row |= {"cells": flow["cells"], "route": flow["baseline_route"], "model": flow["own_model"]}
    row |= {str(key): answer[key] for key in ("label", "own", "baseline", "mean", "sigma")}
    return row | {"solves": trust["designed_solves"], "averaged": trust["averaged"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("endings", nargs="*", default=[""], help="of the tutorials' names")
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    folder = options.folder.resolve()
    path = folder / "tutorials.csv"
    for tutorial in (name for end in options.endings for name in MESHING if name.endswith(end)):
        row = pd.DataFrame([result(meshed(tutorial, folder), options.cores)])
        table = pd.concat([pd.read_csv(path), row]) if path.exists() else row
        table.drop_duplicates("tutorial", keep="last").to_csv(path, index=False)
    print(pd.read_csv(path).to_string(index=False, float_format="%.4g"))


if __name__ == "__main__":
    main()
