"""What a flow has beyond simpleFoam's equations. The closure has learned from none of it."""

from pathlib import Path

import numpy as np

from eddyband.foam.converting.models import TRANSITIONAL, turbulence_model
from eddyband.foam.importing.application import is_active
from eddyband.foam.own.record import FlowRecord
from eddyband.foam.own.setup import Setup
from eddyband.foam.reading import files
from eddyband.foam.reading.source import Source

_COMPRESSIBLE = 0.3  # Mach
_LEAST_CP = 500.0  # J/(kg K), so that friction and compression alone do not count as heat
_ROUND_OFF = 1e-4  # of the temperature


def physics_of(case: Path, record: FlowRecord) -> tuple[str, ...]:
    source, application, mach = Source(case), Setup.read(case).application, record["mach"][0]
    frames = source.optional(files.ROTATING)
    zones = (
        [each for each in source.read(frames).values() if isinstance(each, dict)] if frames else []
    )
    heat = _has_heat(record)
    found = {
        "heat": heat,
        "buoyancy": heat and record["weight"].any(),
        "rotation": application == "SRFSimpleFoam" or any(is_active(source, z) for z in zones),
        "transition": turbulence_model(case) == TRANSITIONAL,
        "compressibility": _COMPRESSIBLE < mach < 1,
        "shocks": mach >= 1,
    }
    return tuple(name for name, has in found.items() if has)


def _has_heat(record: FlowRecord) -> bool:
    if not record.has_temperature:
        return False
    T = record["T"]
    adiabatic = (
        np.sum(record.rows("U", 3) ** 2, axis=1).max() / _LEAST_CP * bool(len(record["rho"]))
    )
    return bool(
        record["wallHeatFlux"].any() or np.ptp(T) > adiabatic + _ROUND_OFF * np.abs(T).max()
    )
