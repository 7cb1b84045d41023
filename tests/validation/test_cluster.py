"""Campaigns on a Dask cluster that each test starts on the loopback address."""

import json
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import dflp
from tests.support import DFLP, LONGER, QUICKLY, plans, wait_until

ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
WITHOUT_DFLP = "import sys; sys.modules['dflp'] = None"
WITHOUT_NUMPY = "import sys; sys.modules['numpy'] = None"
OLDER_DFLP = "import dflp; dflp.__version__ = '0.9'"


class Cluster:
    def __init__(self, stack):
        self.stack = stack
        self.address = None

    def start(self, *command, errors=subprocess.DEVNULL):
        process = self.stack.enter_context(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors))
        self.stack.callback(process.kill)
        return process

    def start_dask(self, role, preamble, *arguments):
        script = f"{preamble}\nfrom distributed.cli.dask_{role} import main; main()"
        return self.start(sys.executable, "-c", script, *ON_LOOPBACK, *arguments)

    def scheduler(self, preamble=""):
        self.start_dask("scheduler", preamble, "--port", "0", "--scheduler-file", "at.json")
        wait_until(lambda: Path("at.json").exists() and Path("at.json").read_text().endswith("}"))
        self.address = re.search(r"tcp://127\.0\.0\.1:\d+", Path("at.json").read_text())[0]

    def worker(self, preamble=""):
        return self.start_dask("worker", preamble, self.address, "--nthreads", "1", "--no-nanny")

    def campaign(self, arguments=LONGER):
        errors = self.stack.enter_context(Path("errors.txt").open("w"))  # noqa: SIM115
        return self.start(*DFLP, "bench", *arguments, "--scheduler", self.address, "--out", "remote", errors=errors)

    @property
    def errors(self):
        return Path("errors.txt").read_text()


@pytest.fixture
def cluster(cli):
    with ExitStack() as stack:
        yield Cluster(stack)


@pytest.mark.thorough
def test_a_cluster_gives_the_local_plans_though_workers_come_late_and_die(cli, cluster):
    assert cli("bench", *LONGER, "--threads", 1, "--out", "local").code == 0
    cluster.scheduler()
    campaign = cluster.campaign()
    wait_until(lambda: f"no workers; waiting for one. Start it with: dask worker {cluster.address}" in cluster.errors)
    doomed = cluster.worker()
    wait_until(lambda: len(list(Path("remote/runs").glob("*.json"))) >= 2)
    cluster.worker()
    doomed.kill()
    assert len(plans("remote")) < 16
    assert campaign.wait(200) == 0
    assert plans("remote") == plans("local")


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("preamble", "message"),
    [
        (WITHOUT_DFLP, "cannot load dflp"),
        (WITHOUT_NUMPY, "cannot load dflp"),
        (OLDER_DFLP, f"has dflp 0.9, but this is {dflp.__version__}"),
    ],
)
def test_an_unfit_worker_is_named_and_none_of_its_runs_kept(cluster, preamble, message):
    cluster.scheduler()
    cluster.worker(preamble)
    assert cluster.campaign().wait(100) == 1
    assert re.search(rf"the worker tcp://127\.0\.0\.1:\d+ {message}", cluster.errors)
    assert plans("remote") == {}


@pytest.mark.thorough
def test_own_functions_travel_to_workers_that_lack_their_files_and_fail_alone(planted, write, cluster):
    write("away/mine.py", "from helper import PLAN\ndef search(instance, *, seed, time_limit): return PLAN")
    write("away/helper.py", "PLAN = [[0, 1, 2], [0, 2, 1]]")
    cluster.scheduler()
    methods = "away/mine.py:search,planted.py:crashing,planted.py:hanging"
    campaign = cluster.campaign(("tiny.json", "--methods", methods, *QUICKLY))
    wait_until(lambda: "no workers" in cluster.errors)
    shutil.rmtree("away")
    cluster.worker()
    assert campaign.wait(200) == 0
    rows = json.loads(Path("remote/summary.json").read_text())["results"]
    assert [(row["best"], row["failed"]) for row in rows] == [(39, 0), (None, 2), (None, 2)]

    def in_memory(instance, *, seed, time_limit):
        return [[0, 1, 2]] * 2

    assert dflp.bench("tiny.json", in_memory, scheduler=cluster.address, bound_time=0, validate=False)[0]["best"] == 42


@pytest.mark.thorough
def test_a_package_that_a_worker_lacks_is_no_fault_of_the_function(planted, write, cluster, monkeypatch):
    write("mine.py", "import library\nfrom planted import staying")
    cluster.scheduler()
    cluster.worker()
    monkeypatch.syspath_prepend(write("here/library.py", "").parent)
    outcome = planted("bench", "tiny.json", "--methods", "mine.py:staying", *QUICKLY, "--scheduler", cluster.address)
    assert (outcome.code, list(Path().glob("*/runs/*"))) == (1, [])
    assert "on a worker of the cluster, mine.py:staying: loading it raised ModuleNotFoundError" in outcome.err


@pytest.mark.thorough
def test_a_scheduler_without_dflp_is_named(cluster):
    cluster.scheduler(WITHOUT_DFLP)
    assert cluster.campaign().wait(100) == 1
    assert f"the scheduler {cluster.address} cannot load dflp" in cluster.errors
