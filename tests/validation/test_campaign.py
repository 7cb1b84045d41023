import hashlib
import json
import subprocess
from pathlib import Path

import pytest

import dflp
from dflp.validation import outputs
from dflp.validation.audit import verdict
from dflp.validation.campaign import Campaign, Entry
from dflp.validation.tasks import Effort, Task, perform
from tests.support import DFLP, LONGER, plans, wait_until

BRIEF = ("--iterations", 300, "--runs", 2, "--bound-time", 0, "--no-validate", "--threads", 1)


@pytest.mark.thorough
def test_a_campaign_keeps_every_plan_and_writes_its_tables(cli):
    tables = cli("bench", "gen-dense-n6-t3-s1", "--iterations", 2000, "--threads", 1, "--out", "out", "--json").json
    optimum = dflp.solve(dflp.read("gen-dense-n6-t3-s1"), "dp").cost
    assert [(row["runs"], row["best"], row["proven_gap_percent"]) for row in tables["results"]] == [(5, optimum, 0)] * 2
    assert [row["best_results"] for row in tables["methods"]] == [1, 1]
    assert {"summary.csv", "summary.md", "summary.json", "convergence.png", "gaps.png"} <= {
        path.name for path in Path("out").iterdir()
    }
    assert {path.name for path in Path("out").glob("*.*")} <= {"campaign.json", *outputs._SUMMARY_FILES}
    run = json.loads(Path("out/runs/gen-dense-n6-t3-s1.tabu.4.json").read_text())
    assert (run["seed"], run["versions"]["dflp"], run["settings"]["iterations"]) == (4, dflp.__version__, 2000)


@pytest.mark.thorough
def test_a_campaign_refuses_other_limits_and_other_figures(cli):
    Path("set").mkdir()
    dflp.save("set/a.json", dflp.generate(5, 2))
    assert cli("bench", "set", *BRIEF).code == 0
    assert "has iterations 300, not 400" in cli("bench", "set", *BRIEF, "--iterations", 400).err
    dflp.save("set/a.json", dflp.generate(5, 2, seed=1))
    assert "made on other figures" in cli("bench", "set", *BRIEF).err


@pytest.mark.thorough
@pytest.mark.parametrize("how", [("--files", "mine"), ("--map", "which.csv")])
def test_own_copies_give_the_papers_table(cli, write, how, monkeypatch):
    monkeypatch.setenv("DFLP_DATA", "nowhere")
    write("which.csv", "problem,file\nP02,mine/p2.txt\n")
    write("mine/p2.txt", "6 5\n" + " ".join(map(str, [*dflp.generate(6, 5).flows.ravel(), *[50] * 6])))
    tables = cli("bench", "balakrishnan-cheng", *how, *BRIEF, "--json").json
    (row,) = tables["paper"]
    assert (row["instance"], row["paper_cost"]) == ("bc-p02", 104834)
    assert row["our_deviation_percent"] == pytest.approx(100 * (104834 - row["our_best"]) / row["our_best"])
    assert len(tables["missing"]) == 31


def test_a_copy_of_the_wrong_size_is_refused(cli, write):
    dflp.save(write("mine/P17.json", ""), dflp.generate(6, 5))
    assert "but bc-p17 has 15 and 5" in cli("bench", "balakrishnan-cheng", "--files", "mine", *BRIEF).err


def test_runs_keep_the_file_names_of_the_first_release():
    name = "hall\u202a.json"  # Windows puts such marks into copied names
    task = Task(name, dflp.generate(3, 1), "tabu-plain", 4, Effort(1, None, 0))
    assert task.file_name == f"hall__json-{hashlib.sha256(name.encode()).hexdigest()[:8]}.tabu-plain.4.json"


def test_a_workers_run_on_other_figures_is_not_kept(tmp_path, tiny):
    campaign = Campaign(tmp_path, [Entry("tiny", tiny)], ["dp"], range(1), Effort(1, None, 0))
    with pytest.raises(dflp.InputError, match="made on other figures"):
        campaign.complete(
            campaign.resume(), lambda tasks: ((task, perform(task) | {"fingerprint": "0"}) for task in tasks)
        )
    assert plans(tmp_path) == {}


def test_verdicts():
    assert [verdict(claim, 100, 90) for claim in (101, 100, 95, 90, 89)] == [
        "beaten",
        "reproduced",
        "open",
        "open",
        "ruled out",
    ]


@pytest.mark.thorough
def test_a_killed_campaign_resumes_without_repeating_a_run(cli):
    with subprocess.Popen(
        [*DFLP, "bench", *LONGER, "--threads", "2", "--out", "killed"], stdout=subprocess.DEVNULL
    ) as process:
        wait_until(lambda: len(list(Path("killed/runs").glob("*.json"))) >= 3)
        process.kill()
    before = {path: path.stat().st_mtime_ns for path in Path("killed/runs").glob("*.json")}
    assert len(before) < 16
    assert f"{len(before)} of 16 runs are done" in cli("bench", *LONGER, "--threads", 1, "--out", "killed").err
    assert {path: path.stat().st_mtime_ns for path in before} == before
    assert len(plans("killed")) == 16
