from itertools import permutations

import numpy as np
import pytest

import dflp
from dflp.data.catalogue import published as catalogue
from dflp.problem.halls.cost import has_moved
from dflp.problem.halls.geometry import gaps
from dflp.running import pacing
from dflp.validation.halls.reference import HallReference
from tests.problem.halls.test_cost import MIRRORED, STRIPS, over_periods


def search(plant, iterations=2000, **limits):
    result = dflp.solve(plant, "hybrid", iterations=iterations, **{"threads": 1} | limits)
    assert HallReference(plant).price(result.layouts) == pytest.approx(result.cost, rel=1e-9)
    return result


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "threads"),
    [("gen-sparse-n12-t1-fill1-s1", 1), ("gen-dense-n8-t3-fill0.9-s1", 3), ("example-hall", 2)],
)
def test_timing_does_not_change_a_counted_search(name, threads, monkeypatch):
    plant = dflp.read(name)
    results = []
    for chunk_seconds in (0.01, 0.0001):
        monkeypatch.setattr(pacing, "_CHUNK_SECONDS", chunk_seconds)
        results.append(search(plant, threads=threads, seed=3))
    assert results[0].layouts == results[1].layouts
    assert results[0].iterations == 2000


@pytest.mark.thorough
def test_a_start_is_never_made_worse():
    plant = dflp.read("gen-sparse-n15-t2-fill0.8-obstacles2-s1")
    good = search(plant)
    assert search(plant, 10, start=good, seed=1).cost <= good.cost < search(plant, 10, seed=1).cost


@pytest.mark.thorough
@pytest.mark.parametrize("fee", [0, 1])
def test_a_layout_that_cannot_be_bettered_stays_exactly_as_it_is(shed, fee):
    """Its mirror image costs the same."""
    for today in (STRIPS, MIRRORED):
        plant = over_periods(shed, 2, initial_layout=today, move_costs=fee, move_costs_per_distance=None)
        assert search(plant).layouts == [today] * 2


@pytest.mark.thorough
def test_only_the_move_that_pays_is_made():
    today = [[0.3, 0.7, 4, 4], [15.1, 5.2, 2, 2], [9.7, 6.9, 3, 3]]
    flows = [[[0, 10, 0], [0, 0, 0], [1, 0, 0]]]
    plant = dflp.HallInstance(flows, hall="20x10", areas=[16, 4, 9], max_aspect=1, initial_layout=today, move_costs=30)
    result = search(plant.replace(move_costs=[200, 30, 30]))
    assert [result.layouts[0][i] for i in (0, 2)] == [today[0], today[2]]
    assert result.cost == pytest.approx(10 * 3 + 30 + (8.9 + 5.7))


@pytest.mark.thorough
def test_a_department_that_shrinks_stays_and_one_that_grows_moves(shed):
    plant = over_periods(shed, 3, hall="8x4", initial_layout=STRIPS, move_costs=100)
    plant = plant.replace(areas=[[12, 4, 8], [6, 4, 8], [6, 4, 12]], move_costs=[[100] * 3, [100] * 3, [90] * 3])
    assert np.argwhere(has_moved(plant, np.array(search(plant).layouts))).tolist() == [[2, 2]]


@pytest.mark.thorough
@pytest.mark.parametrize("hall", ["60x3", "3x60"])
def test_a_single_row_comes_out_as_enumeration_has_it(hall):
    random = np.random.default_rng(5)
    flows = np.triu(random.integers(0, 9, (8, 8)), 1)
    lengths = random.integers(4, 9, 8)
    sizes = {f"D{i + 1}": [length, 2] for i, length in enumerate(lengths)}
    orders = np.array(list(permutations(range(8))))
    middles = np.zeros((40320, 8))
    np.put_along_axis(middles, orders, (lengths[orders] + 0.5).cumsum(axis=1) - lengths[orders] / 2, axis=1)
    best = (flows * np.abs(middles[:, None] - middles[..., None])).sum(axis=(1, 2)).min()
    assert search(dflp.HallInstance([flows], hall=hall, sizes=sizes, clearance=0.5)).cost == pytest.approx(best)


@pytest.mark.thorough
def test_a_hall_that_is_full_up_to_its_obstacle_gets_a_layout():
    plant = dflp.read("gen-dense-n6-t1-fill1-obstacles1-s2")
    assert np.prod(np.array(search(plant, 5000).layouts)[0, :, 2:], axis=1).sum() == pytest.approx(plant.hall.free_area)


@pytest.mark.thorough
def test_a_full_hall_keeps_its_closest_partners_apart():
    plant = dflp.read("gen-sparse-n20-t1-fill1-s1")
    heaviest = np.column_stack(np.unravel_index(np.argsort(-plant.flows[0], axis=None)[:3], (20, 20)))
    apart = [(plant.departments[i], plant.departments[k], 8) for i, k in heaviest]
    assert search(plant.replace(apart=apart)).cost > search(plant).cost


@pytest.mark.thorough
@pytest.mark.parametrize(
    "name", ["gen-sparse-n100-t5-fill0.85-obstacles6-s1", "gen-dense-n150-t1-fill0.85-obstacles6-s1"]
)
def test_the_first_attempt_in_a_large_hall_with_obstacles_gives_a_legal_plan(name):
    assert search(dflp.read(name), 1).iterations == 1


@pytest.mark.thorough
@pytest.mark.parametrize("factor", [1e-3, 1e6])
def test_units_do_not_matter(shed, factor):
    hall = {"width": 6 * factor, "height": 4 * factor}
    scaled = shed.replace(hall=hall, areas=shed.areas * factor**2, flows=shed.flows / factor**2)
    assert search(scaled).cost == pytest.approx(25.5 / factor)


@pytest.mark.parametrize("name", ["fo7", "o7", "o8", "o9", "vc10ra", "mb12"])
def test_it_reaches_published_costs(published, name):
    target = catalogue()[name].cost * (1 + 1e-4)
    assert search(published(name), 200_000, target=target, threads=2).cost <= target


@pytest.mark.thorough
@pytest.mark.parametrize(
    "name", ["gen-sparse-n12-t1-fill1-s1", "gen-dense-n8-t2-fill0.9-obstacles2-s1", "example-hall"]
)
def test_it_does_not_live_off_the_tolerances(name):
    plant = dflp.read(name)
    plan = np.array(search(plant).layouts)
    assert (plan[..., 2] * plan[..., 3] >= plant.areas * (1 - 1e-8)).all()
    between = gaps(plan[:, :, None], plan[:, None])[:, ~np.eye(plant.n_departments, dtype=bool)]
    assert between.min() >= plant.clearance - plant.hall.length_tolerance / 100
