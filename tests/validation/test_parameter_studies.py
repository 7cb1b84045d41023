"""Labels and arguments in the three studies, and what a campaign does when it is resumed in another way."""

import dataclasses
import json
import shlex
from pathlib import Path

import pytest

import dflp
from tests.support import QUICKLY

pytestmark = pytest.mark.thorough

BRIEF = ("--iterations", 100, "--runs", 2, "--no-validate", "--threads", 1)
UNBOUNDED = (*BRIEF, "--bound-time", 0, "--out", "out")
SHIFTED = """
def shifted(instance, *, seed, time_limit, by, spoiled=()):
    assert not spoiled or spoiled.pop()
    n = instance.n_departments
    return [[(i + by) % n for i in range(n)]] * instance.n_periods
"""


@pytest.fixture
def study(planted, write):
    write("mine.py", SHIFTED)
    return planted


def stored_runs():
    return {path.name: path.stat().st_mtime_ns for path in Path("out/runs").iterdir()}


def test_a_label_is_the_method_in_every_table_of_every_study(study, tiny):
    methods = "short=tabu(tenure_min=2,tenure_max=4),mine.py:shifted(by=0),one=mine.py:shifted(by=1),proof=dp"
    names = ["short", "mine.py:shifted(by=0)", "one", "proof"]
    costs = [39, *(dflp.evaluate(tiny, [plan] * 2).cost for plan in ([0, 1, 2], [1, 2, 0])), 39]
    checked = dflp.validate("tiny.json", methods, runs=1, time_limit=1)
    compared = dflp.compare("tiny.json", methods, time_limit=1, iterations=50)
    for rows in (checked, compared):
        assert [(row["method"], row["cost"]) for row in rows] == list(zip(names, costs, strict=True))
    assert list(checked.tables["checks"][0]["proofs"]) == ["enumeration", "proof"]

    tables = study("bench", "tiny.json", "--methods", methods, *UNBOUNDED, "--json").json
    assert [(row["method"], row["best"]) for row in tables["results"]] == list(zip(names, costs, strict=True))
    assert all([row["method"] for row in tables[key]] == names for key in ("methods", "ranks"))
    run = json.loads(Path("out/runs").joinpath(next(name for name in stored_runs() if ".one." in name)).read_text())
    assert (run["method"], run["settings"]["arguments"]) == ("one", {"by": 1})
    assert json.loads(Path("out/campaign.json").read_text())["calls"]["short"] == "tabu(tenure_max=4,tenure_min=2)"


def test_a_dictionary_gives_labels(tiny):
    def stay(instance, *, seed, time_limit):
        return [[0, 1, 2]] * 2

    rows = dflp.compare(tiny, {"a, b = c": "tabu(alpha=1,beta=2)", "mine": stay}, iterations=50, proof_time=0)
    assert [(row["method"], row["cost"]) for row in rows] == [("a, b = c", 39), ("mine", 42)]


def test_each_run_gets_arguments_that_no_earlier_run_has_changed(study):
    assert dflp.solve(dflp.read("tiny.json"), "mine.py:shifted(by=0,spoiled=[0,1])", runs=3, threads=1).cost == 42


def test_the_command_that_shows_a_failure_again_has_the_arguments(study):
    study("compare", "tiny.json", "--methods", "bad=mine.py:shifted(by='x')", "--time-limit", 1)
    (cause,) = Path("dflp-failures").glob("*.bad.0.txt")
    command = shlex.split(cause.read_text().partition("To see it again: dflp ")[2])
    assert "raised TypeError in mine.py, line 5" in study(*command).err


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("a=tabu(tenure_min=2)", "a=tabu(tenure_min=3)"),
        ("a=tabu(tenure_min=2)", "a=tabu"),
        ("a=tabu", "a=hybrid"),
        ("a=mine.py:shifted(by=0)", "a=mine.py:shifted(by=1)"),
        ("a=planted.py:staying", "a=planted.py:guessing"),
        ("a=planted.py:staying", "a=tabu"),
    ],
)
def test_a_change_under_one_label_is_noticed(study, first, second):
    assert study("bench", "tiny.json", "--methods", first, *UNBOUNDED).code == 0
    before = stored_runs()
    for spelling in ("tiny.json", "./tiny.json"):
        outcome = study("bench", spelling, "--methods", second, *UNBOUNDED)
        assert (outcome.code, "a has changed, from " in outcome.err, stored_runs()) == (2, True, before)


def test_failed_runs_are_made_again_with_other_arguments(study):
    for argument, failed in (("'x'", 2), ("1", 0)):
        methods = ("--methods", f"a=mine.py:shifted(by={argument})")
        assert (
            study("bench", "tiny.json", *methods, *QUICKLY, "--threads", 1, "--json").json["results"][0]["failed"]
            == failed
        )


def test_no_spelling_repeats_a_run(study):
    first = "a=tabu(alpha=1,beta=2),mine.py:shifted(by=1)"
    costs = [
        row["mean"]
        for row in study("bench", "tiny.json", "--methods", first, *BRIEF, "-o", "out", "--json").json["results"]
    ]
    before = stored_runs()
    for instance, methods in (
        ("./tiny.json", first),
        (Path("tiny.json").resolve(), first),
        ("out/../tiny.json", "b=tabu(beta=2, alpha=1),./mine.py:shifted( by=1 )"),
    ):
        outcome = study("bench", instance, "--methods", methods, *BRIEF, "-o", "out", "--json")
        assert ("5 of 5 runs are done" in outcome.err, stored_runs()) == (True, before)
        assert [row["mean"] for row in outcome.json["results"]] == costs


def test_the_usual_folder_does_not_depend_on_the_spelling(study):
    dflp.save("other.json", dflp.generate(4, 2))
    study("bench", "tiny.json,other.json", *BRIEF, "--bound-time", 0)
    assert "8 of 8 runs are done" in study("bench", "./tiny.json,./other.json", *BRIEF, "--bound-time", 0).err


def test_only_the_same_figures_share_runs(study):
    dflp.save("other.json", dflp.generate(4, 2))
    study("bench", "tiny.json", *UNBOUNDED)
    assert "Resuming" not in study("bench", "other.json", *UNBOUNDED).err
    assert len(stored_runs()) == 8


def test_a_bound_is_added_to_a_finished_campaign_and_improved(cli, monkeypatch):
    limits = []

    def prove_bound(instance, seconds, threads):
        """Stands in for the bounds, so that what they prove does not depend on the machine's speed."""
        limits.append(seconds)
        claims = {"lower_bound": {2: 20, 8: 80, 9: 30}[seconds], "bound_method": "spectral"}
        return dataclasses.replace(dflp.solve(instance, "tabu", iterations=1), **claims)

    def bound_after(seconds):
        tables = cli("bench", "gen-dense-n8-t2-s1", *BRIEF, "--out", "out", "--bound-time", seconds, "--json").json
        return tables["results"][0]["lower_bound"]

    monkeypatch.setattr("dflp.validation.tasks.prove_bound", prove_bound)
    assert bound_after(0) is None
    searches = stored_runs()
    assert [bound_after(seconds) for seconds in (2, 2, 8, 4, 0, 9)] == [20, 20, 80, 80, 80, 80]
    assert (limits, searches.items() <= stored_runs().items()) == ([2, 8, 9], True)


def test_a_proven_optimum_is_not_proven_again(study):
    study("bench", "tiny.json", *BRIEF, "--out", "out", "--bound-time", 60)
    outcome = study("bench", "tiny.json", *BRIEF, "--out", "out", "--bound-time", 90, "--json")
    assert ("5 of 5 runs are done" in outcome.err, outcome.json["results"][0]["lower_bound"]) == (True, 39)
