from dataclasses import replace

import numpy as np
import pytest
from synthetic_study import XZ_PLANE, box, state

from eddyband.fields import Reference
from eddyband.geometry.bubble import (
    Bubble,
    find_bubble,
    find_bubbles,
    main_bubble,
    reference_bubble,
)
from eddyband.geometry.section import mid_span
from eddyband.geometry.walls import wall_lines

(OPEN,), (CYCLIC,) = wall_lines(box(400, 2)), wall_lines(box(400, 2, periodic=True))


def ends(bubble):
    return pytest.approx((bubble.separation, bubble.reattachment), abs=0.021)


def stretches(wall, *reversed_flow, forward=2.0):
    """Shear of -1 in the given ranges of x."""
    inside = np.any([(wall.x > a) & (wall.x < b) for a, b in reversed_flow], axis=0)
    return np.where(inside, -1.0, forward)


@pytest.mark.parametrize(
    "shape", [{}, {"axes": XZ_PLANE}, {"axes": np.diag([-1.0, -1, 1])}, {"nz": 3}]
)
def test_the_bubble_ends_where_the_shear_changes_sign(shape):
    mesh = box(**shape)
    assert ends(main_bubble(mesh, state(mesh, reattachment=4.3))) == (1, 4.3)


def test_ends_are_interpolated_between_faces():
    bubble = find_bubble(OPEN, np.abs(OPEN.x - 3) - 1.234)
    assert (bubble.separation, bubble.reattachment) == pytest.approx((1.766, 4.234))


@pytest.mark.parametrize("wall", [OPEN, CYCLIC])
def test_an_attached_flow_has_no_bubble(wall):
    assert find_bubble(wall, np.ones(400)) == Bubble()


def test_a_wall_without_friction_has_no_bubble():
    mesh = box()
    mesh = replace(mesh, walls=replace(mesh.walls, slip=np.ones(32, bool)))
    assert main_bubble(mesh, state(mesh)) == Bubble()


def test_a_bubble_that_runs_through_the_outlet_never_reattaches():
    assert ends(find_bubble(OPEN, 6 - OPEN.x)) == (6, None)


@pytest.mark.parametrize("start", [0.3, 0.001, -0.001, -0.7])
def test_a_periodic_bubble_moves_smoothly_across_the_boundary(start):
    shear = -np.sin(np.pi * (CYCLIC.x - start) / 4)
    bubble = find_bubble(CYCLIC, shear)
    assert (bubble.separation, bubble.reattachment) == pytest.approx((start, start + 4), abs=1e-5)


def test_small_bubbles_up_and_downstream_are_not_the_main_one():
    shear = stretches(OPEN, (0.2, 0.4), (1, 4), (4.5, 5))
    assert [ends(each) for each in find_bubbles(OPEN, shear)] == [(1, 4), (4.5, 5), (0.2, 0.4)]


def test_the_flow_round_a_nose_is_no_bubble_but_separation_at_the_tail_is():
    side = replace(OPEN, on_body=True)
    (bubble,) = find_bubbles(side, stretches(side, (0, 0.3), (7.8, 8)))
    assert ends(bubble) == (7.8, None)


@pytest.mark.parametrize("wall", [OPEN, CYCLIC])
def test_a_weak_eddy_under_the_bubble_belongs_to_it(wall):
    shear = stretches(wall, (0.5, 1), (1.5, 5), forward=0.5)
    assert ends(find_bubble(wall, shear)) == (0.5, 5)


def test_the_bubble_before_the_next_hill_does_not():
    hill = replace(CYCLIC, y=0.1 * np.cos(np.pi * CYCLIC.x / 8) ** 8)
    shear = stretches(hill, (0.2, 5), (6.5, 7.2), forward=0.5)
    assert ends(find_bubble(hill, shear)) == (0.2, 5)


def test_flow_separates_at_a_step_even_with_an_eddy_in_its_corner():
    step = replace(OPEN, edges=np.array([50]))
    shear = np.where(step.x < 1, 3, stretches(step, (1.6, 6), forward=0.2))
    assert ends(find_bubble(step, shear)) == (1, 6)


def test_a_reference_shows_its_bubble_only_if_it_reaches_the_wall():
    mesh = box(ny=100)
    U = state(mesh).U
    assert ends(reference_bubble(mesh, Reference("x", U))) == (1, 5)
    U[mesh.walls.cells[::2]] = np.nan
    assert reference_bubble(mesh, Reference("x", U)) == Bubble()


@pytest.mark.parametrize("layers", [2, 3, 4])
def test_mid_span_is_one_layer_of_cells_that_touches_the_middle(layers):
    mesh = box(nz=layers)
    (z,) = np.unique(mesh.centres[mid_span(mesh), 2])
    assert mid_span(mesh).sum() == mesh.cells / layers
    assert abs(z - 0.5) <= 0.5 / layers + 1e-12


def test_one_face_of_forward_flow_splits_no_bubble():
    shear = stretches(OPEN, (1, 5))
    shear[np.abs(OPEN.x - 4).argmin()] = 0.1
    assert [ends(each) for each in find_bubbles(OPEN, shear)] == [(1, 5)]


def test_spikes_of_a_wall_function_do_not_part_a_corner_eddy_from_its_bubble():
    step = replace(OPEN, edges=np.array([50]))
    shear = np.where(step.x < 1.04, 3, stretches(step, (1, 1.3), (3.5, 7), forward=0.2))
    shear[[150, 152]] = 500
    assert ends(find_bubble(step, shear)) == (1.04, 7)
