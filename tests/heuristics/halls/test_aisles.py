"""The search, the LP and the bound where distances are driven."""

import subprocess
import sys
from itertools import permutations

import numpy as np
import pytest

import dflp
from dflp.data.generators import small_hall
from dflp.data.halls.planted import Planted
from dflp.heuristics.halls.aisles.annealer import AisleAnnealer
from dflp.heuristics.halls.aisles.finding import aisles_in, given_aisles
from dflp.models.halls.refining import refined_by_lp
from dflp.problem.errors import UnsuitedError
from dflp.problem.halls.cost import legal_cost
from dflp.validation.halls.raw_bounds import raw_claims
from dflp.validation.halls.reference import HallReference

pytestmark = pytest.mark.thorough


def solved(instance, iterations=1500, **more):
    result = dflp.solve(instance, iterations=iterations, threads=1, **more)
    assert HallReference(instance).price(result.layouts) == pytest.approx(result.cost)
    assert result.lower_bound <= result.cost
    return result


@pytest.mark.parametrize("name", ["n10-t1-fill0.8-aisles3", "n9-t3-fill0.8-obstacles2-aisles3-rules"])
@pytest.mark.parametrize("kind", ["sparse", "dense"])
def test_new_and_old_plants_get_legal_plans(kind, name):
    instance = dflp.read(f"gen-{kind}-{name}-s3")
    result = solved(instance)
    if instance.initial_layout is not None:
        assert result.cost < dflp.evaluate(instance, [instance.initial_layout] * 3).cost


@pytest.mark.parametrize("seed", range(20))
def test_the_search_keeps_each_rule(seed):
    """Consecutive seeds go through all features. The hall gets a margin, in which a narrow vehicle can go around."""
    instance = small_hall(seed, (3, 4))
    hall = vars(instance.hall) | {"width": 2 * instance.hall.width, "height": instance.hall.height + 4}
    solved(instance.replace(hall=hall, aisle_width=0.5, walls=None, allowed=None, budget=None), 600)


def test_a_roomy_plant_does_as_well_as_with_the_aisles_width_as_its_clearance():
    instance = dflp.read("gen-sparse-n8-t1-fill0.45-s2")
    spaced = dflp.solve(instance.replace(clearance=3), "hybrid", iterations=1500, threads=1)
    driven = instance.replace(aisle_width=3)
    assert solved(driven, 4000).cost <= dflp.evaluate(driven, spaced.layouts).cost * 1.001


def test_a_budget_holds_and_is_used():
    instance = dflp.read("example-aisles").replace(budget=[40_000, 0, 0])
    assert 0 < solved(instance, 3000).rearrangement_cost <= 40_000


def test_an_aisle_is_opened_where_that_pays():
    """The two partners stand on either side of a wall of machines, and one of those is cheap to move."""
    today = [[0, 0, 4, 2], [0, 8, 4, 2], [0, 4, 4, 2], [4, 4, 12, 2]]
    instance = dflp.HallInstance(
        [[[0, 10, 0, 0], *[[0] * 4] * 3]],
        hall="18x10",
        aisle_width=2,
        sizes={f"D{i + 1}": rectangle[2:] for i, rectangle in enumerate(today)},
        initial_layout=today,
        move_costs=[1000, 1000, 5, 1000],
    )
    assert dflp.evaluate(instance, [today]).cost == 10 * (8 + 2 * 15)
    assert solved(instance).cost == pytest.approx(10 * 8 + 5)


def test_a_landlocked_department_of_today_is_freed():
    today = [[0, 4, 4, 2], [4, 0, 2, 4], [0, 0, 4, 4]]
    sizes = {f"D{i + 1}": rectangle[2:] for i, rectangle in enumerate(today)}
    instance = dflp.HallInstance(
        np.zeros((1, 3, 3)), hall="10x8", aisle_width=2, sizes=sizes, initial_layout=today, move_costs=[9, 2, 9]
    )
    assert solved(instance).cost == 2


def test_no_plan_is_returned_where_all_are_landlocked(shed):
    with pytest.raises(dflp.TimeLimitError, match="there may still be one"):
        dflp.solve(shed.replace(aisle_width=1), iterations=300, threads=1)


def test_a_department_alone_may_fill_the_hall():
    assert solved(dflp.HallInstance([[[0]]], hall="4x4", areas=16, aisle_width=1)).cost == 0


def test_a_double_row_is_at_least_as_good_as_any_two_packed_rows(write):
    random = np.random.default_rng(1)
    lengths = random.integers(1, 9, 6)
    weights = np.triu(random.integers(0, 9, (6, 6)), 1)
    text = " ".join(map(str, [6, *lengths, *(weights + weights.T).ravel()]))

    def packed(order, cut):
        places = np.zeros(6)
        for row in (list(order[:cut]), list(order[cut:])):
            places[row] = lengths[row].cumsum() - lengths[row] / 2
        return (weights * np.abs(places[:, None] - places)).sum()

    best = min(packed(order, cut) for order in permutations(range(6)) for cut in (1, 2, 3))
    assert solved(dflp.read(write("six.txt", text), rows=2)).cost - 0.75 * weights.sum() <= best + 1e-6


def test_a_counted_run_repeats_on_two_threads():
    instance = dflp.read("gen-sparse-n8-t2-fill0.7-aisles3-s1")
    one, other = (dflp.solve(instance, iterations=1200, threads=2, seed=4) for _ in range(2))
    assert one.layouts == other.layouts


def test_the_dynamic_program_works_and_the_mip_says_that_it_does_not():
    instance = dflp.read("gen-sparse-n5-t2-fill0.6-aisles3-s1")
    result = dflp.solve(instance, "dp", options=dflp.DpOptions(candidates=3), time_limit=60, threads=1)
    assert HallReference(instance).price(result.layouts) == pytest.approx(result.cost)
    for refused in (lambda: dflp.solve(instance, "mip"), lambda: dflp.build_model(instance)):
        with pytest.raises(UnsuitedError, match="driven along aisles"):
            refused()


def test_first_use_in_a_fresh_process():
    command = [sys.executable, "-m", "dflp", "solve", "example-aisles", "--iterations", "600", "--threads", "2"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, "Status: feasible" in done.stdout) == (0, True), done.stderr


def test_the_annealers_cost_is_the_exact_one_along_given_aisles():
    instance = dflp.read("gen-dense-n9-t1-fill1-aisles3-rules-s2")
    today = instance.initial_layout[None]
    annealer = AisleAnnealer(instance, np.random.default_rng(0))
    annealer.start(today, 1e9, 0)
    annealer.lay_aisles(np.zeros((0, 4)))
    annealer.anneal(1, 1)
    assert annealer.clear_cost == pytest.approx(legal_cost(instance, today), rel=1e-4)


def test_aisles_that_touch_give_one_that_runs_through_both():
    hall = {"width": 20, "height": 10, "aisles": [[0, 4, 8, 2], [8, 4, 12, 2], [3, 0, 1, 4]]}
    instance = dflp.HallInstance(np.ones((1, 2, 2)), hall=hall, areas=4, aisle_width=2)
    assert given_aisles(instance).tolist() == [[1, 5, 19, 5]]


def test_the_free_floor_of_today_gives_the_aisles_that_the_given_ones_lack():
    instance = dflp.read("example-aisles")
    found = aisles_in(instance, instance.initial_layout, given_aisles(instance), 28)
    assert [1.5, 28.5, 58.5, 28.5] in found.tolist()
    assert {29.5, 40.5} <= {left for left, _, right, _ in found.tolist() if left == right}


def test_the_lp_closes_an_aisle_to_its_width_and_no_further():
    instance = dflp.HallInstance([[[0, 1], [0, 0]]], hall="4x12", sizes={"D1": [4, 2], "D2": [4, 2]}, aisle_width=3)
    refined = refined_by_lp(instance, np.array([[[0, 0, 4, 2], [0, 10, 4, 2]]], dtype=float))
    assert dflp.evaluate(instance, refined.plan).cost == pytest.approx(2 + 3)


def test_the_lp_opens_an_aisle_that_a_rough_plan_has_narrowed():
    instance = dflp.HallInstance([[[0, 1], [0, 0]]], hall="4x7.5", sizes={"D1": [4, 2], "D2": [4, 2]}, aisle_width=3)
    rough = np.array([[[0, 0.1, 4, 2], [0, 5, 4, 2]]])
    assert refined_by_lp(instance, rough) is None
    assert dflp.evaluate(instance, refined_by_lp(instance, rough, grazing=0.2).plan).cost == pytest.approx(5)


def lopsided(seed):
    """Pairs of very different size face each other across an aisle that is too narrow by almost the tolerance."""
    random = np.random.default_rng(seed)
    pairs = random.integers(1, 4)
    width = 10 ** random.uniform(-1, 1.5)
    depths = 10 ** random.uniform(0, 2, (pairs, 2))
    lengths = np.maximum(depths.max(axis=1), width) * random.choice([1, 5], pairs)
    below, above = depths.max(axis=0)
    hall = {"width": lengths.sum(), "height": below + width + above}
    gap = width - 0.9e-6 * max(hall.values()) * (seed % 2)
    layout = []
    for x, length, (lower, upper) in zip(lengths.cumsum() - lengths, lengths, depths, strict=True):
        layout += [[x, below - lower, length, lower], [x, below + gap, length, upper]]
    flows = np.kron(np.diag(10 ** random.uniform(0, 3, pairs)), [[0, 1], [0, 0]])
    sizes = {f"D{i + 1}": rectangle[2:] for i, rectangle in enumerate(layout)}
    return Planted(dflp.HallInstance([flows], hall=hall, sizes=sizes, aisle_width=width), np.array([layout]))


def test_the_raw_bound_comes_near_to_lopsided_plans_and_never_passes_one():
    for seed in range(200):
        shares = {claim.bound: claim.share for claim in raw_claims(lopsided(seed))}
        assert max(shares.values()) <= 1, seed
        assert shares["packing"] > 0.99, seed
