"""`eddyband export`: one member, or the mean correction, as a plain case."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from eddyband.api.ensemble import open_ensemble
from eddyband.ensemble.interpolation import INTERPOLATED


def export(folder: Path, out: Path, member: int | None) -> None:
    ensemble = open_ensemble(folder)
    with _silenced():
        ensemble.export(out, member)
    what = "the mean correction" if member is None else f"member {member}"
    solve = ensemble.member(member)
    start = "its converged solution" if solve.state else "the baseline, since its solve failed"
    if solve.route == INTERPOLATED:
        start = "a solution that is interpolated between the designed solves"
    print(f"Wrote {what} to {out}. Its solver runs there, starting from {start}.")


@contextmanager
def _silenced() -> Iterator[None]:
    """OpenFOAM's library lists all that it reads. Its errors come as exceptions."""
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
