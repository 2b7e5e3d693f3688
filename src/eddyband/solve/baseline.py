"""The converged, uncorrected k-omega SST solution of an imported case."""

import logging
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from foamlib import FoamFieldFile

from eddyband.atomic import whole
from eddyband.config.keys import Convergence, SolverName
from eddyband.errors import EddybandError, NoSolutionError
from eddyband.fields import Baseline, Correction, FlowState, Reference
from eddyband.foam.dictionaries import driving_force, set_mean_speed
from eddyband.foam.mesh_arrays import baseline_in
from eddyband.foam.mpi import ONE_RANK, Ranks
from eddyband.foam.reading.thickness import case_is_planar
from eddyband.foam.session import open_case
from eddyband.foam.settings import is_upwind, tune, untune
from eddyband.foam.simple import Schedule, run_simple
from eddyband.foam.workcase import (
    CORRECTION_FIELDS,
    flatten_velocity,
    tighten_wall_functions,
    write_controls,
    write_start,
)
from eddyband.mesh import Mesh
from eddyband.solve import routes
from eddyband.solve.averaging import distance
from eddyband.solve.choice import OSCILLATES, SIMPLE_ONLY
from eddyband.solve.member import Member
from eddyband.solve.propagation import Propagation, stored_state
from eddyband.solve.solver import Solve

_NOTICEABLE = 0.005  # RMS change in U, over the RMS of U
_NOTICEABLE_CYCLE = 0.001  # its RMS amplitude; that of the tutorial airFoil2D is 0.005
_WITHIN_A_CYCLE = 3  # so many times its RMS; a start that near may have been a point of it
_ABSOLUTE = 10  # a level of p, over U^2, whose first step to zero would upset the solve
_CHECK_ITERATIONS, _SAME_ROOT = 10, 5e-5
# Where a scheme undershoots, OpenFOAM resets k in each iteration, and we keep it at its floor. The
# two then differ in those cells, and are compared by U.
_CLIPPED_ROOT = 1e-3


def converge_baseline(
    imported: Path,
    target: Path,
    convergence: Convergence,
    log: Path,
    *,
    solver: SolverName = "auto",
    mem_mb: float = np.inf,
    mean_speed: float | None = None,
    ranks: Ranks = ONE_RANK,
    is_a_guess: bool = False,
) -> Baseline:
    """Write the converged case to `target`. Every later solve takes its settings from there.

    Our solver settings are tried first. A case that they do not suit keeps its own. If its
    start `is_a_guess` of ours, no notice says that it was not converged.
    """
    with whole(target) as case:
        shutil.copytree(imported, case)
        is_3d = case_is_planar(case) is False
        _prepare(case, mean_speed, is_3d)
        start = _start(case, mean_speed)
        zero = Correction.zero(len(start.k))
        propagation = Propagation(case, log, convergence, solver, mem_mb, ranks)

        def converge(state: FlowState) -> Member:
            with propagation.opened() as opened:
                solve = Solve(opened, zero)
                member = routes.first_that_counts(solve, routes.baseline(solve, state))
            if opened.jacobian and (member.solver, member.status) == ("simple", "converged"):
                (case / SIMPLE_ONLY).touch()  # there is a root, and Newton's method missed it
            return member

        first = member = converge(start)
        keeps_its_own = first.own_settings
        if first.own_settings and member.state:
            untune(case)
            if member.solver == "newton":  # the root depends slightly on U's relaxation
                member = converge(member.state)
        # One root may rest on a wall function's memory, which no state holds, or our settings may
        # be unstable about it. So try again, and then with the case's own.
        for attempt in ("again", "own", "simple"):
            if member.solver != "newton" or not member.state or _simple_agrees(case, member, log):
                break
            if attempt == "own":
                untune(case)
                keeps_its_own = True
            elif attempt == "simple":
                (case / SIMPLE_ONLY).touch()
            member = converge(member.state)
        first = replace(first, own_settings=keeps_its_own)
        if member.state is None:
            raise NoSolutionError(
                f"The uncorrected SST solution of {imported} does not converge: {member.cause}. "
                + _advice(case, member)
            )

        if is_3d and member.status == "averaged" and member.swing > _NOTICEABLE_CYCLE:
            (case / OSCILLATES).touch()
        notices = tuple(_notices(None if mean_speed or is_a_guess else start, first, member))
        for notice in notices:
            logging.getLogger(__name__).warning(notice)
        with open_case(case) as session:
            session.set_state(member.state)
            write_start(case, session, member.state.forcing)
            for name in CORRECTION_FIELDS:
                (case / "0" / name).unlink()
            session.run("diagnostics")
            return baseline_in(session, member.state, notices, first.route)


def reference_speed(
    imported: Path, mesh: Mesh, reference: Reference | None, discharge: float | None
) -> float:
    """The volume-mean velocity of a cyclic flow at the flow rate of its reference."""
    force = driving_force(imported)
    if force is None:
        raise EddybandError(
            f"`flow_rate: reference` needs a case driven by meanVelocityForce. {imported} is not."
        )
    if discharge is not None:
        span = np.ptp(mesh.frame.vectors(mesh.points)[:, 2])
        return float(discharge * span * mesh.flow_periods[0] / mesh.volumes.sum())
    if reference is None or not np.isfinite(reference.U).all():
        raise EddybandError(
            "`flow_rate: reference` needs a reference on all cells, or the flow's `discharge`."
        )
    return float(np.average(reference.U @ force.direction, weights=mesh.volumes))


def _prepare(case: Path, mean_speed: float | None, is_3d: bool) -> None:
    tighten_wall_functions(case)
    write_controls(case, 1000)
    flatten_velocity(case)
    is_solved = np.ndim(FoamFieldFile(case / "0/k").internal_field) > 0
    tune(case, proven=is_3d and is_solved)  # in 3D, a corrector is worth saving
    if mean_speed and (force := driving_force(case)):
        set_mean_speed(case, force, mean_speed)


def _start(case: Path, mean_speed: float | None) -> FlowState:
    force = driving_force(case)
    with open_case(case) as session:
        start = stored_state(session)
        is_absolute = abs(start.p[0]) > _ABSOLUTE * np.max(start.U**2)
        if is_absolute and session["needsReference"][0]:  # p's level is ours to choose: see `tune`
            start = replace(start, p=start.p - start.p[0])
    speed = np.average(start.U @ force.direction, weights=session.volumes) if force else 0
    return faster(start, float(mean_speed / speed)) if mean_speed and speed > 0 else start


def faster(state: FlowState, factor: float) -> FlowState:
    """The same flow at another speed, but for the effect of the Reynolds number."""
    return replace(
        state,
        U=factor * state.U,
        omega=factor * state.omega,
        p=factor**2 * state.p,
        k=factor**2 * state.k,
        forcing=factor**2 * state.forcing,
    )


def _simple_agrees(case: Path, root: Member, log: Path) -> bool:
    """Whether simpleFoam leaves our root where it is. Only then is Newton's method used."""
    assert root.state
    zero = Correction.zero(len(root.state.k))
    with open_case(case) as session:
        is_clipped = root.state.k.min() < 2 * session["floors"][0]
        speed = np.linalg.norm(root.state.U)
        for settings in ("usual", "sturdy"):  # settings that are unstable leave any root
            schedule = Schedule(_CHECK_ITERATIONS, settings=settings)
            run = run_simple(session, root.state, zero, schedule, log)
            moved = distance(run.state, root.state) if run.state else np.inf
            if run.state and is_clipped:
                moved = float(np.linalg.norm(run.state.U - root.state.U) / speed)
            logging.getLogger(__name__).info("simpleFoam moves Newton's root by %.1e.", moved)
            if moved < max(_CLIPPED_ROOT if is_clipped else _SAME_ROOT, 10 * root.residual):
                return True
    return False


def _advice(case: Path, failed: Member) -> str:
    if failed.cause.startswith("the flow is unsteady"):
        return "Only a flow with a steady solution can be treated."
    if failed.residual == np.inf:
        return (
            "Check that the boundary conditions limit the flow rate, as an inlet's velocity or "
            "total pressure does. Then check the mesh, and try upwind schemes."
        )
    if is_upwind(case):
        return "Check the mesh, and that simpleFoam converges on this case."
    return "A limiter may keep switching: try `bounded Gauss upwind` for k and omega in fvSchemes."


def _notices(start: FlowState | None, first: Member, end: Member) -> Iterator[str]:
    """`first` is the solve that began at `start`, and `end` the one that gave the baseline."""
    assert end.state
    speed = np.linalg.norm(end.state.U)
    change = np.linalg.norm(end.state.U - start.U) / speed if start else 0
    is_mean = (end.solver, end.status) == ("simple", "averaged")
    amplitude = float(np.linalg.norm(end.uncertainty.U) / speed) if end.uncertainty else 0.0
    amplitude = end.swing if end.windows else amplitude
    if change > max(_NOTICEABLE, _WITHIN_A_CYCLE * amplitude):
        yield f"The case was not converged. Converging it changed U by {change:.1%} (RMS)."
    if first.own_settings:
        yield "Our solver settings do not suit this case, so its own fvSolution is used."
    if first.swing > _NOTICEABLE_CYCLE and not is_mean:
        yield (
            f"With {'your' if first.own_settings else 'our'} settings, simpleFoam oscillates on "
            f"this case, by {100 * first.swing:.2g}% (RMS) when we stopped it. The baseline is the "
            "steady solution of the same equations, so your own run may differ from it. If the "
            "real flow is unsteady, the band does not cover that."
        )
    if amplitude > _SAME_ROOT:
        yield (
            "The uncorrected solution does not settle, so it is the mean over a cycle, in "
            f"which U moves by {100 * amplitude:.1g}% (RMS)."
        )
