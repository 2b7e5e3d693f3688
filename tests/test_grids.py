"""The grid convergence index, on manufactured series."""

from dataclasses import replace

import numpy as np
import pytest
from live_cases import small_step

from eddyband.decide.grids import grid_error, indices_at_points, require_one_design
from eddyband.errors import EddybandError
from eddyband.foam.mesh_arrays import read_mesh
from eddyband.report.budget_text import grid_sentences


@pytest.mark.parametrize("order", [0.8, 1, 1.6, 2, 3])
@pytest.mark.parametrize("sizes", [(1, 2, 4), (1, 1.3, 2.4), (1, 0.6, 1.5), (1, 0.7, 0.4)])
def test_a_series_of_known_order_gives_that_order_and_its_limit(order, sizes):
    h = np.array(sizes)
    error = grid_error(h, 5 - 0.3 * h**order)
    assert error.behaviour == "monotonic"
    assert error.order == pytest.approx(order)
    assert error.extrapolated == pytest.approx(5)
    assert error.index >= 1.249 * 0.3
    assert order > 2 or error.index == pytest.approx(1.25 * 0.3)


def test_the_worked_example_of_celik_and_others():
    """The first column of their table 1: a step's reattachment."""
    error = grid_error(np.array([18000, 8000, 4500]) ** -0.5, np.array([6.063, 5.972, 5.863]))
    assert error.order == pytest.approx(1.53, abs=0.01)
    assert error.extrapolated == pytest.approx(6.1685, abs=1e-3)
    assert error.index / 6.063 == pytest.approx(0.022, abs=1e-3)


@pytest.mark.parametrize(
    ("values", "behaviour", "index", "said"),
    [
        ([1.0, 1.3], "two meshes", 0.3, "Two meshes show no order"),
        ([1.0, 1.2, 0.9], "oscillating", 0.375, "oscillate in loss"),
        ([1.0, 1.2, 1.3], "diverging", 0.9, "do not converge in loss"),
    ],
)
def test_a_series_that_shows_no_order_claims_none(values, behaviour, index, said):
    error = grid_error(np.array([1, 2, 4.0])[: len(values)], np.array(values))
    assert (error.behaviour, error.index) == (behaviour, pytest.approx(index))
    assert np.isnan([error.order, error.extrapolated]).all()
    assert said in "".join(
        grid_sentences([{"label": "loss", "convergence": behaviour, "size1": 2}])
    )


def test_points_share_one_order_so_that_a_crossing_hides_nothing():
    h, shape = np.array([1, 1.5, 2.25]), np.sin(np.linspace(0.3, 6, 40))
    values = 2 + np.outer(h**1.5, shape)
    assert indices_at_points(h, values) == pytest.approx(1.25 * np.abs(shape))
    values[1, 7] = values[0, 7]
    assert indices_at_points(h, values)[7] > 0.5 * abs(shape[7])


def test_another_design_or_the_same_mesh_is_no_grid(tmp_path):
    mesh = read_mesh(small_step(tmp_path / "step"))
    with pytest.raises(EddybandError, match="too alike"):
        require_one_design([mesh, mesh], ["a", "b"])
    with pytest.raises(EddybandError, match=r"b is no other mesh of a.*extent along y"):
        require_one_design([mesh, replace(mesh, points=mesh.points * [1, 1.05, 1])], ["a", "b"])
