"""What all of our own cases have in common: a folder of cases/, and a file of parameters."""

import shutil
from collections.abc import Mapping
from pathlib import Path

from eddyband.foam.writer import amend
from eddyband.paths import workflow_root

_TURBULENT_PRANDTL = 0.85
_SAND_GRAINS = 0.5  # the Cs with which OpenFOAM's rough wall follows Nikuradse's pipes


def wall_conditions(wall_functions: bool) -> dict[str, str]:
    """The parameters that choose the conditions of k and nut on walls."""
    if wall_functions:
        return {"wallK": "kqRWallFunction", "wallNut": "nutkWallFunction"}
    return {"wallK": "fixedValue", "wallNut": "nutLowReWallFunction"}


def roughen(case: Path, height: float) -> None:
    """Cover the walls of a copied case with sand grains of this height."""
    grains = {"Ks": f"uniform {height}", "Cs": f"uniform {_SAND_GRAINS}"}
    amend(case / "0/nut", {"boundaryField": {"wall": {"type": "nutkRoughWallFunction"} | grains}})


def heat(case: Path, prandtl: float) -> None:
    """Give a copied case with resolved walls a temperature, which does not act on its flow."""
    shutil.copyfile(case / "0/p", case / "0/p_rgh")
    properties = {"beta": 0, "TRef": 1, "Pr": prandtl, "Prt": _TURBULENT_PRANDTL}
    amend(case / "constant/transportProperties", properties)
    amend(case / "system/controlDict", {"application": "buoyantBoussinesqSimpleFoam"})
    convection = {"div(phi,T)": "bounded Gauss limitedLinear 1"}
    amend(case / "system/fvSchemes", {"divSchemes": convection})
    factors = {"fields": {"p_rgh": 0.3}, "equations": {"U": 0.7, '"(k|omega)"': 0.7, "T": 0.95}}
    ending = {"tolerance": 1e-14, "relTol": 0.1, "maxIter": 20}
    solvers = {
        "p_rgh": {"solver": "GAMG", "smoother": "DICGaussSeidel"} | ending,
        "T": {"solver": "PBiCGStab", "preconditioner": "DILU"} | ending,
    }
    amend(case / "system/fvSolution", {"solvers": solvers, "relaxationFactors": factors})


def recycle(case: Path) -> None:
    """Let a mapped inlet take the flow from downstream, at a mean speed of 1."""
    for field in ("U", "k", "omega"):
        inlet = {"type": "mapped", "setAverage": "false", "interpolationScheme": "cell"}
        inlet |= {"setAverage": "true", "average": "(1 0 0)"} if field == "U" else {}
        amend(case / "0" / field, {"boundaryField": {"inlet": inlet}})


class TemplateCase:
    shape: str  #: its folder in cases/

    @property
    def folder(self) -> Path:
        return workflow_root() / "cases" / self.shape

    @property
    def files(self) -> list[Path]:
        """Those of its folder, and those of cases/common that it does not replace."""
        folders = (self.folder.with_name("common"), self.folder)
        found = {path.relative_to(each): path for each in folders for path in each.glob("*/*")}
        return sorted(found.values())

    def copy(self, case: Path, parameters: Mapping[str, object]) -> None:
        for file in self.files:
            target = case / file.parent.name / file.name
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
        (case / "parameters").write_text("".join(f"{k} {v};\n" for k, v in parameters.items()))
