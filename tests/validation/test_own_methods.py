"""Users' functions in the three studies. tests/plugins has the runs themselves."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import dflp
from dflp.data.generators import FEATURES
from dflp.validation.shrinking import shrink
from tests.support import QUICKLY, featured

SEARCH = "from helper import PLAN\ndef search(instance, *, seed, time_limit): return PLAN\n"


@pytest.mark.thorough
@pytest.mark.parametrize("workers", [1, 2])
def test_failed_runs_cost_a_campaign_nothing_else(planted, tiny, workers):
    names = ["wrong", "slow", "hanging", "crashing", "raising_on_seed_1", "staying"]
    arguments = ("bench", "tiny.json", "--methods", ",".join([*(f"planted.py:{name}" for name in names), "tabu"]))
    arguments += (*QUICKLY, "--threads", workers, "--out", "out", "--json")
    tables = planted(*arguments).json
    assert [(row["runs"], row["failed"], row["best"], row["mean"]) for row in tables["results"]] == [
        *[(2, 2, None, None)] * 4,
        (2, 1, 42, None),
        (2, 0, 42, 42),
        (2, 0, 39, 39),
    ]
    assert [row["method"] for row in tables["failures"]] == [f"planted.py:{name}" for name in names[:5]]
    assert dflp.read(tables["failures"][0]["saved"]) == tiny
    (cause,) = Path("out/failures").glob("*seed_1*.1.txt")
    assert 'raise KeyError("lost")' in cause.read_text()
    again = planted(*arguments)
    assert ("14 of 14 runs are done" in again.err, again.json) == (True, tables)


@pytest.mark.thorough
def test_a_function_that_fails_the_quick_validation_does_not_stop_the_campaign(planted):
    outcome = planted("bench", "tiny.json", "--methods", "planted.py:raising,dp", "--bound-time", 0, "--json")
    assert "planted.py:raising failed the validation; the campaign goes on" in outcome.err
    assert [row["best"] for row in outcome.json["results"]] == [None, 39]


@pytest.mark.thorough
def test_a_campaign_in_which_every_run_fails_still_has_its_tables(planted):
    assert planted("bench", "tiny.json", "--methods", "planted.py:raising", *QUICKLY, "--out", "out").code == 0
    assert "raised KeyError" in Path("out/summary.txt").read_text()


@pytest.mark.thorough
@pytest.mark.parametrize("edited", ["mine.py", "helper.py"])
def test_changed_code_is_noticed_on_resuming(planted, write, edited):
    arguments = (
        "bench",
        "tiny.json",
        "--methods",
        "mine.py:search",
        *QUICKLY,
        "--threads",
        1,
        "--out",
        "out",
        "--json",
    )
    write("mine.py", SEARCH)
    write("helper.py", "PLAN = None")
    assert planted(*arguments).json["results"][0]["failed"] == 2
    write("helper.py", "PLAN = [[0, 1, 2]] * 2")
    mended = planted(*arguments)
    assert ("has changed since its runs failed" in mended.err, mended.json["results"][0]["best"]) == (True, 42)
    before = {path: path.read_bytes() for path in Path("out").rglob("*.*")}
    write(edited, Path(edited).read_text() + "\nPLAN = [[0, 1, 2], [0, 2, 1]]")
    refused = planted(*arguments)
    assert (refused.code, "mine.py:search has changed since this run was made" in refused.err) == (2, True)
    assert {path: path.read_bytes() for path in before} == before
    for path in Path().glob(refused.err.split("or delete ")[1].strip()):
        path.unlink()
    assert planted(*arguments).json["results"][0]["best"] == 39


@pytest.mark.thorough
def test_compare_gives_a_failure_its_row_and_goes_on(planted, tiny):
    rows = planted("compare", "tiny.json", "--methods", "planted.py:crashing,planted.py:staying,dp", "--json").json[
        "rows"
    ]
    assert [(row["status"], row["cost"]) for row in rows] == [("failed", None), ("feasible", 42), ("optimal", 39)]
    assert dflp.read(rows[0]["note"].split("saved as ")[1]) == tiny


@pytest.mark.thorough
def test_validate_shrinks_a_failure_to_the_least_that_shows_it(planted):
    dflp.save("plant.json", featured({"spare", "fractional"}, departments=5, periods=4))
    (row, _) = dflp.validate("plant.json", "planted.py:raising_from_3_by_2")
    small = dflp.read(row["shrunk"])
    assert (row["verdict"], small.n_departments, small.n_locations, small.n_periods) == ("failed", 3, 3, 2)
    (cause,) = Path("dflp-failures").glob("*.shrunk.*.txt")
    outcome = planted(*cause.read_text().split("To see it again: dflp ")[1].split())
    assert (outcome.code, "raised KeyError" in outcome.err) == (1, True)


def test_validate_shrinks_a_miss_too(planted):
    outcome = planted("validate", "gen-dense-n5-t3-s1", "--methods", "planted.py:staying", "--max-gap", 0, "--json")
    small = dflp.read(json.loads(outcome.out)["checks"][0]["shrunk"][0])
    assert (outcome.code, small.n_departments, small.n_periods) == (1, 3, 1)
    assert dflp.solve(small, "dp").cost < dflp.evaluate(small, [[0, 1, 2]]).cost


@pytest.mark.parametrize("rule", ["budget", "initial_layout", "move_cost_table", "allowed"])
def test_shrinking_keeps_only_the_rule_that_matters(rule):
    def rules(instance):
        given = {key: getattr(instance, key) for key in ("budget", "initial_layout", "move_cost_table", "allowed")}
        return [key for key, value in given.items() if value is not None and len(value)]

    small = shrink(featured(set(FEATURES), departments=6), lambda instance: rule in rules(instance), 60)
    assert (rules(small), small.n_departments, small.n_locations, small.n_periods) == ([rule], 2, 2, 1)


@pytest.mark.thorough
def test_the_studies_in_python_give_rows_for_pandas_and_leave_nothing_behind(cli, tiny):
    def staying(instance, *, seed, time_limit):
        return [range(instance.n_departments)] * instance.n_periods

    before = set(psutil.Process().children())
    checked = dflp.validate(iter([tiny]), [staying])
    assert pd.DataFrame(checked)[["method", "verdict", "cost", "optimum"]].values.tolist() == [
        ["staying", "passed", 42, 39],
        ["dp", "passed", 39, 39],
    ]
    assert (checked.passed, dflp.validate(staying, count=1, plain=True).passed) == (True, True)
    assert pd.DataFrame(dflp.compare([tiny, "gen-dense-n3-t2-s1"], [staying, "dp"])).shape == (4, 12)
    rows = dflp.bench(
        [tiny, tiny.replace(move_costs=9)], [staying, "dp"], runs=2, iterations=np.int64(5), validate=False
    )
    assert pd.DataFrame(rows)[["instance", "best"]].values.tolist() == [
        *(["tiny", 42], ["tiny", 39]),
        *(["tiny-2", 42], ["tiny-2", 42]),
    ]
    assert (len(rows.tables["runs"]), list(Path().iterdir())) == (6, [])
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dflp.validate(methods=["tabbu"]), "Did you mean 'tabu'"),
        (lambda: dflp.validate(methods=[]), "there is no method"),
        (lambda: dflp.validate(departments=(4, 40)), "within 1-16"),
        (lambda: dflp.validate(count=0), "count must be"),
        (lambda: dflp.compare([]), "empty"),
        (lambda: dflp.compare("example", [7]), "there is no method 7"),
        (lambda: dflp.bench([7]), "expected an instance"),
        (lambda: dflp.bench(target_gap=-1), "target_gap must be"),
        (lambda: dflp.solve(dflp.read("example"), print, iterations=5), "give it a time limit"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(dflp.InputError, match=message):
        call()
