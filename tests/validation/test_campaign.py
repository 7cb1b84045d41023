import json
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import dflp
from dflp.validation.summary import verdict
from tests.support import DFLP, wait_until

BRIEF = ("--iterations", 300, "--runs", 2, "--bound-time", 0, "--no-validate", "--threads", 1)
LONGER = (
    "gen-dense-n20-t4-s1,gen-sparse-n20-t4-s1",
    "--iterations",
    "30000",
    "--runs",
    "4",
    "--bound-time",
    "0",
    "--no-validate",
)


def plans(folder):
    return {path.name: json.loads(path.read_text())["layouts"] for path in Path(folder, "runs").glob("*.json")}


def test_a_campaign_keeps_every_plan_and_writes_its_tables(cli):
    tables = cli("bench", "gen-dense-n6-t3-s1", "--iterations", 2000, "--threads", 1, "--out", "out", "--json").json
    optimum = dflp.solve(dflp.read("gen-dense-n6-t3-s1"), "dp").cost
    assert [(row["runs"], row["best"], row["proven_gap_percent"]) for row in tables["results"]] == [(5, optimum, 0)] * 2
    assert [row["best_results"] for row in tables["methods"]] == [1, 1]
    assert {"summary.csv", "summary.md", "summary.json", "convergence.png", "gaps.png"} <= {
        path.name for path in Path("out").iterdir()
    }
    run = json.loads(Path("out/runs/gen-dense-n6-t3-s1.tabu.4.json").read_text())
    assert (run["seed"], run["versions"]["dflp"], run["settings"]["iterations"]) == (4, dflp.__version__, 2000)


def test_a_campaign_refuses_other_limits_and_other_figures(cli):
    Path("set").mkdir()
    dflp.save("set/a.json", dflp.generate(5, 2))
    assert cli("bench", "set", *BRIEF).code == 0
    assert "has iterations 300, not 400" in cli("bench", "set", *BRIEF, "--iterations", 400).err
    dflp.save("set/a.json", dflp.generate(5, 2, seed=1))
    assert "made on other figures" in cli("bench", "set", *BRIEF).err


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


def test_verdicts():
    assert [verdict(claim, 100, 90) for claim in (101, 100, 95, 90, 89)] == [
        "beaten",
        "reproduced",
        "open",
        "open",
        "ruled out",
    ]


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


def test_a_cluster_gives_the_local_plans_though_a_worker_dies(cli):
    assert cli("bench", *LONGER, "--threads", 1, "--out", "local").code == 0
    with ExitStack() as stack:

        def start(*command):
            process = stack.enter_context(
                subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        on_loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        start(
            sys.executable,
            "-m",
            "distributed.cli.dask_scheduler",
            *on_loopback,
            "--port",
            "0",
            "--scheduler-file",
            "at.json",
        )
        wait_until(lambda: Path("at.json").exists() and Path("at.json").read_text().endswith("}"))
        address = re.search(r"tcp://127\.0\.0\.1:\d+", Path("at.json").read_text())[0]
        worker = (
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            *on_loopback,
            "--nthreads",
            "1",
            "--no-nanny",
        )
        doomed = start(*worker)
        campaign = start(*DFLP, "bench", *LONGER, "--scheduler", address, "--out", "remote")
        wait_until(lambda: len(list(Path("remote/runs").glob("*.json"))) >= 2)
        start(*worker)
        doomed.kill()
        assert len(plans("remote")) < 16
        assert campaign.wait(200) == 0
    assert plans("remote") == plans("local")
