from itertools import pairwise
from pathlib import Path

import pytest

import dflp
from dflp.problem.result import Interrupted
from tests.support import featured


@pytest.fixture
def plant(cli):
    plant = dflp.generate(6, 3, move_cost=0.3).replace(initial_layout=[5, 3, 1, 0, 2, 4])
    dflp.save("plant.json", plant)
    return plant


@pytest.mark.thorough
def test_the_curve_rises_from_today_to_the_optimum_and_each_plan_is_to_be_had(cli, plant):
    points = cli("tradeoff", "plant.json", "-o", "plans", "--report", "page.html", "--json").json["points"]
    staying = dflp.evaluate(plant, [plant.initial_layout] * 3).cost
    assert (len(points) > 3, points[0]["cost"], points[-1]["cost"]) == (True, staying, dflp.solve(plant).cost)
    assert all(low["spent"] < high["spent"] and low["saving"] < high["saving"] for low, high in pairwise(points))
    for point in points:
        for file in (point["file"], Path(point["file"]).with_suffix(".xlsx")):
            costs = cli("evaluate", "plant.json", file, "--json").json
            assert (costs["rearrangement_cost"], staying - costs["cost"]) == (point["spent"], point["saving"])
    assert Path("page.html").read_text(encoding="utf-8").count("<circle") == len(points)


@pytest.mark.thorough
@pytest.mark.parametrize("own_budget", [None, [0, 100, 100]])
def test_each_point_is_the_optimum_under_its_budget_and_the_plants_own(cli, plant, own_budget):
    dflp.save("plant.json", plant.replace(budget=own_budget))
    points = cli("tradeoff", "plant.json", "--budgets", "150,80", "--json").json["points"]
    budgets = (
        [[0, 0, 0], [0, 80, 0], [0, 100, 50], own_budget] if own_budget else [[0] * 3, [80, 0, 0], [150, 0, 0], None]
    )
    assert [point["budget"] for point in points] == [0, 80, 150, None]
    assert [point["cost"] for point in points] == [dflp.solve(plant.replace(budget=b), "dp").cost for b in budgets]


def test_where_moves_are_free_their_number_is_limited(cli, plant):
    dflp.save("plant.json", plant.replace(move_costs=0))
    points = cli("tradeoff", "plant.json", "--budgets", "2,3", "--json").json["points"]
    assert [point["moves"] for point in points[:3]] == [0, 2, 3]
    assert [point["cost"] for point in points] == [
        dflp.evaluate(plant, point["layouts"]).handling_cost for point in points
    ]


@pytest.mark.parametrize("features", [{"apart", "initial"}, {"fractional", "per-distance", "budget", "initial"}, set()])
def test_it_takes_every_kind_of_plant(cli, features):
    dflp.save("plant.json", plant := featured(features, departments=5, move_cost=0.2))
    points = cli("tradeoff", "plant.json", "--json").json["points"]
    assert points[-1]["cost"] == pytest.approx(dflp.solve(plant).cost)
    assert "#" in cli("tradeoff", "plant.json", "--points", 1).out


def test_ctrl_c_keeps_the_points_so_far(cli, plant, monkeypatch):
    solve = dflp.solve
    calls = []

    def third_is_interrupted(instance, **arguments):
        calls.append(solve(instance, **arguments))
        if len(calls) == 3:
            raise Interrupted(calls[-1])
        return calls[-1]

    monkeypatch.setattr("dflp.saving.tradeoff.solve", third_is_interrupted)
    outcome = cli("tradeoff", "plant.json", "-o", "plans")
    assert (outcome.code, len(list(Path("plans").glob("*.json")))) == (130, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["gen-dense-n4-t1-s0"], "nothing moves"),
        (["plant.json", "--budgets", "5,000"], "without separators"),
        (["plant.json", "--budgets", "-5"], "negative"),
        (["plant.json", "--report", "plant.json"], "plant.json"),
    ],
)
def test_bad_input(cli, plant, arguments, message):
    outcome = cli("tradeoff", *arguments)
    assert (outcome.code, message in outcome.err) == (2, True)


@pytest.mark.thorough
def test_python_gives_the_commands_rows_with_results_to_save(cli, plant):
    printed = cli("tradeoff", "plant.json", "--points", 2, "--json").json
    rows = dflp.tradeoff(dflp.read("plant.json"), points=2)
    keys = ("plan", "budget", "spent", "cost", "saving", "status")
    assert [[row[key] for key in keys] for row in rows] == [[row[key] for key in keys] for row in printed["points"]]
    dflp.save("least.json", rows[0]["instance"], rows[0]["result"])
    assert (dflp.load_result("least.json")[1].cost, rows[0]["against"]) == (rows[0]["cost"], printed["against"])


@pytest.mark.parametrize("arguments", [{"budgets": []}, {"budgets": "5,9"}, {"budgets": 5}, {"points": 0}])
def test_python_refuses_bad_budgets(tiny, arguments):
    with pytest.raises(dflp.InputError, match=next(iter(arguments))):
        dflp.tradeoff(tiny, **arguments)
