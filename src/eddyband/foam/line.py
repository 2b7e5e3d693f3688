"""What differs between the two lines of OpenFOAM: openfoam.com's, and the Foundation's.

cpp/line has the differences of their C++. How each reads a dictionary is in reading/.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Line:
    site: str
    is_foundation: bool
    #: The program that runs all solvers, if they are not programs themselves.
    runner: str
    #: The entries of controlDict that may name the solver. We write the first.
    solver_keys: tuple[str, ...]
    #: The steady solvers of the route `own`, by each name that a case may give them.
    solvers: Mapping[str, str]
    #: The solver of a plain incompressible flow, with its options.
    plain_solver: tuple[str, ...]
    #: Joins the meshes of a case that was meshed in parallel.
    mesh_joiner: str
    #: The options with which foamDictionary rounds no number.
    all_digits: tuple[str, ...]
    #: In each of these, the first that a case has counts.
    turbulence: tuple[str, ...]
    properties: tuple[str, ...]
    algorithms: tuple[str, ...]
    #: The file with the turbulent Prandtl number of a compressible flow, if it has its own.
    heat_transport: str | None
    #: The file of function objects, which takes the place of controlDict's.
    functions: str | None
    #: Below etc/caseDicts: the templates of each directive.
    templates: Mapping[str, str]
    #: What a converted case adds to omegaWallFunction, so that it blends its two laws as
    #: openfoam.com's does. A switch between them keeps a wall in the buffer layer from settling.
    omega_on_walls: Mapping[str, tuple[str, ...]]
    #: Whether SST lifts a negative omega to nearly zero, and not to the mean of its neighbours.
    #: Each undershoot of a higher-order scheme is then a spike of nut.
    clips_omega: bool
    #: The variable by which a case finds the library of the running release, and the case's name.
    version_variable: str
    case_tag: str
    #: The file of our libraries that names their headers and OpenFOAM's libraries.
    make_options: str

    @property
    def program(self) -> str:
        """One that every installation has."""
        return self.plain_solver[0]


_PROGRAMS = (
    *("simpleFoam", "porousSimpleFoam", "SRFSimpleFoam", "rhoSimpleFoam", "rhoPorousSimpleFoam"),
    *("buoyantSimpleFoam", "buoyantBoussinesqSimpleFoam"),
)
COM = Line(
    site="openfoam.com",
    is_foundation=False,
    runner="",
    solver_keys=("application",),
    solvers={name: name for name in _PROGRAMS},
    plain_solver=("simpleFoam",),
    mesh_joiner="reconstructParMesh",
    all_digits=("-precision", "17"),
    turbulence=("constant/turbulenceProperties",),
    properties=("constant/thermophysicalProperties", "constant/transportProperties"),
    algorithms=("SIMPLE",),
    heat_transport=None,
    functions=None,
    templates={"#includeFunc": "postProcessing"},
    omega_on_walls={},
    clips_omega=False,
    version_variable="FOAM_API",
    case_tag="<case>",
    make_options="Make/options",
)

_OF_MODELS = {"#includeModel": "fvModels", "#includeConstraint": "fvConstraints"}
FOUNDATION = Line(
    site="openfoam.org",
    is_foundation=True,
    runner="foamRun",
    solver_keys=("solver", "application"),
    solvers={
        **dict.fromkeys(("incompressibleFluid", "simpleFoam"), "incompressibleFluid"),
        **dict.fromkeys(("fluid", "rhoSimpleFoam", "buoyantFoam", "buoyantSimpleFoam"), "fluid"),
    },
    plain_solver=("foamRun", "-solver", "incompressibleFluid"),
    mesh_joiner="reconstructPar",
    all_digits=("-writePrecision", "17"),
    turbulence=("constant/momentumTransport", *COM.turbulence),
    properties=("constant/physicalProperties", *COM.properties),
    algorithms=("PIMPLE", "SIMPLE"),
    heat_transport="constant/thermophysicalTransport",
    functions="system/functions",
    templates={"#includeFunc": "functions", **_OF_MODELS},
    omega_on_walls={"blended": ("true",)},
    clips_omega=True,
    version_variable="WM_PROJECT_VERSION",
    case_tag="$FOAM_CASE",
    make_options="Make/options.foundation",
)

#: The versions of the Foundation's that we run on.
FOUNDATION_VERSIONS = {
    "11": replace(
        FOUNDATION, functions=None, clips_omega=False, templates={**COM.templates, **_OF_MODELS}
    ),
    "12": FOUNDATION,
    "13": FOUNDATION,
}
OLDEST_COM = 1912
SUPPORTED = (
    f"openfoam.com's v{OLDEST_COM} or later, or the Foundation's "
    f"{min(FOUNDATION_VERSIONS)} to {max(FOUNDATION_VERSIONS)} (openfoam.org)"
)


def line_of(release: str) -> Line:
    """Of `OpenFoam.release`, or of a version."""
    return FOUNDATION_VERSIONS.get(re.split("[-.]", release)[0], COM)
