"""Sweeps over near pairs, and sketches."""

import numpy as np
import pytest

import dflp
from dflp.heuristics.hybrid import penalties, schedule
from dflp.heuristics.hybrid.embedding import Embedding, floor_map
from dflp.heuristics.hybrid.level import level_of
from dflp.running import pacing
from tests.heuristics.hybrid.walks import stirred
from tests.support import FEATURE_SETS, feature_id, featured


def hidden_cost(plant):
    return dflp.evaluate(plant, dflp.hidden_plan(plant)).cost


@pytest.mark.thorough
@pytest.mark.parametrize("periods", [1, 4])
@pytest.mark.parametrize("features", FEATURE_SETS, ids=feature_id)
def test_the_running_costs_of_near_pairs_are_true(features, periods):
    instance = featured(features, departments=12, periods=periods, kind="sparse", move_cost=0.3)
    walker = stirred(instance, near_pairs=True)
    walker.walk.climbs[0] = 0
    walker._follow(np.full(20, walker.molten))
    costs = dflp.evaluate(instance, walker.tables.at[:, :12])
    assert walker.walk.climbs[0] > 0 or "budget" in features
    assert walker.tables.cost[0] == pytest.approx(costs.cost, rel=1e-9)
    assert walker.tables.transitions.spent[:-1] == pytest.approx(costs.rearrangement_by_period, abs=1e-9 * costs.cost)
    assert walker.best_cost == pytest.approx(dflp.evaluate(instance, walker.best_plan).cost, rel=1e-9)


def test_near_pairs_hold_their_penalties():
    instance = featured({"allowed"}, departments=20, kind="sparse")
    walker = stirred(instance, penalties.PENALIZED, near_pairs=True)
    walker._follow(np.array([walker.molten]))
    plan = walker.tables.at
    prices = walker.walk.penalties
    breaches = (prices.in_tables * prices.forbidden[np.arange(20), plan]).sum()
    assert breaches > 0
    assert walker.tables.cost[0] == dflp.evaluate(instance.replace(allowed=None), plan).cost + breaches
    assert walker.best_cost == dflp.evaluate(instance, walker.best_plan).cost


@pytest.mark.thorough
@pytest.mark.parametrize("features", [set(), {"per-distance", "initial"}, {"spare", "one-way"}], ids=feature_id)
def test_near_pairs_alone_reach_small_optima(features, monkeypatch):
    monkeypatch.setattr(schedule, "NEAR_FROM", -100)
    instance = featured(features, departments=6, kind="sparse")
    assert level_of(instance).graph
    assert dflp.solve(instance, "hybrid", iterations=40_000, threads=1).cost == dflp.solve(instance, "dp").cost


def test_only_large_line_plants_get_near_pairs_and_their_lists_follow_the_flows():
    sizes = (40, "lines"), (200, "dense"), (200, "sparse"), (400, "lines")
    *others, large = (level_of(dflp.generate(size, 2, kind=kind)).graph for size, kind in sizes)
    assert others == [None] * 3
    assert len(large.partners) <= 4 * 400 * 2


@pytest.mark.thorough
def test_the_map_alone_restores_a_full_grid():
    plant = dflp.generate(120, 1, kind="lines", routes=1000)
    random = np.random.default_rng(0)
    links = np.sign(plant.flows[0] + plant.flows[0].T)
    layout = Embedding(plant, links, floor_map(plant, random), random).layout(0)
    assert dflp.evaluate(plant, [layout]).cost == hidden_cost(plant)


@pytest.mark.thorough
def test_the_map_turns_towards_a_pinned_department():
    plant = dflp.generate(120, 1, kind="lines", routes=1000)
    random = np.random.default_rng(0)
    links = np.sign(plant.flows[0] + plant.flows[0].T)
    for corner in (0, 11, 108, 119):
        pinned = plant.replace(allowed={plant.departments[dflp.hidden_plan(plant)[0].index(0)]: [corner]})
        layout = Embedding(pinned, links, floor_map(pinned, random), random).layout(0)
        assert dflp.evaluate(pinned, [layout]).cost == hidden_cost(plant)


@pytest.mark.thorough
@pytest.mark.parametrize("options", [{}, {"strays": 0.15}, {"change": 0.1}], ids=str)
def test_line_plants_come_close_to_their_hidden_plans(options):
    plant = dflp.generate(150, 3, kind="lines", seed=11, **options)
    assert dflp.solve(plant, iterations=40_000, threads=2).cost <= 1.02 * hidden_cost(plant)


def test_a_floor_that_is_known_only_by_what_adjoins_what():
    """All other distances are noise, as in Drezner's instances."""
    plant = dflp.generate(42, 1, kind="lines", routes=300)
    random = np.random.default_rng(0)
    noise = np.triu(random.integers(2, 11, (42, 42)), 1)
    blurred = dflp.Instance(plant.flows, np.where(plant.distances == 1, 1, noise + noise.T))
    assert dflp.solve(blurred, "hybrid", iterations=5000, threads=1).cost == hidden_cost(plant)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "features", [*FEATURE_SETS[-2:], {"allowed", "spare"}, {"budget"}, {"initial", "fractional"}], ids=feature_id
)
def test_a_large_plant_with_rules_gets_the_same_better_plan_every_time(features, monkeypatch):
    instance = featured(features - {"move-table"}, departments=100, kind="lines")
    results = []
    for chunk_seconds in (0.01, 0.0001):
        monkeypatch.setattr(pacing, "_CHUNK_SECONDS", chunk_seconds)
        results.append(dflp.solve(instance, "hybrid", iterations=3000, threads=2))
    assert results[0].layouts == results[1].layouts
    assert results[0].cost < results[0].history[0][1]


@pytest.mark.thorough
@pytest.mark.parametrize("size", [20, 100])
@pytest.mark.parametrize("scale", [0, 1])
def test_a_single_flow_in_one_period_only(size, scale):
    flows = np.zeros((3, size, size), dtype=int)
    flows[1, 0, size - 1] = 7
    instance = dflp.Instance(flows, scale * dflp.generate(size, 1).distances, 1)
    assert dflp.solve(instance, "hybrid", iterations=5000, threads=1).cost == 7 * scale
