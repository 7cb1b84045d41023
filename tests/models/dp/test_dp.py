from itertools import product

import numpy as np
import pytest

import dflp
from dflp.data.generators import small_instance
from dflp.models.dp import graph_path
from dflp.models.dp import solve as dp
from dflp.problem.plans import random_layout
from dflp.validation.reference import Reference
from tests.support import FEATURE_SETS, feature_id, featured


@pytest.fixture(params=["graph", "sweep"])
def either_path(request, monkeypatch):
    """With a poor first guess, so that the path itself must find the optimum."""
    monkeypatch.setattr(dp, "GRAPH_LAYOUTS", 10**6 if request.param == "graph" else 0)
    monkeypatch.setattr(dp, "_FIRST_GUESSES", 0)


@pytest.mark.thorough
def test_both_paths_agree_with_enumeration(either_path):
    tiny = [instance for seed in range(130) if Reference(instance := small_instance(seed, (1, 4))).is_tiny]
    assert len(tiny) > 110
    for instance in tiny:
        result = dflp.solve(instance, "dp")
        assert (result.cost, result.status) == (pytest.approx(Reference(instance).enumerate(), rel=1e-12), "optimal"), (
            instance.name
        )


@pytest.mark.parametrize("features", FEATURE_SETS, ids=feature_id)
def test_the_sweep_agrees_with_networkx(features, monkeypatch):
    instance = featured(features, departments=5 if "spare" in features else 6, periods=4, move_cost=0.5)
    monkeypatch.setattr(dp, "_FIRST_GUESSES", 0)
    costs = []
    for limit in (10**6, 0):
        monkeypatch.setattr(dp, "GRAPH_LAYOUTS", limit)
        costs.append(dflp.solve(instance, "dp").cost)
    assert costs[0] == pytest.approx(costs[1], rel=1e-12)


def test_a_budget_can_make_a_dear_layout_the_best():
    """Pruning by the cost of a full rearrangement would drop the optimum here."""
    flows = np.zeros((2, 3, 3), dtype=int)
    flows[0, 0, 2] = 1000
    flows[1, 0, 1] = 5000
    flows[1, 1, 2] = 5000
    plant = dflp.Instance(flows, floor="1x3", move_costs=1)
    assert [dflp.solve(plant.replace(budget=[0, money]), "dp").cost for money in (0, 1, 2)] == [12000, 12000, 11002]


def test_networkx_finds_the_path_at_six_departments(monkeypatch):
    sizes = []
    find = graph_path.nx.single_source_dijkstra
    monkeypatch.setattr(
        graph_path.nx, "single_source_dijkstra", lambda graph, *ends: sizes.append(len(graph)) or find(graph, *ends)
    )
    assert dflp.solve(dflp.generate(6, 4), "dp").status == "optimal"
    assert len(sizes) == 2  # the first guess, and the proof


@pytest.mark.parametrize("features", [f for f in FEATURE_SETS if "budget" not in f], ids=feature_id)
def test_own_candidates_give_their_best_sequence(features):
    instance = featured(features)
    random = np.random.default_rng(0)
    candidates = [random_layout(instance, random).tolist() for _ in range(5)]
    result = dflp.solve(instance, "dp", options=dflp.DpOptions(candidates=candidates))
    assert result.cost == pytest.approx(
        min(dflp.evaluate(instance, plan).cost for plan in product(candidates, repeat=3))
    )
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_the_heuristic_mode_runs_where_the_exact_one_is_refused():
    instance = featured({"allowed", "initial", "spare"}, departments=30)
    with pytest.raises(dflp.TooLargeError, match=r"10\^\d+ layouts.*--candidates"):
        dflp.solve(instance, "dp")
    result = dflp.solve(instance, "dp", options=dflp.DpOptions(candidates=10))
    assert result.status == "feasible"
    assert result.cost < 0.98 * dflp.solve(instance, "tabu", iterations=0).cost


@pytest.mark.thorough
@pytest.mark.parametrize(("name", "optimum"), [("rosenblatt", 71187), ("bc-p06", 103985), ("conway", 606762)])
def test_it_proves_published_optima(published, name, optimum):
    result = dflp.solve(published(name), "dp")
    assert (result.cost, result.lower_bound, result.status) == (optimum, optimum, "optimal")
