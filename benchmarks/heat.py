"""The default model on the test flows with heat: the impinging jet's Nu, and T+ in channels.

It writes FOLDER/heat.csv and heat.png. With --baseline, it solves SST alone.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from eddyband.arrays import Floats
from eddyband.closure.rita import rita_mask
from eddyband.config.keys import Convergence, Rita
from eddyband.ensemble.live.in_process import solve_flow
from eddyband.fields import FlowState
from eddyband.geometry.survey import Given, Survey
from eddyband.mesh import Mesh
from eddyband.model.live.trained import LiveModel
from eddyband.model.shipped import model_path
from eddyband.solve.by_own_solver import converge_own_baseline
from eddyband.solve.propagation import Propagation
from eddyband.sources.benchmark import data_folder
from eddyband.sources.own_copy import copy_flow
from eddyband.sources.templates import template
from eddyband.sources.validation.files import DataSet
from eddyband.sources.validation.heat import jet_nusselt, kim_moin_profiles, patel_profile

_COLD = 1.0  # the temperature of the inflow, and of a channel's walls
_POINTS = 30  # of a channel's profile, evenly in log y+


@dataclass(frozen=True)
class Flow:
    title: str
    template: str
    axes: tuple[str, str]
    at: Floats
    measured: Floats
    read: Callable[[Mesh, FlowState, Floats], Floats]


def nusselt(mesh: Mesh, state: FlowState, radii: Floats) -> Floats:
    """The plate's gradient of T is 1, as is the pipe's diameter."""
    assert state.wall_T is not None
    plate = mesh.walls.patch == mesh.walls.names.index("plate")
    along, excess = mesh.walls.centres[plate, 1], state.wall_T[plate] - _COLD
    return np.asarray(np.interp(radii, np.sort(along), 1 / excess[along.argsort()]))


def channel(title: str, reynolds: float, prandtl: float, y_plus: Floats, T_plus: Floats) -> Flow:
    def in_wall_units(mesh: Mesh, state: FlowState, at: Floats) -> Floats:
        """The source gives each wall a flux of 1."""
        assert state.T is not None
        friction_velocity = np.sqrt(np.abs(state.wall_shear[:, 0]).mean())
        heights, cells = np.unique(mesh.centres[:, 1].round(9), return_index=True)
        excess = np.interp(at / (reynolds * friction_velocity), heights, state.T[cells] - _COLD)
        return np.asarray(excess * friction_velocity)

    order, at = y_plus.argsort(), np.geomspace(5, 0.95 * y_plus.max(), _POINTS)
    measured = np.interp(at, y_plus[order], T_plus[order])
    name = f"channel_heated,reynolds={reynolds},prandtl={prandtl}"
    return Flow(title, name, ("y+", "T+"), at, measured, in_wall_units)


def flows(data: Path | None) -> Iterator[Flow]:
    for prandtl, profile in kim_moin_profiles(DataSet("channel_heated", data)).items():
        yield channel(f"channel, Re_tau 180, Pr {prandtl:g}", 2800, prandtl, *profile.values())
    patel = patel_profile(DataSet("channel_heated_395", data))
    yield channel("channel, Re_tau 395, Pr 1", 6900, 1, *patel.values())
    jet = jet_nusselt(DataSet("impinging_jet", data))
    yield Flow("impinging jet", "impinging_jet", ("r/D", "Nu"), jet["r/D"], jet["Nu"], nusselt)


def solved(flow: Flow, folder: Path, model: LiveModel | None) -> dict[str, Floats]:
    template(flow.template).write(folder / "source")
    to = Propagation(folder / "baseline", folder / "log", Convergence())
    _, mesh = copy_flow(folder / "source", False, folder / "copy", to.log)
    baseline = converge_own_baseline(folder / "copy", to)
    curves = {"SST": flow.read(mesh, baseline.state, flow.at)}
    if not model:
        return curves
    survey = Survey(mesh, baseline.state, Given())
    design = solve_flow(model, to, survey, baseline, rita_mask(baseline, Rita())).design
    members = design.interpolated(lambda state: flow.read(mesh, state, flow.at), design.drawn)
    return curves | {"mean": members.mean(axis=0), "sigma": members.std(axis=0, ddof=1)}


def scores(flow: Flow, curves: dict[str, Floats]) -> Iterator[tuple[str, float]]:
    """In percent, of each measured value."""
    for name in sorted(curves.keys() - {"sigma"}):
        errors = 100 * (curves[name] / flow.measured - 1)
        yield f"RMS error, {name}", np.sqrt(np.mean(errors**2))
        yield f"worst, {name}", errors[np.abs(errors).argmax()]
    if "sigma" in curves:
        yield "sigma", 100 * np.mean(curves["sigma"] / flow.measured)
        is_inside = np.abs(curves["mean"] - flow.measured) < 2 * curves["sigma"]
        yield "in two sigma", 100 * is_inside.mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a new one")
    parser.add_argument("--baseline", action="store_true")
    options = parser.parse_args()
    model = None if options.baseline else LiveModel.load(model_path("live"))
    wanted, rows = list(flows(data_folder(None))), {}
    figure, panels = plt.subplots(1, len(wanted), figsize=(18, 4), layout="constrained")
    for number, (flow, panel) in enumerate(zip(wanted, panels, strict=True)):
        curves = solved(flow, options.folder / str(number), model)
        rows[flow.title] = dict(scores(flow, curves))
        panel.plot(flow.at, flow.measured, "k.", flow.at, curves["SST"], "k--")
        if model:
            mean, sigma = curves["mean"], curves["sigma"]
            panel.plot(flow.at, mean)
            panel.fill_between(flow.at, mean - 2 * sigma, mean + 2 * sigma, alpha=0.3)
        panel.set(title=flow.title, xlabel=flow.axes[0], ylabel=flow.axes[1])
    figure.savefig(options.folder / "heat.png")
    table = pd.DataFrame(rows).T
    table.to_csv(options.folder / "heat.csv")
    print(table.to_string(float_format="%.1f"))


if __name__ == "__main__":
    main()
