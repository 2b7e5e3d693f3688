"""What a case may hold beyond simpleFoam's equations: another solver, frames, porosity, motion."""

import re
from pathlib import Path

from eddyband.errors import EddybandError, UntreatedError
from eddyband.foam.reading import files
from eddyband.foam.reading.entries import Entries, section, switch, text
from eddyband.foam.reading.source import Source

_OURS = ("simpleFoam", "incompressibleFluid")
#: With steady schemes, and without the files refused here, these come to simpleFoam's solution.
_SAME_EQUATIONS = re.compile(
    r"(pimple|piso|ico|potential|porousSimple|adjointOptimisation)Foam|\w*Mesh|foamRun"
)
_ADDS = {
    "SRF": "a rotating frame",
    "over": "overset meshes",
    "boundary": "a model of one-dimensional flow",
    "adjointShape": "a porosity that it optimises",
    "buoyant": "buoyancy",
    "rho|sonic|fluid|isothermalFluid|shockFluid": "compressibility",
    "inter|incompressibleVoF": "a second phase",
}
_NO_SWITCH = 9  # the Foundation's first release without `active`


def check_application(source: Source, control: Entries, path: Path) -> None:
    name = Path(text(control, "solver", "application")).name
    if not name or name in _OURS:
        return
    if _SAME_EQUATIONS.fullmatch(name) or files.existing(source.folder, "log.simpleFoam"):
        source.note(f"{path} names {name}. The flow is solved as simpleFoam solves it.")
        return
    adds = next((what for start, what in _ADDS.items() if re.match(start, name)), "")
    raise UntreatedError(
        f"{path}: the application is {name}, which {f'adds {adds} to' if adds else 'may not have'} "
        "the equations of simpleFoam. If simpleFoam solves this case, write its name there."
    )


def is_active(source: Source, entry: Entries) -> bool:
    release = source.release
    ignored = release.foundation and (release.number or 0) >= _NO_SWITCH
    return ignored or switch(entry, "active", True)


def check_zones(source: Source, control: Entries) -> None:
    """Refuse a rotating frame, a porous zone or a moving mesh."""
    if rotating := _zones(source, files.ROTATING):
        path, name = rotating[0]
        raise UntreatedError(
            f"{path}: '{name}' is a rotating frame (MRF), which cannot be treated. "
            "Remove it, if the flow does without."
        )
    application = text(control, "solver", "application")
    unread = application in _OURS and not files.existing(source.folder, "log.porousSimpleFoam")
    for path, name in _zones(source, files.POROUS):
        if not unread:
            raise UntreatedError(
                f"{path}: '{name}' is a porous zone for porousSimpleFoam, which cannot be "
                "treated. Remove it, if the flow does without."
            )
        source.note(f"The porosity of {path} is left out, as {application} does not read it.")
    if path_of_frame := source.optional(files.SINGLE_FRAME):
        source.note(f"The rotation of {path_of_frame} is left out, as simpleFoam does not read it.")
    if motion := source.optional(files.MOVING):
        entries = source.read(motion)
        if has_mover(entries) or text(entries, "dynamicFvMesh") not in ("", "none", "staticFvMesh"):
            raise EddybandError(f"{motion}: a mesh that moves cannot be treated. Remove the file.")


def has_mover(motion: Entries) -> bool:
    """Whether a dynamicMeshDict of the Foundation's moves or changes the mesh."""
    kinds = (text(section(motion, key), "type") for key in ("mover", "topoChanger"))
    return any(kind not in ("", "none") for kind in kinds)


def _zones(source: Source, name: str) -> list[tuple[Path, str]]:
    if not (path := source.optional(name)):
        return []
    zones = source.read(path).items()
    return [
        (path, key) for key, zone in zones if isinstance(zone, dict) and is_active(source, zone)
    ]
