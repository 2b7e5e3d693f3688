"""What in a case's own set-up makes errors that no band holds."""

from collections.abc import Iterator

import numpy as np

from eddyband.assess.results import FlowResults
from eddyband.assess.rows import Row
from eddyband.geometry.inspection import NON_ORTHOGONAL, SKEWED, Inspection
from eddyband.geometry.traits import wall_y_plus
from eddyband.text import abridged, listed

_BUFFER_LAYER = (5, 30)
_LEAST_AREA = 0.1  # of the walls: any wall function passes through it at a separation


def caution_rows(flow: FlowResults) -> Iterator[Row]:
    """`share` is that of the walls' area, or of the cells."""
    for kind, share, sentence in (*_of_walls(flow), *_of_cells(flow.inspection)):
        yield {"kind": kind, "share": share, "sentence": sentence}


def _of_walls(flow: FlowResults) -> Iterator[tuple[str, float, str]]:
    walls, y_plus = flow.mesh.walls, wall_y_plus(flow.mesh, flow.baseline)
    low, high = _BUFFER_LAYER
    areas = walls.areas * walls.no_slip
    within = areas * ((y_plus > low) & (y_plus < high))
    if within.sum() > _LEAST_AREA * areas.sum():
        share, by_patch = within.sum() / areas.sum(), np.bincount(walls.patch, within)
        names = [walls.names[index] for index in np.argsort(-by_patch) if by_patch[index]]
        sentence = (
            f"y+ lies in the buffer layer, from {low} to {high}, on {share:.0%} of the wall "
            f"({abridged(names)}). Friction is least sure there: aim for about 1, or above {high}."
        )
        yield "buffer layer", float(share), sentence


def _of_cells(inspection: Inspection) -> Iterator[tuple[str, float, str]]:
    if fields := inspection.first_order:
        sentence = f"Convection of {listed(fields)} is first order (upwind), in 100% of the cells."
        if inspection.smears_velocity:
            sentence += " That smears shear layers and wakes: use linearUpwind."
        yield "first order", 1.0, sentence
    faults = {
        "non-orthogonal": (inspection.non_orthogonal, f"by more than {NON_ORTHOGONAL:g} degrees"),
        "skewed": (inspection.skewed, f"by more than {SKEWED:g}"),
    }
    for kind, (share, limit) in faults.items():
        if share:
            sentence = f"The mesh is poor: {100 * share:.2g}% of the cells are {kind} {limit}."
            yield kind, share, f"{sentence} checkMesh shows where."
