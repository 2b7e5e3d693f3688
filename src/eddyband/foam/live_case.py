"""Cases that carry the live closure, for stock solvers."""

from dataclasses import replace
from pathlib import Path

from eddyband.atomic import whole
from eddyband.errors import EddybandError
from eddyband.fields import Coefficients, Correction, FlowState
from eddyband.foam.applying.copying import copy_whole
from eddyband.foam.applying.installing import install_closure
from eddyband.foam.applying.vetting import FOLDER, check_includes, vet
from eddyband.foam.converting.case import convert
from eddyband.foam.live_library import live_library
from eddyband.foam.result_cases import EXPORT_ITERATIONS
from eddyband.foam.session import open_case
from eddyband.foam.workcase import copy_case, write_controls, write_start


def apply_closure(
    case: Path, target: Path, coefficients: Coefficients, gain: float, model: str
) -> list[str]:
    """Write a whole copy of a user's case, with only its turbulence model changed.

    `model` is the name that its README gives. Returns notices.
    """
    properties, notices = vet(case)
    if (case / FOLDER).exists() and not (case / FOLDER / "Allwmake").exists():
        raise EddybandError(f"{case / FOLDER} is where the closure's library goes. Rename it.")
    check_includes(case, target)
    live_library()  # before a large case is copied in vain
    origin = f"It is a copy of {case.resolve().name}, with the model {model}."
    with whole(target) as copy:
        notices += copy_whole(case, copy)
        try:
            converted = convert(copy)
        except EddybandError as error:
            raise EddybandError(str(error).replace(str(copy), str(case))) from None
        install_closure(copy, properties, coefficients, gain, "\n".join([origin, *converted]))
    return [*converted, *notices]


def export_live_case(
    baseline_case: Path,
    target: Path,
    coefficients: Coefficients,
    ended_with: Correction,
    state: FlowState,
) -> None:
    """Write a case that starts from `state`. The fields of `ended_with` are only to look at."""
    origin = (
        "It comes from `eddyband export`. 0/kDeficit and 0/bDelta are the source of k and the\n"
        "anisotropy that its solution ended with. They are to look at: the solver reads neither."
    )
    with whole(target) as case, open_case(baseline_case) as session:
        copy_case(baseline_case, case)
        session.set_state(state)
        session.set_correction(Correction.of_closure(coefficients, session.cells))
        write_start(case, session, state.forcing)
        # Only now, since they would have acted on the flux and on nut.
        session.set_correction(replace(ended_with, live=coefficients))
        session.write(case / "0")
        (case / "0/fade").unlink()
        write_controls(case, EXPORT_ITERATIONS)
        install_closure(case, [Path("constant/turbulenceProperties")], coefficients, 1.0, origin)
        (case / "case.foam").touch()
