"""Doors, driven distances and routes, by hand and against a search over a full grid."""

import pickle

import numpy as np
import pytest

import dflp
from dflp.problem.halls.driving import roads_in
from dflp.problem.halls.hall import Hall
from dflp.problem.halls.routes import routes_of
from dflp.problem.kinds import problem_of
from dflp.validation.halls.driving import Grid

# A and B stand back to back, and the only way between them leads around their east ends.
BACK_TO_BACK = [[0, 2, 8, 2], [0, 4, 8, 2]]


def plant(layout, hall="10x8", width=2, flows=None, **more):
    count = len(layout)
    flows = [np.eye(count, k=1)] if flows is None else flows
    sizes = {name: rectangle[2:] for name, rectangle in zip("ABCD", layout, strict=False)}
    return dflp.HallInstance(flows, hall=hall, aisle_width=width, sizes=sizes, departments=list(sizes), **more)


def cost(layout, *arguments, **more):
    return dflp.evaluate(plant(layout, *arguments, **more), [layout]).cost


def faults(layout, *arguments, **more):
    with pytest.raises(dflp.InfeasibleError) as caught:
        cost(layout, *arguments, **more)
    return [(violation.rule, violation.departments, violation.sentence) for violation in caught.value.violations]


@pytest.mark.parametrize(
    ("layout", "hall", "distance"),
    [
        (BACK_TO_BACK, "10x8", 5 + 2 + 5),
        ([[0, 0, 4, 2], [4, 0, 4, 2]], "8x4", 2 + 4 + 2),
        ([[0, 0, 4, 2], [0, 4, 4, 2]], "4x6", 2 + 2),
        # The vehicle is centred on a short side, so these two face each other without sharing a door.
        ([[1, 0, 1, 1], [2, 3, 1, 1]], "4x4", 1.5 + 1 + 1.5),
    ],
)
def test_a_distance_has_two_legs_and_a_drive(layout, hall, distance):
    assert cost(layout, hall) == pytest.approx(distance)


@pytest.mark.parametrize(("kind", "distance"), [("aisles", 10), ("pillars", 10 + 2 * 1.5), ("obstacles", 10 + 2 * 1.5)])
def test_vehicles_drive_on_aisles_and_around_the_rest(kind, distance):
    hall = {"width": 12, "height": 5, kind: [[5.5, 0, 1, 1.5]]}
    assert cost([[0, 0, 2, 2], [10, 0, 2, 2]], hall) == pytest.approx(distance)


def test_a_gap_may_be_too_narrow_by_the_tolerance_only():
    assert cost([[0, 0, 4, 2], [0, 4 - 4e-6, 4, 2]], "4x6") == pytest.approx(4, abs=1e-4)
    assert [rule for rule, _, _ in faults([[0, 0, 4, 2], [0, 3.99, 4, 2]], "4x6")] == ["aisle_width"] * 2


def test_the_landlocked_department_is_named_even_without_flows():
    layout = [[0, 4, 4, 2], [4, 0, 2, 4], [0, 0, 4, 4]]
    sentence = "'C' is landlocked: a vehicle 2 m wide has no room at any of its sides"
    assert faults(layout, flows=np.zeros((1, 3, 3)), length_unit="m") == [("aisle_width", ("C",), sentence)]


def test_no_load_passes_through_a_department():
    layout = [[0, 0, 2, 4], [4, 0, 2, 4], [8, 0, 2, 4]]
    ((_, names, sentence),) = faults(layout, "10x4")
    assert (names, sentence) == (("C",), "'C' is landlocked: a vehicle 2 wide has no way from it to 'A'")


def test_an_absent_department_needs_no_way_and_a_move_goes_by_its_shift():
    instance = plant(
        BACK_TO_BACK,
        flows=[[[0, 1], [0, 0]]] * 2,
        areas=[[16, 16], [16, 0]],
        initial_layout=BACK_TO_BACK,
        move_costs_per_distance=1,
    )
    costs = dflp.evaluate(instance, [BACK_TO_BACK, [[1, 0, 8, 2], None]])
    assert (costs.handling_cost, costs.rearrangement_cost) == (12, 1 + 2)


def test_todays_pairs_without_a_way_count_between_the_centres():
    layout = [[0, 4, 4, 2], [4, 0, 2, 4], [0, 0, 4, 4]]
    distances = problem_of(plant(layout)).distances(np.array(layout, dtype=float))
    assert distances[2].tolist() == [3, 3, 0]


def test_fixed_departments_that_obstacles_part_are_refused():
    hall = {"width": 10, "height": 8, "obstacles": [[4, 0, 1, 8]]}
    with pytest.raises(dflp.InfeasibleError, match=r"among the fixed departments, '.' is landlocked"):
        plant([[0, 0, 2, 2]] * 2, hall, fixed={"A": [0, 0, 2, 2], "B": [8, 0, 2, 2]})


def test_the_width_and_the_metric_go_together(shed):
    driven = shed.replace(aisle_width=1)
    assert (driven.metric, driven.replace(name="x").aisle_width) == ("aisles", 1)
    assert driven.replace(metric="manhattan") == driven.replace(aisle_width=None) == shed
    assert len({shed, driven, driven.replace(aisle_width=2), pickle.loads(pickle.dumps(driven))}) == 3


def random_floor(seed):
    """Every other floor has whole figures, so that many gaps are exactly as wide as the vehicle."""
    random = np.random.default_rng(seed)
    hall = random.integers(6, 16, 2)
    sides = random.uniform(1, 5, (random.integers(2, 9), 2)).round(seed % 2 * 9)
    rectangles = np.hstack([(random.random(sides.shape) * (hall - sides)).round(seed % 2 * 9), sides])
    count = random.integers(2, len(sides) + 1)
    obstacles = tuple(map(tuple, rectangles[count:].tolist()))
    return Hall(*hall.tolist(), obstacles), float(random.choice([0.5, 1, 2, 3])), rectangles[:count]


@pytest.mark.parametrize("seeds", [range(20), pytest.param(range(20, 400), marks=pytest.mark.thorough)])
def test_distances_and_routes_agree_with_a_full_grid(seeds):
    counts = np.zeros(2)
    for seed in seeds:
        hall, width, layout = random_floor(seed)
        grid = Grid((hall.width, hall.height), width, layout.tolist(), list(hall.obstacles), hall.length_tolerance)
        expected = np.array(grid.distances())
        np.fill_diagonal(expected, 0)
        roads = roads_in(hall, width, layout)
        assert roads.distances == pytest.approx(expected), seed
        assert roads.is_landlocked.any() == np.isinf(expected).any()

        routes = routes_of(roads, expected > 0)
        drives = np.abs(np.diff(roads.points[routes.ends], axis=1)).sum(axis=(1, 2))
        lengths = np.bincount(routes.owners, drives) + roads.door_legs[routes.doors].sum(axis=1)
        assert lengths[: len(routes.pairs)] == pytest.approx(expected[tuple(routes.pairs.T)]), seed
        counts += len(routes.pairs), np.isinf(expected).sum()
    assert counts.min() > len(seeds)
