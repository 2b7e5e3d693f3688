"""The builders that cases/templates.toml may name as a template's `replica`."""

from collections.abc import Callable

from eddyband.sources.replicas import (
    airfoils,
    bend,
    bumps,
    diffusers,
    mixing_layer,
    nasa_grids,
    roofed,
    solids,
    steps,
    transpiration,
)
from eddyband.sources.replicas.lattice import Lattice
from eddyband.sources.replicas.layout import Layout

#: Each takes its data set, the mesh's fineness, and the template's other keys.
BUILDERS: dict[str, Callable[..., Layout | Lattice]] = {
    "matai_durbin": bumps.matai_durbin,
    "conv_div_channel": bumps.conv_div_channel,
    "gaussian_bump": bumps.gaussian_bump,
    "driver_seegmiller": steps.driver_seegmiller,
    "kasagi": steps.kasagi,
    "kim": steps.kim,
    "buice": diffusers.buice,
    "plane_diffuser": diffusers.plane,
    "pozzorini": diffusers.pozzorini,
    "clausen": diffusers.clausen,
    "smits": bend.smits,
    "roofed_layer": roofed.roofed_layer,
    "suction_and_blowing": transpiration.suction_and_blowing,
    "suction": transpiration.suction,
    "airfoil": nasa_grids.airfoil,
    "driver_cylinder": nasa_grids.driver_cylinder,
    "aspire": airfoils.aspire,
    "regridded_airfoil": airfoils.regridded,
    "delville": mixing_layer.delville,
    "ahmed": solids.ahmed,
    "ohlsson": solids.ohlsson,
    "building": solids.building,
}
