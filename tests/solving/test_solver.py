import _thread
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import dflp
from dflp.validation.reference import Reference

METHODS = ["auto", "hybrid", "tabu", "dp", "mip"]
EDGE_CASES = {
    "one department, one location": {"flows": [[[3]], [[4]]], "distances": [[2]]},
    "one department that should move": {
        "flows": [[[3]]] * 2,
        "distances": [[5, 1], [1, 1]],
        "initial_layout": [0],
        "move_costs": 4,
    },
    "one period": {"flows": [[[0, 1, 5], [0, 0, 1], [0, 0, 0]]], "floor": "1x3"},
    "no flows": {"flows": np.zeros((2, 3, 3)), "floor": "2x2", "move_costs": 1},
    "no distances": {"flows": np.ones((2, 3, 3)), "distances": np.zeros((3, 3)), "move_costs_per_distance": 10**10},
    "beyond floats": {"flows": 10**15 + np.arange(18).reshape(2, 3, 3) % 5, "floor": "1x3", "move_costs": 1},
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", EDGE_CASES)
def test_edge_cases(case, method):
    instance = dflp.Instance(**EDGE_CASES[case])
    result = dflp.solve(instance, method, iterations=2000)
    optimum = Reference(instance).enumerate()
    assert result.cost == dflp.evaluate(instance, result.layouts).cost
    assert (result.lower_bound or 0) <= optimum
    if (case, method) == ("beyond floats", "mip"):  # HiGHS cannot tell these plans apart, and must not claim to
        assert result.status == "feasible"
    else:
        assert result.cost == optimum
    assert dflp.bound(instance).lower_bound == optimum


@pytest.mark.parametrize("method", ["tabu", "hybrid"])
def test_each_stopping_rule(method):
    instance = dflp.generate(12, 3)
    assert dflp.solve(instance, method, iterations=777).iterations == 777
    best = dflp.solve(instance, method, stagnation=3000, threads=1)
    assert best.iterations >= 3000
    assert best.status == "feasible"
    early = dflp.solve(instance, method, target=best.cost * 1.05, threads=1)
    assert early.cost <= best.cost * 1.05
    assert early.iterations < best.iterations
    assert dflp.solve(instance, method, time_limit=0.05).seconds >= 0.05


@pytest.mark.thorough
@pytest.mark.parametrize("method", METHODS)
def test_a_start_is_never_made_worse(method):
    instance = dflp.generate(8, 3)
    start = dflp.solve(instance, "dp")
    assert dflp.solve(instance, method, start=start, iterations=3, time_limit=0.05).cost == start.cost


def test_runs_are_the_single_runs_of_consecutive_seeds():
    instance = dflp.generate(15, 4)
    costs = [dflp.solve(instance, "tabu", iterations=50, seed=seed).cost for seed in range(3, 8)]
    result = dflp.solve(instance, "tabu", iterations=50, seed=3, runs=5, threads=2)
    assert [run.cost for run in result.runs] == costs
    assert (result.cost, result.mean_cost, result.worst_cost) == (min(costs), pytest.approx(np.mean(costs)), max(costs))
    assert result.iterations == 250


def test_auto_proves_what_it_can_and_bounds_the_rest(tiny):
    assert (dflp.solve(tiny).method, dflp.solve(tiny).status, dflp.solve(tiny).cost) == ("dp", "optimal", 39)
    result = dflp.solve(dflp.generate(30, 3), iterations=500)
    assert (result.method, result.status) == ("hybrid", "feasible")
    assert 0 < result.gap < 0.5


@pytest.mark.thorough
def test_rearranging_pays_in_the_example():
    result = dflp.solve(dflp.read("example"), time_limit=200)
    assert (result.cost, result.status) == (2_020_500, "optimal")
    assert result.cost < dflp.solve(dflp.read("example").replace(move_costs=10**7), "hybrid", iterations=5000).cost


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("auto", None),
        (
            "tabu",
            dflp.TabuOptions(tenure_min=np.int64(2), tenure_max=np.int8(5), alpha=np.float32(1), penalty=np.True_),
        ),
        ("dp", dflp.DpOptions(candidates=np.int64(3))),
        ("mip", dflp.MipOptions(warm_start=np.False_)),
    ],
)
def test_numpy_numbers_give_a_result_that_can_be_saved(tiny, tmp_path, method, options):
    whole = dict.fromkeys(("time_limit", "iterations", "stagnation", "target", "seed"), np.int64(30))
    result = dflp.solve(tiny, method, runs=np.int32(1), threads=np.int8(1), options=options, **whole)
    dflp.save(tmp_path / "result.json", tiny, result)
    assert dflp.load_result(tmp_path / "result.json")[1].settings == result.settings


@pytest.mark.thorough
def test_solves_may_run_in_several_threads():
    instance = dflp.generate(5, 3)
    with ThreadPoolExecutor(5) as pool:
        results = list(pool.map(lambda method: dflp.solve(instance, method, iterations=5000), METHODS * 2))
    assert len({result.cost for result in results}) == 1


@pytest.mark.parametrize("method", ["tabu", "hybrid"])
def test_ctrl_c_gives_the_plan_and_stops_a_loop(method):
    instance = dflp.generate(30, 5)
    finished = []
    first_cost = dflp.solve(instance, method, iterations=0).cost

    def interrupt_once_better(progress):
        if progress.cost < 0.97 * first_cost:
            _thread.interrupt_main()

    with pytest.raises(KeyboardInterrupt) as caught:
        finished.extend(dflp.solve(instance, method, time_limit=100, progress=interrupt_once_better) for _ in range(3))
    result = caught.value.result
    assert (finished, result.status) == ([], "interrupted")
    assert result.cost == dflp.evaluate(instance, result.layouts).cost < 0.97 * first_cost


@pytest.mark.parametrize(
    "arguments",
    [
        {"method": "tabbu"},
        {"time_limit": 0},
        {"time_limit": math.nan},
        {"iterations": -1},
        {"iterations": 1.5},
        {"seed": -1},
        {"runs": 0},
        {"threads": 10**6},
        {"start": [[0]]},
        {"options": dflp.TabuOptions()},
        {"target": "low"},
    ],
    ids=str,
)
def test_bad_arguments_are_refused(tiny, arguments):
    with pytest.raises(dflp.InputError, match=next(iter(arguments))):
        dflp.solve(tiny, **arguments)
