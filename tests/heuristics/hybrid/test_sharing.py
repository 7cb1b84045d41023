"""The coarse search, the fine one and the tabu search, side by side."""

import numpy as np
import pytest

import dflp
from dflp.heuristics.hybrid import schedule
from dflp.heuristics.hybrid.level import level_of
from dflp.heuristics.hybrid.population import Member, Population
from dflp.heuristics.hybrid.search import HybridIsland, _Task
from dflp.heuristics.hybrid.tabu_component import TabuComponent
from dflp.problem.plans import static_instance
from dflp.running.exchange import Exchange
from dflp.saving.baselines import _best_without_moves
from tests.support import FEATURE_SETS, feature_id, featured, new_run


def resting_cost(instance, result):
    return dflp.evaluate(instance, _best_without_moves(instance, result, [])).cost


@pytest.mark.thorough
@pytest.mark.parametrize("iterations", [2, 200])
@pytest.mark.parametrize("seed", range(3))
def test_a_short_solve_of_the_example_is_no_worse_than_never_moving(iterations, seed):
    plant = dflp.read("example")
    best = dflp.solve(static_instance(plant), "dp").cost
    result = dflp.solve(plant, iterations=iterations, seed=seed, threads=2)
    assert result.cost <= best == resting_cost(plant, result)
    assert result.iterations == iterations


@pytest.mark.parametrize("features", FEATURE_SETS, ids=feature_id)
def test_the_report_never_finds_a_resting_layout_that_beats_the_plan(features):
    instance = featured(features, departments=14, move_cost=5)
    result = dflp.solve(instance, "hybrid", iterations=30, threads=2)
    assert result.cost <= resting_cost(instance, result)


@pytest.mark.thorough
def test_a_stored_layout_that_is_none_does_not_stop_the_report(tmp_path):
    plant = dflp.generate(6, 2)
    result = dflp.solve(plant, "hybrid", iterations=100)
    result.settings["never_moving"] = ["no", "layout"]
    dflp.save(tmp_path / "plan.html", plant, result)
    assert "never moves" in (tmp_path / "plan.html").read_text(encoding="utf-8")


def test_the_component_takes_the_steps_of_the_papers_search():
    plant = dflp.generate(20, 3, kind="sparse")
    task = _Task(level_of(plant), None, None, schedule.Parts())
    component = HybridIsland(new_run(plant, iterations=1000), Exchange(1), 0, task)._tabu
    component.advance(7)
    component.advance(13)
    assert component.best_plan.tolist() == dflp.solve(plant, "tabu", iterations=20 * schedule.SWAPS_PER_SWEEP).layouts


@pytest.mark.thorough
def test_the_tabu_search_gets_most_effort_only_where_it_is_ahead(monkeypatch):
    sweeps = []
    advance = TabuComponent.advance
    monkeypatch.setattr(
        TabuComponent, "advance", lambda component, count: (sweeps.append(count), advance(component, count))
    )

    def tabu_share(plant):
        sweeps.clear()
        dflp.solve(plant, "hybrid", iterations=60_000, threads=1)
        return sum(sweeps) / 60_000

    uniform = [
        np.triu(table, 1) + np.triu(table, 1).T for table in np.random.default_rng(1).integers(0, 100, (2, 50, 50))
    ]
    assert tabu_share(dflp.generate(30, 10)) < 0.15
    assert tabu_share(dflp.Instance(uniform[:1], uniform[1])) > 0.5


def test_a_population_keeps_the_cheapest_plans_and_no_two_of_one_cost():
    population = Population(1, size=2)
    children = [Member(cost, np.zeros(1), schedule.PLAIN) for cost in (10, 10.4, 12, 9)]
    assert [population.insert(child, margin=0.5) for child in children] == [True, False, True, True]
    assert [kept.cost for kept in population.members] == [9, 10]
