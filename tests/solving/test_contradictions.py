"""A claim that a plan disproves is dropped and told, wherever the two meet."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import dflp
from dflp.models.dp import solve as dp
from dflp.models.mip import branching
from dflp.problem.kinds import problem_of
from dflp.problem.proofs import INFEASIBLE
from dflp.validation import compare

pytestmark = pytest.mark.withdraws

LIES = [(40, "no plan costs less than 40"), (INFEASIBLE, "there is no plan")]


@pytest.fixture
def lying_dp(monkeypatch, request):
    """It finds tiny's best plan, and then claims too much."""
    bound, words = request.param

    def solve_exactly(run):
        run.best.offer(np.array([[0, 1, 2], [0, 2, 1]]))
        run.best.raise_bound(30, "other")
        run.best.raise_bound(bound, "dp")

    monkeypatch.setattr(dp, "solve_exactly", solve_exactly)
    return f"dp claims that {words}, but one costs 39"


def test_the_best_bound_that_stands_is_taken(tiny):
    proof = problem_of(tiny).judge(39, {"weak": 10, "wrong": 40, "good": 38, "silent": None})
    assert (proof.lower_bound, proof.method, proof.is_optimal) == (38, "good", False)
    assert list(proof.contradictions) == ["wrong"]


def test_only_fractional_figures_get_a_tolerance(tiny):
    fractional = tiny.replace(move_costs=0.5)
    assert problem_of(fractional).judge(1e12, {"mip": 1e12 + 1}).is_optimal
    assert problem_of(fractional).judge(1e12, {"mip": 1e12 + 1e4}).lower_bound is None
    assert problem_of(tiny).judge(10**12, {"mip": 10**12 + 1}).lower_bound is None


@pytest.mark.parametrize("lying_dp", LIES, indirect=True)
def test_a_solve_keeps_its_plan_and_warns(tiny, lying_dp):
    with pytest.warns(RuntimeWarning, match=lying_dp):
        result = dflp.solve(tiny, "dp")
    assert (result.cost, result.status, result.lower_bound) == (39, "feasible", 30)
    assert result.settings["contradictions"] == [lying_dp]


@pytest.mark.parametrize("lying_dp", LIES, indirect=True)
@pytest.mark.parametrize(
    ("command", "code"), [("solve --method", 0), ("compare --methods", 0), ("validate --methods", 1)]
)
def test_every_command_tells_it(cli, tiny, lying_dp, command, code):
    dflp.save("tiny.json", tiny)
    outcome = cli(*command.split(), "dp", "tiny.json")
    assert (outcome.code, lying_dp in outcome.err) == (code, True)
    assert "proven optimum" not in outcome.out


def test_highs_calling_a_model_infeasible_is_no_proof(tiny, monkeypatch):
    monkeypatch.setattr(branching.Highs, "solve", lambda *_: iter([("status", "kInfeasible")]))
    with pytest.warns(RuntimeWarning, match="mip claims that there is no plan"):
        result = dflp.solve(tiny, "mip")
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_one_methods_plan_disproves_anothers_optimum(tiny, monkeypatch):
    best = dflp.solve(tiny, "tabu", iterations=100)
    false_optimum = replace(best, status="optimal", cost=43, lower_bound=43)
    monkeypatch.setattr(compare, "solve_variant", lambda _, method, **__: false_optimum if method == "mip" else best)
    with pytest.warns(RuntimeWarning, match="mip claims that no plan costs less than 43"):
        rows = compare.compare(tiny, ["mip", "tabu"], time_limit=1, iterations=None)
    assert [(row["status"], row["lower_bound"], row["gap_to"]) for row in rows] == [
        ("feasible", None, "best found")
    ] * 2


@pytest.mark.thorough
def test_a_campaign_does_not_clamp_a_stored_bound(cli, write, tiny):
    dflp.save("tiny.json", tiny)
    command = ("bench", "tiny.json", "--iterations", 200, "--runs", 1, "--no-validate", "--threads", 1, "--out", "out")
    assert {row["proven_gap_percent"] for row in cli(*command, "--json").json["results"]} == {0}
    (stored,) = Path("out/runs").glob("*.bound.*")
    write(stored, json.loads(stored.read_text()) | {"lower_bound": 40, "status": "feasible"})
    outcome = cli(*command, "--json")
    assert {(row["lower_bound"], row["proven_gap_percent"]) for row in outcome.json["results"]} == {(None, None)}
    assert "no plan costs less than 40, but one costs 39" in outcome.err


def test_a_stored_result_loses_a_false_bound_and_nothing_else(tiny, write):
    result = dflp.solve(tiny)
    dflp.save(path := write("result.json", ""), tiny, result)
    write(path, json.loads(path.read_text()) | {"status": "feasible", "lower_bound": 45})
    with pytest.warns(RuntimeWarning, match="no plan costs less than 45"):
        loaded = dflp.load_result(path)[1]
    assert (loaded.layouts, loaded.cost, loaded.lower_bound, loaded.gap) == (result.layouts, 39, None, None)


def test_in_a_hall_a_bound_may_fall_short_of_a_plan_but_not_pass_it(shed):
    assert problem_of(shed).judge(100, {"mip": 99.995}).is_optimal
    assert list(problem_of(shed).judge(100, {"mip": 100.005}).contradictions) == ["mip"]
