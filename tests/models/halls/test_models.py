import re
import shutil
import subprocess
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest

import dflp
from dflp.data.generators import small_hall
from dflp.models.halls.packing_bound import packing_bound
from dflp.models.halls.refining import refined_by_lp
from tests.problem.halls.test_cost import MIRRORED, STRIPS, over_periods
from tests.support import slow_but

SEEDS = slow_but({*range(12), 13, 32} - {5, 7}, range(100))


def test_refining_makes_a_rough_plan_exact(shed):
    rough = np.array([STRIPS]) + np.random.default_rng(0).uniform(-0.2, 0.2, (1, 3, 4))
    plan, cost = refined_by_lp(shed, rough)
    assert plan == pytest.approx(np.array([STRIPS]), abs=1e-7)
    assert cost == pytest.approx(25.5)


def test_refining_keeps_those_that_stay_and_keeps_to_the_budget(shed):
    today = [[0, 0, 3, 4], [7, 0, 1, 4], [8, 0, 2, 4]]
    plant = over_periods(shed, 2, hall="10x4", initial_layout=today, move_costs_per_distance=1, budget=[5, 0])
    plan, cost = refined_by_lp(plant, np.array([[today[0], [6, 0, 1, 4], today[2]]] * 2, dtype=float))
    assert plan == pytest.approx(np.array([[today[0], [4, 0, 1, 4], today[2]]] * 2))
    assert cost == pytest.approx(2 * (9 * 3 + 5 * 4.5) + 5)


def test_refining_looks_at_the_clock_within_a_long_solve(monkeypatch):
    plant = dflp.read("gen-dense-n20-t1-fill0.8-s1")
    ticks = []
    rough = np.array(dflp.solve(plant, "hybrid", iterations=1, threads=1).layouts)
    whole = refined_by_lp(plant, rough, lambda: ticks.append("whole"))[1]
    monkeypatch.setattr("dflp.models.halls.growing_lp._PIVOTS", 20)
    assert refined_by_lp(plant, rough, lambda: ticks.append("cut"))[1] == pytest.approx(whole, rel=1e-3)
    assert ticks.count("cut") > ticks.count("whole")


def test_refining_says_when_overlap_remains(shed):
    plant = shed.replace(max_aspect=1.5)
    assert refined_by_lp(plant, np.array([STRIPS], dtype=float))[1] == np.inf


def test_the_mip_meets_the_enumeration_of_a_single_row():
    random = np.random.default_rng(3)
    flows = np.triu(random.integers(0, 9, (5, 5)), 1)
    lengths = random.integers(3, 9, 5)
    sizes = {f"D{i + 1}": [length, 2] for i, length in enumerate(lengths)}
    plant = dflp.HallInstance([flows], hall={"width": 40, "height": 2.5}, sizes=sizes, clearance=1)

    def cost(order):
        middles = np.zeros(5)
        middles[list(order)] = (lengths[list(order)] + 1).cumsum() - lengths[list(order)] / 2
        return (flows * np.abs(middles[:, None] - middles)).sum()

    result = dflp.solve(plant, "mip")
    assert (result.status, result.cost) == ("optimal", pytest.approx(min(map(cost, permutations(range(5))))))
    assert packing_bound(plant) <= result.cost


@pytest.mark.thorough
def test_the_mip_meets_the_best_refining_of_every_arrangement(shed):
    plant = shed.replace(hall="7x5", max_aspect=2, metric="euclidean")
    spots = list(product((0.5, 2.5, 4.5), (0, 1.5, 3)))
    starts = (np.array([[[*spot, 2, 2] for spot in own]]) for own in permutations(spots, 3) if own[0] <= own[1])
    best = min(found[1] for start in starts if (found := refined_by_lp(plant, start)))
    result = dflp.solve(plant, "mip")
    assert (result.status, result.cost) == ("optimal", pytest.approx(best, rel=1e-4))
    assert result.cost * (1 - 1e-4) <= result.lower_bound <= best


@pytest.mark.thorough
@pytest.mark.parametrize("seed", SEEDS)
def test_no_plan_of_the_search_goes_below_a_bound(seed):
    plant = small_hall(seed)
    proof = dflp.solve(plant, "mip", threads=1)
    found = dflp.solve(plant, "hybrid", iterations=1000, threads=1)
    assert proof.status == "optimal"
    assert max(packing_bound(plant), proof.lower_bound) <= min(found.cost, proof.cost)


@pytest.mark.thorough
def test_the_mip_knows_that_todays_rectangle_is_exempt_only_where_it_stands(shed):
    plant = shed.replace(hall="8x4", max_aspect=2, initial_layout=STRIPS)
    result = dflp.solve(plant, "mip", start=[STRIPS])
    assert result.status == "optimal"
    assert result.layouts[0][1] == STRIPS[1]
    assert dflp.solve(plant.replace(initial_layout=None), "mip").cost > result.cost * 1.01


@pytest.mark.thorough
def test_only_a_proof_says_that_no_layout_exists():
    plant = dflp.HallInstance([np.ones((3, 3))], hall="5x5", sizes={"D1": [5, 1.2], "D2": [4, 2], "D3": [3, 3]})
    with pytest.raises(dflp.InfeasibleError, match="HiGHS has proven"):
        dflp.solve(plant, "mip")
    with pytest.raises(dflp.TimeLimitError, match="there may still be one"):
        dflp.solve(plant, "hybrid", time_limit=0.2)
    assert dflp.bound(plant, time_limit=1e-9).cost is None


@pytest.mark.parametrize("metric", ["manhattan", "euclidean"])
def test_the_packing_bound_counts_the_crowding_of_a_large_hall(metric):
    plant = dflp.HallInstance([np.ones((64, 64))], hall="8x8", areas=1, max_aspect=1, metric=metric)
    grid = dflp.evaluate(plant, [[[x, y, 1, 1] for x, y in np.ndindex(8, 8)]]).cost
    assert 0.6 * grid < packing_bound(plant) < grid


def test_the_packing_bound_counts_the_queue_of_a_single_row():
    """Eight equal machines and a hub with flow to all: four stand on either side."""
    flows = np.zeros((9, 9))
    flows[0, 1:] = 1
    plant = dflp.HallInstance([flows], hall="50x3", sizes={f"D{i + 1}": [4, 2] for i in range(9)}, clearance=1)
    assert packing_bound(plant) == pytest.approx((100 + 8 * 5) / 2, rel=1e-3)
    assert 0.6 < packing_bound(plant.replace(flows=[np.ones((9, 9))])) / (2 * 5 * 120) < 1


def test_the_path_takes_the_cheapest_way_through_the_candidates_that_keeps_the_budget(shed):
    swapped = [[0, 0, 3, 4], [5, 0, 1, 4], [3, 0, 2, 4]]
    flows = [shed.flows[0], [[0, 0, 90], [0, 0, 0], [0, 0, 0]]]
    plant = over_periods(shed, 2, move_costs_per_distance=None).replace(flows=flows)
    options = dflp.DpOptions(candidates=[STRIPS, swapped, MIRRORED, [STRIPS[0]] * 3])
    result = dflp.solve(plant, "dp", options=options)
    assert (result.layouts, result.cost) == ([STRIPS, swapped], 25.5 + 6 + 225)
    assert dflp.solve(plant.replace(budget=[0, 5]), "dp", options=options).layouts == [swapped] * 2


def test_the_exported_model_is_a_close_relaxation(shed, tmp_path, cli):
    import highspy

    dflp.save("shed.json", shed)
    for name in ("model.lp", "model.mps"):
        assert cli("export", "shed.json", name).code == 0
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(name)
        highs.run()
        assert 0.99 * 25.5 < highs.getObjectiveValue() <= 25.5 + 1e-6
    with pytest.raises(dflp.InputError, match="solve a hall by solve"):
        dflp.solve_model(dflp.build_model(shed))


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"time_limit": 0.2}, "the time limit came"),
        ({"iterations": 30}, r"the limit on the iterations \(30\) came.*more iterations"),
        ({"iterations": 30, "time_limit": 100}, r"the limit on the iterations \(30\) came"),
        ({"stagnation": 30}, r"without a better plan \(30\) came.*--stagnation"),
        ({}, "the method hybrid gave up.*--time-limit"),
    ],
    ids=str,
)
def test_a_search_without_a_layout_names_what_ended_it(monkeypatch, limits, words):
    monkeypatch.setattr("dflp.heuristics.halls.schedule.usual_patience", lambda _: 30)
    plant = dflp.HallInstance([np.ones((3, 3))], hall="5x5", sizes={"D1": [5, 1.2], "D2": [4, 2], "D3": [3, 3]})
    with pytest.raises(dflp.TimeLimitError, match=words):
        dflp.solve(plant, "hybrid", **limits)


@pytest.mark.parametrize(("asked", "used"), [(5, 5), (100, 30)])
def test_the_result_records_the_candidates_that_were_allowed(cli, shed, asked, used):
    dflp.save("shed.json", shed)
    told = cli("solve", "shed.json", "--method", "dp", "--candidates", asked, "--iterations", 20, "--json")
    assert (told.json["settings"]["candidates"], "at most 30" in told.err) == (used, asked > used)


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
@pytest.mark.parametrize(("name", "flag"), [("model.mps", "--freemps"), ("model.lp", "--lp")])
@pytest.mark.parametrize(
    ("plant", "formulation", "cost"), [("tiny", "rlt", 39), ("tiny", "compact", 39), ("shed", "auto", 25.5)]
)
def test_glpk_solves_the_exported_models(cli, request, name, flag, plant, formulation, cost):
    dflp.save("plant.json", request.getfixturevalue(plant))
    cli("export", "plant.json", name, "--formulation", formulation)
    subprocess.run(["glpsol", flag, name, "-o", "solution.txt"], check=True, capture_output=True)
    objective = re.search(r"Objective: .* = (\S+) \(MINimum\)", Path("solution.txt").read_text())
    assert float(objective[1]) == pytest.approx(cost, rel=0.01)
