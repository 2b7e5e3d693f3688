"""Choose between our imported copy of a case and its own solver."""

from pathlib import Path
from typing import Any

from eddyband.errors import UntreatedError
from eddyband.foam.install import installed_line, require_com
from eddyband.foam.own.copying import check_consent
from eddyband.foam.own.vetting import can_run, check_kind, naming_a_mismatch, vet
from eddyband.foam.reading.source import Source
from eddyband.sources.importer import read_any_case


def imported_summary(case: Path, allow_code: bool, is_live: bool) -> dict[str, Any] | None:
    """None for a sound case that only its own solver can run. Any other fault is raised."""
    if installed_line().is_foundation:
        if not is_live:
            require_com("A frozen model")
        return None
    try:
        return read_any_case(case, allow_code, trial=False).summary
    except UntreatedError as error:
        if not can_run(case):
            check_kind(Source(case, allow_code))
            raise
        if not is_live:
            raise UntreatedError(
                f"{error}\nWith the model `live`, its own solver runs it."
            ) from None
        return None


def own_summary(case: Path, allow_code: bool) -> dict[str, Any]:
    """Of a case that its own solver can run, and may."""
    with naming_a_mismatch(case):
        summary = vet(source := Source(case, allow_code))
        check_consent(source)
    return summary
