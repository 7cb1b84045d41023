"""Whatever ends a proof or an extra solve, the plan is kept, and the user is told."""

import json
import signal
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import dflp
from dflp.cli import outputs
from dflp.models.bounds import ladder
from dflp.models.dp import graph_path
from dflp.models.mip.highs import Highs
from dflp.saving import baselines
from dflp.solving import recipes
from dflp.validation import compare
from tests.support import in_process

pytestmark = pytest.mark.setback

FAILURES = [
    (MemoryError(), "there is not enough memory"),
    (RuntimeError("can't start new thread"), "RuntimeError: can't start new thread"),
    (dflp.DflpError("HiGHS failed"), "HiGHS failed"),
]


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.thorough
@pytest.mark.parametrize(("error", "words"), FAILURES)
def test_the_default_method_keeps_its_plan_and_its_bound(monkeypatch, caplog, error, words):
    plant = dflp.generate(14, 3)
    monkeypatch.setattr(ladder._Ladder, "search", raising(error))
    with warnings.catch_warnings(action="error"):
        result = dflp.solve(plant)
    assert 0 < result.lower_bound < result.cost < dflp.solve(plant, "hybrid", iterations=0).cost
    assert result.settings["setbacks"] == [f"the proof ended early: {words}; what was found until then is kept"]
    assert words in caplog.text
    assert dflp.bound(plant).lower_bound > 0


@pytest.mark.thorough
@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
def test_a_solve_whose_proof_needs_more_memory_than_there_is(tmp_path):
    import resource

    def limit_memory():
        resource.setrlimit(resource.RLIMIT_AS, (1_000_000 * 1024,) * 2)

    arguments = ("gen-dense-n24-t3-s1", "--threads", 1, "--time-limit", 8)
    told = in_process("solve", *arguments, "-o", tmp_path / "m.json", preexec_fn=limit_memory)
    assert told.returncode == 0, told.stderr
    result = dflp.load_result(tmp_path / "m.json")[1]
    assert 0 < result.lower_bound < result.cost


@pytest.mark.thorough
def test_the_plan_is_in_the_checkpoint_before_the_proof_begins(monkeypatch, tmp_path):
    def look(run, _rungs):
        if run.proving.is_kept:
            seen.append(np.load(tmp_path / "proof.npz")["plan"].tolist() == run.best.plan.tolist())

    seen = []
    monkeypatch.setattr(recipes, "raise_bounds", look)
    dflp.solve(dflp.generate(14, 3), checkpoint=tmp_path / "proof.npz")
    assert seen == [True]


@pytest.mark.thorough
@pytest.mark.parametrize("arguments", [{}, {"method": "mip", "options": dflp.MipOptions(warm_start=True)}], ids=str)
def test_a_hall_keeps_its_plan_when_highs_dies(monkeypatch, shed, arguments):
    monkeypatch.setattr(Highs, "solve", raising(dflp.DflpError("HiGHS failed: its process was killed")))
    result = dflp.solve(shed, **arguments)
    assert (result.status, result.cost, result.bound_method) == ("feasible", pytest.approx(25.5), "packing")
    assert "its process was killed" in result.settings["setbacks"][0]


@pytest.mark.thorough
def test_an_exact_method_keeps_its_first_plan_and_validate_calls_that_a_failure(monkeypatch, tmp_path):
    def only_once(*arguments):
        monkeypatch.setattr(graph_path, "cheapest_path", raising(MemoryError()))
        return usual(*arguments)

    plant = dflp.generate(5, 3)
    usual = graph_path.cheapest_path
    monkeypatch.setattr(graph_path, "cheapest_path", only_once)
    result = dflp.solve(plant, "dp")
    assert (result.status, result.settings["setbacks"][0][:25]) == ("feasible", "the method dp ended early")
    monkeypatch.setattr(graph_path, "cheapest_path", only_once)
    (row,) = dflp.validate(plant, "dp", failures=tmp_path)
    assert (row["verdict"], "not enough memory" in row["cause"]) == ("failed", True)


@pytest.mark.thorough
def test_compare_keeps_the_other_methods_rows(monkeypatch, tiny):
    monkeypatch.setattr(graph_path, "cheapest_path", raising(MemoryError()))
    monkeypatch.setattr(compare, "prove_bound", raising(MemoryError()))
    rows = dflp.compare(tiny, "tabu,dp", iterations=100)
    assert [(row["status"], row["cost"], row["note"]) for row in rows] == [
        ("feasible", 39, None),
        ("failed", None, "there is not enough memory"),
    ]


@pytest.mark.thorough
def test_the_page_is_written_though_all_its_solves_fail(cli, monkeypatch, tiny):
    dflp.save("tiny.json", tiny)
    monkeypatch.setattr(baselines, "solve", raising(MemoryError()))
    monkeypatch.setattr(baselines, "prove_bound", raising(MemoryError()))
    told = cli("solve", "tiny.json", "--method", "tabu", "--iterations", 100, "--report", "plan.html")
    assert (told.code, told.err.count("ended early")) == (0, 3)
    assert "Set up the first layout below" in Path("plan.html").read_text(encoding="utf-8")


def test_ctrl_c_in_the_pages_solves_costs_no_output(cli, monkeypatch, tiny):
    dflp.save("tiny.json", tiny)
    monkeypatch.setattr(baselines, "solve", raising(KeyboardInterrupt()))
    monkeypatch.setattr(outputs.signal, "signal", lambda *_: signal.SIG_DFL)
    assert cli("solve", "tiny.json", "-o", "plan.html", "-o", "plan.json").code == 130
    assert json.loads(Path("plan.json").read_text())["cost"] == 39
    assert "that is proven" in Path("plan.html").read_text(encoding="utf-8")


@pytest.mark.thorough
def test_a_tradeoff_keeps_the_plans_that_it_has(cli, monkeypatch, tiny):
    def only_without_a_budget(instance, **arguments):
        return usual(instance, **arguments) if instance.budget is None else raising(MemoryError())()

    dflp.save("tiny.json", tiny)
    usual = dflp.solve
    monkeypatch.setattr("dflp.saving.tradeoff.solve", only_without_a_budget)
    told = cli("tradeoff", "tiny.json", "-o", "plans", "--json")
    assert ([point["cost"] for point in told.json["points"]], "ended early" in told.err) == ([39], True)
    assert dflp.load_result("plans/plan-1.json")[1].cost == 39
