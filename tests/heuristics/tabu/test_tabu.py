from dataclasses import replace

import numpy as np
import pytest

import dflp
from dflp.heuristics.tabu import search as tabu
from dflp.problem.instance import separation_of
from dflp.problem.plans import random_plan
from tests.heuristics.tabu.paper_tabu import PaperTabu
from tests.support import FEATURE_SETS, feature_id, featured, new_run

OPTIONS = dflp.TabuOptions(tenure_min=3, tenure_max=14, alpha=1, beta=3, penalty_weight=7)


def started(instance, options=OPTIONS):
    search = tabu.TabuSearch(instance, options)
    plan = random_plan(instance, np.random.default_rng(0))
    search.begin(plan, new_run(instance))
    return search, PaperTabu(instance.replace(apart=None), plan.tolist(), options)


def follow_both(instance, options, iterations):
    kernel, paper = started(instance, options)
    for _ in range(iterations):
        kernel.advance(1)
        paper.step()
        assert kernel.tables.at.tolist() == paper.plan, f"they part at iteration {paper.iteration}"
        assert (kernel.tables.cost[0], kernel.memory.best_cost[0]) == (paper.cost, paper.best)
    return paper.seen


@pytest.mark.thorough
def test_the_kernel_makes_the_papers_moves_through_every_case():
    seen = set().union(*(follow_both(dflp.generate(n, 3, seed=n), OPTIONS, 400) for n in (4, 5, 6)))
    assert seen == {"row 1", "row 2", "row 3", "row 4", "free", "aspiration", "all tabu"}


@pytest.mark.thorough
def test_tenures_run_out_in_periods_far_from_the_last_move(monkeypatch):
    monkeypatch.setattr(tabu, "_REFRESH_ITERATIONS", 50)
    assert "free" in follow_both(dflp.generate(4, 9), OPTIONS, 400)


@pytest.mark.thorough
@pytest.mark.parametrize("change", [{"penalty": False}, {"dynamic_tenure": False}, {"penalty_weight": 2.5}])
def test_the_switches_and_a_fractional_penalty_follow_the_paper(change):
    assert "free" in follow_both(dflp.generate(5, 3), replace(OPTIONS, **change), 200)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "features", [f for f in FEATURE_SETS if not f & {"fractional", "budget", "apart"}], ids=feature_id
)
def test_the_kernel_makes_the_papers_moves_with_every_feature(features):
    assert "free" in follow_both(featured(features, departments=5), OPTIONS, 120)


@pytest.mark.parametrize("features", [f for f in FEATURE_SETS if "budget" not in f], ids=feature_id)
def test_every_cached_price_is_true(features):
    instance = featured(features, seed=1, departments=9)
    kernel, paper = started(instance)
    kernel.advance(300)
    paper.plan = kernel.tables.at.tolist()
    expected = np.full(kernel.memory.prices.shape, float(kernel.memory.barrier))
    cost = dflp.evaluate(paper.instance, kernel.tables.at[:, :9]).cost
    counters = kernel.memory.counters[0]
    assert counters["clashes"] == separation_of(instance).breaches(kernel.tables.at).sum()
    for (t, i, k), plan, neighbour in paper.neighbours():
        penalty = (separation_of(instance).breaches(np.array(plan)).sum() - counters["clashes"]) * counters[
            "clash_price"
        ]
        expected[(t, *sorted((paper.plan[t][i], paper.plan[t][k])))] = neighbour - cost + penalty
    is_rounded = bool(features & {"fractional", "apart"})
    np.testing.assert_allclose(kernel.memory.prices, expected, rtol=0, atol=1e-11 * cost * is_rounded)


@pytest.mark.parametrize("features", [set(), {"fractional"}, {"budget"}, {"apart"}], ids=feature_id)
def test_the_size_of_chunks_does_not_change_the_search(features, monkeypatch):
    monkeypatch.setattr(tabu, "_REFRESH_ITERATIONS", 100)
    (whole, _), (pieces, _) = (started(featured(features, departments=7)) for _ in range(2))
    for search, size in ((whole, 700), (pieces, 7)):
        while search.iteration < 700:
            search.advance(min(size, 700 - search.iteration))
    assert whole.tables.at.tolist() == pieces.tables.at.tolist()


def test_a_fully_pinned_plant_ends_at_once(tiny):
    result = dflp.solve(tiny.replace(allowed={"A": [2], "B": [0]}), "tabu")
    assert (result.layouts, result.iterations) == ([[2, 0, 1]] * 2, 0)


def test_one_given_end_of_a_range_moves_the_other():
    options = tabu.with_defaults(dflp.generate(6, 5), dflp.TabuOptions(tenure_min=50, beta=0.01))
    assert (options.tenure_max, options.alpha) == (50, 0.01)


@pytest.mark.parametrize(
    ("name", "optimum"), [("rosenblatt", 71187), ("bc-p01", 106419), ("bc-p07", 106439), ("bc-p17", 480453)]
)
def test_it_reaches_published_costs(published, name, optimum):
    assert dflp.solve(published(name), "tabu", runs=5, iterations=300_000, target=optimum).cost == optimum
