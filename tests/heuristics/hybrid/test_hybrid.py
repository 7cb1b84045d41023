from itertools import combinations, product

import numpy as np
import pytest

import dflp
from dflp.heuristics.hybrid import penalties
from dflp.heuristics.hybrid.all_pairs import cheapest_spans
from dflp.heuristics.hybrid.recombination import recombine
from dflp.heuristics.hybrid.walk import Window
from dflp.heuristics.swaps import set_plan
from dflp.heuristics.tables import empty_tables, exact_dtype, pack_plant
from dflp.kernels.compiler import Kernel
from dflp.kernels.lanes import LANES, store
from dflp.kernels.references import by_reference
from dflp.problem.plans import random_plan
from dflp.problem.symmetry import floor_mirrors
from dflp.running import pacing
from tests.heuristics.hybrid.walks import stirred
from tests.support import FEATURE_SETS, feature_id, featured


@Kernel
def span_prices(state, window, prices):
    plant, tables, walk = by_reference(state)
    for u in range(plant.size):
        for v in range(0, plant.size, LANES):
            store(prices, (u, v), cheapest_spans(plant, tables, walk, plant.flat, u, v, window))


@pytest.mark.thorough
@pytest.mark.parametrize(("departments", "kind"), [(9, "dense"), (70, "dense"), (30, "sparse"), (70, "sparse")])
@pytest.mark.parametrize("features", FEATURE_SETS, ids=feature_id)
def test_every_table_equals_a_rebuilt_one(features, departments, kind):
    instance = featured(features, departments=departments, kind=kind)
    walker = stirred(instance)
    tables = walker.tables
    fresh = empty_tables(walker.plant)
    set_plan(walker.plant, fresh, tables.at)
    tolerance = {"i": 0, "f": 1e-4 if tables.gain.itemsize == 4 else 1e-11}[tables.gain.dtype.kind]
    for kept, rebuilt in zip([*tables[:5], *tables.transitions], [*fresh[:5], *fresh.transitions], strict=True):
        np.testing.assert_allclose(kept, rebuilt, rtol=0, atol=tolerance * np.abs(rebuilt).max(initial=1))
    assert tables.cost[0] == pytest.approx(
        dflp.evaluate(instance, tables.at[:, :departments]).cost, rel=tolerance, abs=0
    )


@pytest.mark.parametrize("extra", [set(), {"large"}, {"spare", "one-way", "per-distance"}, {"budget"}], ids=feature_id)
def test_a_penalized_walk_holds_its_penalties_and_keeps_a_legal_best_plan(extra):
    instance = featured({"allowed", *extra}, departments=20)
    walker = stirred(instance, penalties.PENALIZED)
    walker._follow(np.array([walker.molten]))  # hot enough to end on a plan that breaks the rules
    tables = walker.tables
    fresh = empty_tables(walker.plant)
    prices = walker.walk.penalties
    set_plan(walker.plant, fresh, tables.at)
    size = instance.n_locations
    amounts = np.pad(prices.in_tables, (0, size - 20))[:, None] * prices.forbidden
    breaches = amounts[np.arange(size), tables.at].sum()
    assert breaches > 0
    np.testing.assert_allclose(tables.gain[:, :size], fresh.gain[:, :size] + amounts[tables.occupant[:, :size]], 1e-12)
    assert tables.cost[0] == pytest.approx(fresh.cost[0] + breaches, rel=1e-12)
    assert walker.best_cost == pytest.approx(dflp.evaluate(instance, walker.best_plan).cost, rel=1e-12)


@pytest.mark.thorough
@pytest.mark.parametrize("factor", [1, 300, 10**11])
@pytest.mark.parametrize("seed", range(3))
def test_it_crosses_between_plans_that_no_allowed_swap_connects(seed, factor):
    """In rings of three, each department may take its own location or the next one. Only a whole ring can turn."""
    plant = dflp.generate(18, 4, move_cost=0.1, seed=seed)
    rings = {name: [i, i // 3 * 3 + (i + 1) % 3] for i, name in enumerate(plant.departments)}
    plant = plant.replace(allowed=rings, flows=plant.flows * factor, move_costs=plant.move_costs * factor)
    assert dflp.solve(plant, "hybrid", iterations=20_000, threads=1).cost == dflp.solve(plant, "dp").cost


@pytest.mark.parametrize("window", [Window(0, 4), Window(1, 3)], ids=str)
@pytest.mark.parametrize("features", FEATURE_SETS, ids=feature_id)
def test_each_pair_is_offered_its_cheapest_span(features, window):
    instance = featured(features, seed=2, departments=6, periods=4, move_cost=0.5)
    walker = stirred(instance)
    free = instance.replace(allowed=None, budget=None, apart=None)
    plan = walker.tables.at[:, :6]
    prices = np.zeros_like(walker.tables.gain[0])
    span_prices((walker.plant, walker.tables, walker.walk), window, prices)

    def swapped(u, v, first, stop):
        changed = plan.copy()
        changed[first:stop] = np.select([plan == u, plan == v], [v, u], plan)[first:stop]
        return dflp.evaluate(free, changed).cost

    cost = dflp.evaluate(free, plan).cost
    for u, v in combinations(range(instance.n_locations), 2):
        cheapest = min(swapped(u, v, *span) for span in combinations(range(window.first, window.stop + 1), 2))
        assert cost + prices[u, v].item() == pytest.approx(cheapest, rel=1e-12)


@pytest.mark.parametrize("features", [f for f in FEATURE_SETS if "budget" not in f], ids=feature_id)
def test_recombination_finds_the_best_mix_of_plans_and_mirrors(features):
    instance = featured(features)
    random = np.random.default_rng(0)
    plans = [random_plan(instance, random) for _ in range(2)]
    mirrors = floor_mirrors(instance)[:4]
    cost, plan = recombine(pack_plant(instance, exact_dtype(instance)), plans, mirrors)
    choices = [[mirror[other[t]] for other in plans for mirror in mirrors] for t in range(3)]
    assert dflp.evaluate(instance, plan).cost == pytest.approx(cost)
    assert cost == pytest.approx(min(dflp.evaluate(instance, mix).cost for mix in product(*choices)))


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("features", "threads"), [(set(), 1), (set(), 3), ({"fractional"}, 2), ({"budget", "spare"}, 2), ({"allowed"}, 2)]
)
def test_timing_does_not_change_a_counted_search(features, threads, monkeypatch):
    instance = featured(features, departments=20, periods=4, kind="sparse")
    results = []
    for chunk_seconds in (0.01, 0.0001):
        monkeypatch.setattr(pacing, "_CHUNK_SECONDS", chunk_seconds)
        results.append(dflp.solve(instance, "hybrid", iterations=20_000, threads=threads, seed=3))
    assert results[0].layouts == results[1].layouts
    assert results[0].iterations == 20_000


@pytest.mark.thorough
@pytest.mark.parametrize("factor", [1e-9, 0.001, 10**6, 10**11])
def test_units_do_not_matter(factor):
    plant = dflp.generate(7, 3)
    scaled = plant.replace(flows=plant.flows * factor, move_costs=plant.move_costs * factor)
    assert (
        dflp.evaluate(plant, dflp.solve(scaled, "hybrid", iterations=20_000).layouts).cost
        == dflp.solve(plant, "dp").cost
    )


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "best"), [("bc-p19", 488748), ("bc-30a", 572190), ("nug30", 6124), ("tai30b", 637117113)]
)
def test_it_reaches_published_costs(published, name, best):
    assert dflp.solve(published(name), "hybrid", iterations=2_000_000, target=best, threads=2).cost == best
