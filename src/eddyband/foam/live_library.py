"""The live closure's own library, which users' solvers load.

A rule that imports this module reruns after an edit of the closure's C++.
"""

# depends on: cpp/live/**/*

from pathlib import Path

from eddyband.foam.build import CLOSURE, RECORDER, SOLVER, library_path

LIVE = CLOSURE.with_name("live")


def live_library() -> Path:
    """For the installed OpenFOAM, built now if the cache lacks it."""
    return library_path(LIVE)


def build_for(own: bool) -> None:
    """All that the solves of a case need, by its `own` solver or by ours."""
    for sources in (RECORDER, LIVE) if own else (SOLVER,):
        library_path(sources)
