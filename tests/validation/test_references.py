"""What a study's costs are measured against, and how each table says so."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import dflp
from dflp.data import catalogue
from dflp.data.signatures import signature
from dflp.validation.machines import setups_of, this_machine
from tests.support import QUICKLY

pytestmark = pytest.mark.thorough

BY_SEED = """
def by_seed(instance, *, seed, time_limit, fails=None):
    assert seed != fails
    return [[0, 1, 2], [0, 2, 1]] if seed == 0 else [[0, 1, 2]] * 2
"""


@pytest.fixture
def as_published(planted, write, tiny, monkeypatch):
    """Puts `tiny`, whose optimum is 39, into the catalogue as P18. The paper claims 30 for it, and 35 for a rival."""
    sizes = {"departments": 3, "periods": 2}
    row = replace(catalogue.paper_rows()["bc-p18"], paper_cost=30, best_other=35, standing="claimed", **sizes)
    monkeypatch.setitem(catalogue.paper_rows(), "bc-p18", row)
    monkeypatch.setattr("dflp.validation.audit.rival_costs", lambda _name: {})
    dflp.save(write("copies/bc-p18.json", ""), tiny)
    write("mine.py", BY_SEED)

    def bench(methods, *options, **listed):
        entry = replace(catalogue.published()["bc-p18"], signature=signature(tiny), **{"cost": 39} | listed)
        monkeypatch.setitem(catalogue.published(), "bc-p18", entry)
        outcome = planted("bench", "copies", "--methods", methods, *QUICKLY, "--threads", 1, "--out", "out", *options)
        assert outcome.code == 0, outcome.err
        return json.loads(Path("out/summary.json").read_text()), outcome.out

    return bench


def against_known(row):
    return [row[key] for key in ("above_best_known_percent", "mean_above_best_known_percent", "runs_at_best_known")]


def test_costs_are_measured_against_the_best_known_one(as_published):
    tables, text = as_published("planted.py:staying,mine.py:by_seed,mine.py:by_seed(fails=1)")
    staying, mixed, failing = tables["results"]
    assert against_known(staying) == pytest.approx([100 * 3 / 39, 100 * 3 / 39, 0])
    assert against_known(mixed) == pytest.approx([0, 100 * 1.5 / 39, 1])
    assert against_known(failing) == [0, None, 1]
    assert [row["runs_at_best_known"] for row in tables["methods"]] == [0, 1, 1]
    for page in (text, Path("out/summary.md").read_text(), Path("out/table-results.tex").read_text()):
        assert "= 100 (best - best known) / best known" in page


def test_our_own_plan_counts_as_known_where_it_is_cheaper(as_published):
    (row,) = as_published("planted.py:staying", cost=41, our_cost=40, standing="best found")[0]["results"]
    assert (row["best_known"], row["above_best_known_percent"], row["above_best_percent"]) == (40, 5, 0)


def test_an_instance_outside_the_catalogue_has_no_known_cost(planted):
    (row,) = dflp.bench("tiny.json", "tabu", iterations=10, runs=1, bound_time=0, validate=False, threads=1)
    assert against_known(row) == [None] * 3


@pytest.mark.parametrize(
    ("listed", "bound_time", "verdict"),
    [({}, 0, "ruled out"), ({"standing": "best found"}, 0, "open"), ({"standing": "best found"}, 60, "ruled out")],
)
def test_a_cost_has_one_verdict_and_it_stands_in_the_row(as_published, listed, bound_time, verdict):
    tables, text = as_published("planted.py:staying", "--bound-time", bound_time, **listed)
    (paper,) = tables["paper"]
    assert {row["published"]: row["verdict"] for row in tables["audit"]} == {
        30: verdict,
        35: verdict,
        39: "not reached",
    }
    assert (paper["paper_verdict"], paper["best_other_verdict"]) == (verdict, verdict)
    assert tables["results"][0]["best_other_verdict"] == verdict
    assert f"35 & {verdict} & 30 & " in Path("out/table-paper.tex").read_text()
    assert {"open": "ruled out", "ruled out": "open"}[verdict] not in text
    assert "claimed" not in text


def test_each_study_prints_its_formula_and_all_share_two(planted):
    given = ("tiny.json", "--methods", "planted.py:staying,dp", "--time-limit", 1)
    assert "gap % = 100 (cost - optimum) / optimum" in planted("validate", *given).out
    outcome = planted("compare", *given, *(f"--output=table.{kind}" for kind in ("md", "tex", "txt")))
    for page in (outcome.out, *(path.read_text() for path in Path().glob("table.*"))):
        assert "= 100 (cost - reference) / cost" in page
    assert "proven gap % = 100 (best - lower bound) / best" in planted("bench", *given, "--threads", 1).out

    studies = (dflp.validate, dflp.compare, dflp.bench)
    checked, compared, benched = (study("tiny.json", given[2], time_limit=1, runs=1)[0] for study in studies)
    assert (checked["gap_percent"], compared["gap_percent"]) == pytest.approx((100 * 3 / 39, 100 * 3 / 42))
    for row in (checked, compared, benched):
        assert (row["above_best_percent"], row["proven_gap_percent"]) == pytest.approx((100 * 3 / 39, 100 * 3 / 42))


def test_the_sentence_names_the_machine_that_made_the_runs(planted, monkeypatch):
    def sentences(runs):
        arguments = ("--iterations", 10, "--bound-time", 0, "--no-validate", "--threads", 1, "--out", "out")
        return (
            planted("bench", "tiny.json", "--methods", "tabu", "--runs", runs, *arguments)
            .out.split("Setup\n")[1]
            .strip()
        )

    first = sentences(2)
    assert first.startswith(f"The runs were made on {this_machine()['processor']} (")
    assert f"each on one thread and one at a time, with dflp {dflp.__version__}, Python 3." in first
    assert json.loads(Path("out/campaign.json").read_text())["setups"][0]["sentence"] == first

    other = {"processor": "Chip & Co", "cores": 1, "system": "Darwin"}
    monkeypatch.setattr("dflp.validation.executors.this_machine", lambda: other)
    assert sentences(2) == first
    assert sentences(3).startswith("2 of the runs were made on")
    assert r"1 of the runs was made on Chip \& Co (1 logical core, Darwin)" in Path("out/setup.tex").read_text()


def test_older_runs_are_not_given_this_machine(tiny):
    (setup,) = setups_of([replace(dflp.solve(tiny, "dp"), versions={"dflp": "1.0"})])
    assert (
        setup["sentence"] == "The runs were made on a machine that was not recorded, each on one thread, with dflp 1.0."
    )
