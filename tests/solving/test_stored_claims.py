"""Stored results open whole, but claim only what stands. Those in false-bounds/ were made by dflp 1.1.0."""

import json
import shutil
from pathlib import Path

import pytest

import dflp
from tests.support import ROOT

STORED = ROOT / "tests/fixtures/format-2/false-bounds"


@pytest.mark.withdraws
@pytest.mark.parametrize(
    ("name", "reachable", "told"),
    [("false-optimal", 2, "the packing bound of dflp 1.1.0"), ("thin-departments", 61_991_887_798, "the MIP's bound")],
)
def test_a_false_optimum_of_the_last_release_is_withdrawn_and_the_rest_opens_whole(name, reachable, told):
    stored = json.loads((path := STORED / f"{name}.result.json").read_text())
    with pytest.warns(RuntimeWarning, match=f"{name}.result.json: {told}.*not proven optimal"):
        result = dflp.load_result(path)[1]
    assert (stored["status"], stored["lower_bound"] > reachable) == ("optimal", True)
    assert (result.status, result.lower_bound <= reachable) == ("feasible", True)
    kept = ("layouts", "cost", "settings", "versions", "seconds")
    assert [getattr(result, key) for key in kept] == [stored[key] for key in kept]


@pytest.mark.withdraws
def test_its_report_claims_no_proof_and_once_saved_again_it_opens_in_silence(cli):
    told = cli("report", STORED / "false-optimal.result.json", "-o", "plan.html", "-o", "new.json")
    assert (told.code, "can be too high" in told.err) == (0, True)
    assert "No plan costs less" not in Path("plan.html").read_text(encoding="utf-8")
    assert cli("report", "new.json").err == "Wrote new.html\n"


@pytest.mark.thorough
@pytest.mark.withdraws
def test_a_campaign_of_the_last_release_keeps_its_runs_and_loses_the_false_bound(cli):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    before = {path: path.read_bytes() for path in Path("campaign/runs").iterdir()}
    told = cli("bench", "false-optimal.json", "--methods", "auto", "--runs", 1, "--out", "campaign", "--json")
    (row,) = told.json["results"]
    assert (row["best"], row["lower_bound"]) == (pytest.approx(3.701), pytest.approx(2, rel=1e-4))
    assert ("2 of 2 runs are done" in told.err, "auto.0.json: the packing bound" in told.err) == (True, True)
    assert {path: path.read_bytes() for path in before} == before


def test_a_result_of_today_keeps_its_packing_bound(tmp_path, shed):
    dflp.save(tmp_path / "result.json", shed, result := dflp.solve(shed, iterations=20))
    assert (result.bound_method, dflp.load_result(tmp_path / "result.json")[1]) == ("packing", result)


EDITS = [
    {"status": "optimal"},
    {"status": "optimal", "lower_bound": 30, "bound_method": "static"},
    {"status": "optimal", "lower_bound": 39},
]


@pytest.mark.withdraws
@pytest.mark.parametrize("edit", EDITS, ids=str)
def test_an_edited_optimal_is_not_believed(tiny, write, edit):
    dflp.save(path := write("result.json", ""), tiny, dflp.solve(tiny, "tabu", iterations=100))
    write(path, json.loads(path.read_text()) | edit)
    with pytest.warns(RuntimeWarning, match="says optimal, but holds no bound that proves it"):
        result = dflp.load_result(path)[1]
    assert (result.status, result.cost, result.lower_bound) == ("feasible", 39, 30 if "bound_method" in edit else None)


@pytest.mark.withdraws
def test_nor_is_an_edited_packing_bound(shed, write):
    dflp.save(path := write("result.json", ""), shed, result := dflp.solve(shed, iterations=20))
    write(path, json.loads(path.read_text()) | {"status": "optimal", "lower_bound": result.cost})
    with pytest.warns(RuntimeWarning, match="higher than the one computed anew"):
        assert dflp.load_result(path)[1] == result


@pytest.mark.thorough
@pytest.mark.withdraws
def test_nor_is_an_edited_run_of_a_campaign(cli, write, tiny):
    dflp.save("tiny.json", tiny)
    command = ("bench", "tiny.json", "--methods", "tabu", "--iterations", 9, "--runs", 1, "--bound-time", 0)
    cli(*command, "--no-validate", "--threads", 1, "--out", "out")
    (stored,) = Path("out/runs").iterdir()
    write(stored, json.loads(stored.read_text()) | {"status": "optimal"})
    told = cli(*command, "--out", "out", "--json")
    assert (told.json["results"][0]["lower_bound"], "holds no bound" in told.err) == (None, True)
