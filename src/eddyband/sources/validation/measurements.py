"""Each data set's profiles, wall data and forces, in the axes and units of our case of it."""

import re
from collections.abc import Callable

import numpy as np

from eddyband.arrays import Floats
from eddyband.config.held_out import WITH_HEAT
from eddyband.errors import EddybandError
from eddyband.sources.reference.columns import ABOVE_WALL
from eddyband.sources.reference.lines import table_lines
from eddyband.sources.validation.aspire import aspire_zones
from eddyband.sources.validation.buice import buice_zones
from eddyband.sources.validation.bump_field import CHORD
from eddyband.sources.validation.cones import clausen_inflow, clausen_zones, pozzorini_zones
from eddyband.sources.validation.developed import couette_poiseuille_zones, pipe_zones
from eddyband.sources.validation.files import Columns, DataSet
from eddyband.sources.validation.kasagi import kasagi_zones
from eddyband.sources.validation.kim import kim_zones
from eddyband.sources.validation.layers import measured_layer
from eddyband.sources.validation.shear_layers import delville_zones, nakayama_zones
from eddyband.sources.validation.smits import smits_zones
from eddyband.sources.validation.solids import ahmed_zones, building_zones, ohlsson_zones

Zones = dict[str, Columns]

#: The reference speed of Coles and Wadcock over the free stream's, as NASA estimates it.
NACA4412_SPEED = 0.93
#: The speed at the centre of that channel's inlet, in the units of its DNS.
CONV_DIV_SPEED = 1.00717
#: The length of NASA's plate. Ours is 1, at the same Reynolds number.
PLATE_LENGTH = 2.0
_MOST_POINTS = 300  # along a wall: a simulation has thousands
_COLEMAN_RANGES = {"a": (-4.5, 7), "b": (-7.5, 9), "c": (-8, 7.5), "d": (7.5, 21), "e": (7.5, 21)}


def measured_zones(data: DataSet) -> Zones:
    if data.name in WITH_HEAT:
        raise EddybandError(f"validation:{data.name} has only temperatures, which no score reads.")
    (reader,) = (each for start, each in _READERS.items() if data.name.startswith(start))
    return reader(data)


def imposed_inflow(data: DataSet) -> Zones:
    """Measurements that a case takes as its inlet. They check a baseline, and score no closure."""
    return clausen_inflow(data) if data.name == "cone_swirl_clausen" else {}


def number_in(title: str) -> float:
    """That of a title such as "exp x= -0.0127 m"."""
    return float(re.findall(r"=\s*(-?[\d.]+(?:e[-+]\d+)?)", title)[-1])


def along_wall(x: Floats, first: float, last: float, **values: Floats) -> Columns:
    kept = np.flatnonzero((x >= first) & (x <= last))
    kept = kept[:: -(-len(kept) // _MOST_POINTS)]
    return {name: column[kept] for name, column in {"x": x, **values}.items()}


def _bump(data: DataSet) -> Zones:
    """The LES's inlet and outlet disturb its first and last points."""
    zones = {}
    for name in ("cf", "cp"):
        table = data.table(f"{name.capitalize()}h*")
        columns = {name: table[name]}
        zones[name] = along_wall(table["x"] * CHORD, -0.3 * CHORD, 1.55 * CHORD, **columns)
    return zones


def _driver_seegmiller(data: DataSet) -> Zones:
    """Without Cp: the tunnel recovers a fifth less pressure than a plane solution does."""
    zones = {}
    for title, table in data.zones("profiles.exp.dat").items():
        stresses = {name: table[name] / 1000 for name in ("uu", "vv", "uv")}
        x = np.full_like(table["y"], number_in(title))
        zones[title] = {"x": x} | {name: table[name] for name in "yuv"} | stresses
    friction = data.table("cf.exp.dat")
    zones["cf, bottom wall"] = {
        "x": friction["x"],
        "cf": friction["cf"],
        "cf error": friction["error"],
    }
    return zones


def _conv_div_channel(data: DataSet) -> Zones:
    """Cf is from the friction velocity. The file's own is 3% above what its header defines."""
    table, zones = data.table("statistics_*"), {}
    for side, wall in enumerate(("bottom wall", "top wall")):
        size = 2 * (table[f"utau{side}"] / CONV_DIV_SPEED) ** 2
        cf = np.copysign(size, table[f"cf{side}"])
        zones[wall] = along_wall(table["x"], 0.1, 12, cf=cf, cp=table[f"cp{side}"])
    return zones


def _gaussian_bump(data: DataSet) -> Zones:
    """Ahead of x/L = -0.7, the DNS still recovers from its inlet."""
    zones = {}
    for name in ("cf", "cp"):
        table = data.table(f"*-{name.capitalize()}.dat")
        zones[name] = along_wall(table["x/l"], -0.7, 0.95, **{name: table[name]})
    return zones


def coleman_table(data: DataSet) -> Columns:
    """The files spell their columns' names in several ways, but keep their order."""
    names = ("x", "cp", "ue", "delta", "delta*", "theta", "re_theta", "reversed", "cf")
    return dict(zip(names, data.table("Qofx_*").values(), strict=True))


def _coleman(data: DataSet) -> Zones:
    """Without the ends, where the DNS recovers from its inflow or feels its outflow."""
    table = coleman_table(data)
    first, last = _COLEMAN_RANGES[data.name[-1]]
    return {"wall": along_wall(table["x"], first, last, cf=table["cf"], cp=table["cp"])}


def _channel(data: DataSet) -> Zones:
    lines = list(table_lines(data.path("LM_*")))
    (friction_velocity,) = (number_in(line) for line in lines if "u_tau =" in line)
    y, _, u_plus, *_ = np.loadtxt(lines, comments="%").T
    return {
        "profile": {"y": y[1:], "u": u_plus[1:] * friction_velocity},
        "cf": {"x": np.array([0.5]), "cf": np.array([2 * friction_velocity**2])},
    }


def _flat_plate(data: DataSet) -> Zones:
    """The law of Karman and Schoenherr, where NASA compares with it: from Re_theta = 4,000."""
    growth, law = data.table("retheta_*"), data.table("cf_K-S.dat")
    cf = np.interp(growth["retheta"], law["retheta"], law["cf"])
    x = growth["x"] / PLATE_LENGTH
    return {"cf": along_wall(x, np.interp(4000, growth["retheta"], x), 0.95, cf=cf)}


def _naca0012(data: DataSet) -> Zones:
    """Tripped forces at Re 6 million. The only pressures at that Re are of free transition."""
    zones = {
        title: {"alpha": table["alpha, deg"], "cl": table["cl"], "cd": table["cd"]}
        for title, table in data.zones("CLCD_*").items()
    }
    for title, table in data.zones("CP_Ladson.dat").items():
        if "Re=6" in title:
            zones[title] = {"x": table["x/c"], "cp": table["cp"]}
    return zones


def _naca4412(data: DataSet) -> Zones:
    zones = {}
    for title, table in data.zones("exp.profiles*").items():
        off_wall = {name: values[1:] for name, values in table.items()}
        scales = {"u": NACA4412_SPEED, "v": NACA4412_SPEED, "uv": NACA4412_SPEED**2}
        zones[title] = {name: values * scales.get(name, 1) for name, values in off_wall.items()}
    return zones | {"cp": data.table("naca4412.cp*")}


def _driver_cylinder(data: DataSet) -> Zones:
    zones = {}
    for title, table in data.zones("exp.uprofile.dat").items():
        heights, u = table["y'"][1:], table["u/uinf"][1:]
        zones[title] = {"x": np.full_like(u, number_in(title)), ABOVE_WALL: heights, "u": u}
    return zones | {name: data.table(f"{name}.exp.dat") for name in ("cf", "cp")}


#: By the start of a data set's name.
_READERS: dict[str, Callable[[DataSet], Zones]] = {
    "bump": _bump,
    "step_driver_seegmiller": _driver_seegmiller,
    "step_kasagi": kasagi_zones,
    "hill": lambda _: {},  # its points are too ragged at the wall for a Cf
    "conv_div_channel": _conv_div_channel,
    "gaussian_bump": _gaussian_bump,
    "diffuser_buice": buice_zones,
    "bubble_coleman": _coleman,
    "layer": lambda data: measured_layer(data).zones,
    "cone_pozzorini": pozzorini_zones,
    "cone_swirl_clausen": clausen_zones,
    "curve_smits": smits_zones,
    "step_kim": kim_zones,
    "couette_poiseuille": couette_poiseuille_zones,
    "pipe": pipe_zones,
    "channel": _channel,
    "flat_plate": _flat_plate,
    "naca0012": _naca0012,
    "naca4412": _naca4412,
    "driver_cylinder": _driver_cylinder,
    "airfoil": aspire_zones,
    "wake_nakayama": nakayama_zones,
    "mixing_layer_delville": delville_zones,
    "ahmed": ahmed_zones,
    "diffuser_ohlsson": ohlsson_zones,
    "building_aij_a": building_zones,
}
