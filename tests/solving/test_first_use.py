"""Threads in a fresh process, where no library has set itself up yet."""

import json
import os

import pytest

import dflp
from tests.support import in_fresh_python, in_process

PLANT = "gen-dense-n4-t2-s1"
AT_ONCE = """
import sys, threading
from concurrent.futures import ThreadPoolExecutor
import dflp

sys.setswitchinterval(1e-5)
calls, barrier = {calls}, threading.Barrier({threads})

def make(call):
    barrier.wait()
    plant = dflp.read("{plant}")
    return eval(call).lower_bound if "bound" in call else eval(call).cost

with ThreadPoolExecutor(len(calls)) as pool:
    print(set(pool.map(make, calls)))
"""
CALLS = [
    *(f"dflp.solve(plant, '{method}', iterations=3000)" for method in ("auto", "hybrid", "tabu", "dp", "mip")),
    "dflp.solve(plant, 'dp', options=dflp.DpOptions(candidates=24))",
    "dflp.solve(plant, 'mip', options=dflp.MipOptions(formulation='compact', warm_start=True))",
    "dflp.solve_model(dflp.build_model(plant))",
    "dflp.bound(plant)",
]


@pytest.fixture(scope="module")
def optimum():
    return dflp.solve(dflp.read(PLANT), "dp").cost


@pytest.mark.thorough
@pytest.mark.parametrize("method", ["auto", "hybrid", "tabu", "dp", "mip"])
def test_runs_on_two_threads(method, optimum):
    outcome = in_process("solve", PLANT, "--method", method, "--runs", 2, "--threads", 2, "--target", optimum, "--json")
    assert (outcome.returncode, [line for line in outcome.stderr.splitlines() if "Compiling" not in line]) == (0, [])
    assert json.loads(outcome.stdout)["cost"] == optimum


@pytest.mark.thorough
@pytest.mark.parametrize("calls", [*([call] * 3 for call in CALLS), CALLS], ids=[*CALLS, "all"])
def test_calls_from_several_threads(calls, optimum):
    outcome = in_fresh_python(AT_ONCE.format(calls=calls, threads=len(calls), plant=PLANT))
    assert (outcome.stdout, outcome.stderr) == (f"{{{optimum}}}\n", "")


@pytest.mark.thorough
def test_the_first_solve_says_once_that_it_compiles_and_the_second_does_not(tmp_path):
    def solve():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return in_process("solve", "gen-dense-n9-t2-s1", "--iterations", 50, "--threads", 2, "--json", env=environment)

    first = solve()
    second = solve()
    assert (first.stderr.count("Compiling"), "only once" in first.stderr, second.stderr) == (1, True, "")
    assert json.loads(first.stdout)["layouts"] == json.loads(second.stdout)["layouts"]


@pytest.mark.thorough
def test_calls_on_a_hall_from_several_threads():
    calls = [f"dflp.solve(plant, '{method}', iterations=1000)" for method in ("auto", "hybrid", "mip")]
    # The brief search for candidates may miss the optimum, so the path gets it as a start.
    calls += ["dflp.solve(plant, 'dp', options=dflp.DpOptions(candidates=5), start=dflp.solve(plant, 'mip'))"]
    script = AT_ONCE.format(calls=calls, threads=len(calls), plant="gen-dense-n3-t1-fill0.8-s1")
    outcome = in_fresh_python(script)
    costs = json.loads(outcome.stdout.replace("{", "[").replace("}", "]") or "[]")
    assert (outcome.stderr, max(costs)) == ("", pytest.approx(min(costs), rel=1e-4))


HURRIED = """
import dflp
from dflp.models.bounds import shifted_flows
from dflp.models.bounds.multi_period.movers.kernel import work_off

ahead = []
shifted_flows.compile_ahead = lambda calls, is_urgent: ahead.extend(calls * (not is_urgent))
work_off.missing_signature = lambda arguments: "missing"
work_off.compiled_for = None
result = dflp.solve(dflp.read("example"), time_limit=4.9, threads=2)
print(result.setbacks, result.bound_method not in ("static", "shifted-flows"), work_off in dict(ahead))
"""


@pytest.mark.thorough
def test_a_short_first_solve_leaves_the_proofs_kernel_to_another_process():
    assert in_fresh_python(HURRIED).stdout == "() True True\n"
