import json
import signal
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dflp
from dflp.running import workers
from tests.support import DFLP, is_running, wait_until

FAULTS = {
    "wrong": "gave an illegal plan: layouts[0] (period '1'): 'A' and 'B' both stand at location 0",
    "wrong_on_the_way": "gave an illegal plan",
    "slow": "overran its time limit of 0.1 s",
    "hanging": "overran its time limit of 0.1 s: it had not returned",
    "hanging_later": "overran its time limit of 0.1 s: it had not returned",
    "retrying": "overran its time limit of 0.1 s",
    "endless": "overran its time limit of 0.1 s",
    "crashing": "crashed: its process ended with signal 11",
    "exiting": "crashed: its process ended with exit code 0",
    "quitting": "raised SystemExit in planted.py, line",
    "raising": "raised KeyError in planted.py, line",
    "empty": "gave no plan",
}


@pytest.mark.thorough
@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_fails_validation_and_is_saved_with_its_cause(planted, tiny, name):
    outcome = planted("validate", "tiny.json", "--methods", f"planted.py:{name}", "--time-limit", 0.1)
    cause = f"planted.py:{name} (seed 0) {FAULTS[name]}"
    assert (outcome.code, f"FAILED: {cause}" in outcome.err) == (1, True), outcome.err
    assert tiny in map(dflp.read, Path("dflp-failures").glob("*.json"))
    assert any(cause in path.read_text() for path in Path("dflp-failures").glob("*.txt"))


def test_yielded_plans_are_copied_priced_and_timed(planted):
    result = planted("solve", "tiny.json", "--method", "planted.py:improving", "--json").json
    times, costs = zip(*result["history"], strict=True)
    assert (result["method"], result["status"], costs) == ("planted.py:improving", "feasible", (47, 42, 39))
    assert result["layouts"] == [[0, 1, 2], [0, 2, 1]]
    assert min(np.diff([*times, result["seconds"]])) >= 0.03


def test_a_plan_that_is_worse_than_dflps_first_is_still_the_result(tiny):
    assert dflp.solve(tiny, lambda instance, **_: [[1, 0, 2]] * 2).cost == 47


def test_the_start_is_never_made_worse(tiny):
    assert dflp.solve(tiny, lambda instance, **_: [[1, 0, 2]] * 2, start=[[0, 1, 2]] * 2).cost == 42


@pytest.mark.thorough
@pytest.mark.parametrize(
    "plan",
    [
        np.array([[0, 1, 2], [0, 2, 1]], dtype=np.uint8),
        np.array([[0.0, 1, 2], [0, 2, 1]]),
        np.array([[0, 0], [1, 2], [2, 1]]).T,
        pd.DataFrame({"C": [2, 1], "A": [0, 0], "B": [1, 2]}),
    ],
)
def test_a_plan_may_take_any_form_that_evaluate_takes(tiny, plan):
    assert dflp.solve(tiny, lambda instance, **_: plan).layouts == [[0, 1, 2], [0, 2, 1]]


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ([[1, 2, 3]] * 2, r"layouts\[0\]\[2\] is not a location"),
        ([[0, 1, -1]] * 2, "is negative"),
        ([[0, 1, 2.5]] * 2, "not a whole number"),
        ([0, 1, 2], "must be 2 x 3"),
        (42, "expected a table of periods x departments, not 42"),
        ([[0, 1, 2], [0, 1]], "has 2 entries"),
        (([[0, 1, 2]] * 2, 42), "must be a list"),
        ([[0, 1, 2], [0, 2, 1]], "the budget so far is 4"),
    ],
)
def test_an_illegal_plan_is_named(tiny, plan, cause):
    with pytest.raises(dflp.DflpError, match=f"gave an illegal plan: .*{cause}"):
        dflp.solve(tiny.replace(budget=[0, 4]), lambda instance, **_: plan)


def test_a_function_cannot_change_the_figures_by_which_it_is_priced(tiny):
    def tampering(instance, **_):
        instance.flows.flags.writeable = True
        instance.flows[:] = 0
        return [[0, 1, 2]] * 2

    assert dflp.solve(tiny, tampering).cost == 42


def test_what_it_prints_stays_out_of_the_answer(planted):
    outcome = planted("solve", "tiny.json", "--method", "planted.py:chatty", "--json")
    assert outcome.json["cost"] == 39
    assert outcome.err == "thinking\\x1b[2J ''\nfrom compiled code\n"


def test_the_global_generators_follow_the_seed(planted):
    arguments = ("solve", "gen-dense-n9-t3-s1", "--method", "planted.py:guessing", "--json")
    together = planted(*arguments, "--runs", 3, "--threads", 1).json["runs"]
    assert planted(*arguments, "--seed", 2).json["cost"] == together[2]["cost"] != together[1]["cost"]


@pytest.mark.thorough
@pytest.mark.setback
def test_imports_and_compilation_are_not_on_its_clock(cli, write, tiny):
    write("heavy.py", "import time; time.sleep(0.8)")
    write("heavier.py", "import time; time.sleep(0.8)")
    write(
        "mine.py",
        """import heavy, time
def search(instance, *, seed, time_limit):
    import heavier, numba.core.compiler_lock
    with numba.core.compiler_lock.global_compiler_lock:
        time.sleep(0.8)
    return [[0, 1, 2]] * 2""",
    )
    assert dflp.solve(tiny, "mine.py:search", time_limit=0.3).cost == 42


@pytest.mark.thorough
def test_it_may_call_dflp_and_return_the_result(tiny):
    def wrapped(instance, *, seed, time_limit):
        return dflp.solve(instance, "tabu", seed=seed, iterations=50)

    assert dflp.solve(tiny, wrapped, time_limit=5).cost == 39


def test_a_target_stops_it(planted):
    assert planted("solve", "tiny.json", "--method", "planted.py:endless", "--target", 39, "--json").json["cost"] == 39


@pytest.mark.thorough
def test_a_program_that_it_started_ends_with_it(planted):
    assert planted("solve", "tiny.json", "--method", "planted.py:hanging_program", "--time-limit", 1).code == 1
    wait_until(lambda: not is_running(Path("started").read_text()))


@pytest.mark.thorough
@pytest.mark.parametrize("command", [("solve",), ("bench", "--no-validate", "--runs", "1", "--threads", "2")])
def test_a_hanging_function_ends_when_dflp_is_killed(planted, command):
    arguments = [*command, "tiny.json", "--method", "planted.py:hanging_later", "--time-limit", "300"]
    with subprocess.Popen([*DFLP, *arguments]) as process:
        wait_until(lambda: Path("started").exists() and Path("started").read_text())
        process.kill()
    wait_until(lambda: not is_running(Path("started").read_text()))


@pytest.mark.thorough
def test_ctrl_c_keeps_its_best_plan(cli, write, tiny):
    dflp.save("tiny.json", tiny)
    write(
        "mine.py",
        """import time
def search(instance, *, seed, time_limit):
    yield [[0, 1, 2], [0, 2, 1]]
    time.sleep(1)
    open("started", "w").close()
    time.sleep(300)""",
    )
    arguments = ["solve", "tiny.json", "--method", "mine.py:search", "--time-limit", "300", "--json"]
    with subprocess.Popen([*DFLP, *arguments], stdout=subprocess.PIPE) as process:
        wait_until(Path("started").exists)
        process.send_signal(signal.SIGINT)
        result = json.load(process.stdout)
    assert (process.returncode, result["status"], result["cost"]) == (130, "interrupted", 39)


COMPILED = """import random, numpy as np
{top}
def search(instance, *, seed, time_limit):
    {inside}
    return [np.argsort(keys(instance.n_departments))] * instance.n_periods
"""
KEYS = "import numba; keys = numba.njit(lambda n: np.random.random(n) + np.array([random.random() for _ in range(n)]))"


@pytest.mark.thorough
@pytest.mark.parametrize("where", [{"top": KEYS, "inside": ""}, {"top": "", "inside": "from lazy import keys"}])
def test_numbas_generators_follow_the_seed_too(cli, write, where):
    write("mine.py", COMPILED.format(**where))
    write("lazy.py", f"import random, numpy as np; {KEYS}")
    plant = dflp.generate(12, 1)
    together = dflp.solve(plant, "mine.py:search", runs=3, threads=1, time_limit=1000).runs
    assert dflp.solve(plant, "mine.py:search", seed=2, time_limit=1000).cost == together[2].cost != together[1].cost


LOSES_TIME = """import time, numba.core.compiler_lock
calls = []
def search(instance, *, seed, time_limit):
    calls.append(seed)
    if {when}:
        with numba.core.compiler_lock.global_compiler_lock:
            time.sleep(0.3)
        {then}
    yield [[0, 1, 2]] * 2
"""


@pytest.mark.thorough
@pytest.mark.parametrize("then", ["yield [[0, 1, 2], [0, 2, 1]]", "return"])
@pytest.mark.parametrize(("start", "costs"), [(None, [42]), ([[1, 0, 2]] * 2, [47, 42])])
def test_a_run_that_lost_time_to_the_compiler_is_made_again_and_only_that_one_counts(
    cli, write, tiny, then, start, costs
):
    write("mine.py", LOSES_TIME.format(when="len(calls) == 1", then=then))
    result = dflp.solve(tiny, "mine.py:search", time_limit=1, start=start)
    assert [cost for _, cost in result.history] == costs


@pytest.mark.thorough
@pytest.mark.setback
def test_one_that_compiles_in_every_call_is_named_in_the_campaign(cli, write, tiny):
    write("mine.py", LOSES_TIME.format(when="True", then="pass"))
    dflp.save("tiny.json", tiny)
    command = ("bench", "tiny.json", "--methods", "mine.py:search", "--runs", 1, "--bound-time", 0, "--no-validate")
    assert cli("validate", "tiny.json", "--methods", "mine.py:search", "--runs", 1).code == 0
    cli(*command)
    assert "tiny.json, mine.py:search (seed 0): mine.py:search compiles or imports in every call" in cli(*command).err


def test_its_output_is_read_rightly_whatever_the_systems_code_page(cli, write, tiny, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    write("mine.py", "def search(instance, **_):\n    print('S\u00e4ge \u951a')\n    return [[0, 1, 2]] * 2")
    dflp.save("tiny.json", tiny)
    assert cli("solve", "tiny.json", "--method", "mine.py:search").err == "S\u00e4ge \u951a\n"


@pytest.mark.thorough
def test_without_process_groups_no_shell_is_started_and_its_programs_still_end(planted, monkeypatch):
    monkeypatch.setattr(workers, "_HAS_PROCESS_GROUPS", False)
    monkeypatch.setattr(workers, "_guard_of", None)
    assert planted("solve", "tiny.json", "--method", "planted.py:hanging_program", "--time-limit", 1).code == 1
    wait_until(lambda: not is_running(Path("started").read_text()))
