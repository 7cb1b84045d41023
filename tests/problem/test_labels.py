"""Tables with labels are read by them, in whatever order they come."""

import numpy as np
import pandas as pd
import pytest

import dflp
from tests.support import in_fresh_python

DEPARTMENTS = ["Saw", "Drill", "Paint"]
PERIODS = ["Spring", "Autumn"]
BAYS = ["Bay1", "Bay2", "Bay10", "Bay11"]
RANDOM = np.random.default_rng(0)
PLAIN = {
    "flows": RANDOM.integers(50, size=(2, 3, 3)),
    "distances": RANDOM.integers(1, 20, size=(4, 4)),
    "move_costs": RANDOM.integers(30, size=(2, 3)),
    "move_costs_per_distance": [1, 2, 3],
    "move_cost_table": RANDOM.integers(9, size=(2, 3, 4, 4)) * (1 - np.eye(4, dtype=int)),
    "initial_layout": [2, 0, 3],
    "allowed": {"Saw": [1, 2]},
    "budget": [100, 20],
    "departments": DEPARTMENTS,
    "periods": PERIODS,
    "locations": BAYS,
}
PLANT = dflp.Instance(**PLAIN)


def frame(figures, rows, columns):
    """Sorted one way and the other, so that no axis is in the instance's order."""
    return pd.DataFrame(figures, rows, columns).sort_index().iloc[:, ::-1]


def series(figures, labels):
    return pd.Series(figures, labels).sort_index()


FLOWS = [frame(table, DEPARTMENTS, DEPARTMENTS) for table in PLAIN["flows"]]
DISTANCES = frame(PLAIN["distances"], BAYS, BAYS)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("flows", FLOWS),
        ("flows", {"Autumn": FLOWS[1], "Spring": FLOWS[0]}),
        ("flows", [FLOWS[0].astype("Int64"), PLAIN["flows"][1]]),
        ("distances", DISTANCES),
        ("distances", pd.DataFrame(PLAIN["distances"])),
        ("move_costs", frame(PLAIN["move_costs"], PERIODS, DEPARTMENTS)),
        ("move_costs", frame(PLAIN["move_costs"], PERIODS, DEPARTMENTS).T),
        ("move_costs", [series(row, DEPARTMENTS) for row in PLAIN["move_costs"]]),
        ("move_costs_per_distance", series([1, 2, 3], DEPARTMENTS)),
        ("move_cost_table", [[frame(table, BAYS, BAYS) for table in tables] for tables in PLAIN["move_cost_table"]]),
        ("initial_layout", series([2, 0, 3], DEPARTMENTS)),
        ("initial_layout", series(["Bay10", "Bay1", "Bay11"], DEPARTMENTS)),
        ("allowed", pd.Series({"Saw": [1, 2]})),
        ("budget", series([100, 20], PERIODS)),
        ("departments", pd.Index(DEPARTMENTS)),
    ],
)
def test_each_argument_is_aligned(key, value):
    assert dflp.Instance(**PLAIN | {key: value}) == PLANT


def test_a_pivot_gives_the_true_optimum():
    bays = ["Bay1", "Bay2", "Bay10"]
    ways = pd.DataFrame(
        [(a, b, abs(int(a[3:]) - int(b[3:]))) for a in bays for b in bays], columns=["a", "b", "metres"]
    )
    distances = ways.pivot(index="a", columns="b", values="metres")
    assert list(distances.index) != bays
    plant = dflp.Instance([[[0, 5], [0, 0]]], distances, locations=bays, allowed={"D1": [1]})
    assert (dflp.solve(plant).cost, dflp.solve(plant).layouts) == (5, [[1, 0]])


def test_missing_names_come_from_the_labels():
    plant = dflp.Instance({"Spring": FLOWS[0], "Autumn": FLOWS[1]}, DISTANCES, series([7, 8, 9], DEPARTMENTS))
    assert (plant.departments, plant.periods) == (("Drill", "Paint", "Saw"), ("Spring", "Autumn"))
    assert (plant.locations, plant.move_costs[1].tolist()) == (tuple(sorted(BAYS)), [8, 9, 7])
    assert dflp.solve(plant).cost == dflp.solve(dflp.Instance(PLAIN["flows"], PLAIN["distances"], [7, 8, 9])).cost


def test_one_frame_is_one_period_and_points_have_names():
    points = pd.DataFrame({"y": [0, 0, 4], "x": [0, 1, 9]}, ["c", "a", "b"])
    plant = dflp.Instance(FLOWS[0], coordinates=points, locations=["a", "b", "c"])
    assert (plant.n_periods, plant.coordinates.tolist()) == (1, [[1, 0], [9, 4], [0, 0]])


def test_plans_starts_and_candidates_are_aligned_too():
    best = dflp.solve(PLANT)
    plan = frame(best.layouts, PERIODS, DEPARTMENTS)
    assert dflp.evaluate(PLANT, plan).cost == dflp.evaluate(PLANT, plan.map(BAYS.__getitem__)).cost == best.cost
    assert dflp.solve(PLANT, "tabu", start=plan, iterations=0).cost == best.cost
    assert dflp.solve(PLANT, "dp", options=dflp.DpOptions(candidates=plan)).cost == best.cost


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("distances", DISTANCES.rename(columns={"Bay2": "Bay 2"}), "'Bay 2' is not among the locations.*'Bay2'"),
        ("flows", [FLOWS[0], FLOWS[1].drop("Saw")], r"flows\[1\] has no label for the departments 'Saw'"),
        ("flows", [FLOWS[0], FLOWS[1].rename({"Saw": "Paint"})], "has the label 'Paint' twice"),
        ("flows", [FLOWS[0].stack(), FLOWS[1]], "labels of several levels"),
        ("distances", DISTANCES.mask(DISTANCES.index.to_series() == "Bay2", axis=0), "no figure at 'Bay2', 'Bay11'"),
        ("budget", pd.Series([1, 2], ["Spring", "Winter"]), "'Winter' is not among the periods"),
        ("initial_layout", series(["Bay1", "Bay2", "Bay3"], DEPARTMENTS), "there is no location 'Bay3'"),
    ],
)
def test_labels_that_do_not_match_are_refused(key, value, message):
    with pytest.raises(dflp.InputError, match=message):
        dflp.Instance(**PLAIN | {key: value})


def test_two_orders_beside_unlabelled_flows_are_not_guessed():
    fees = pd.Series([1, 2, 3], DEPARTMENTS)
    with pytest.raises(dflp.InputError, match="different orders; give departments"):
        dflp.Instance(PLAIN["flows"], PLAIN["distances"], fees, move_costs_per_distance=fees.sort_index())


@pytest.mark.thorough
def test_pandas_is_not_needed():
    script = (
        "import sys; sys.modules['pandas'] = None; import dflp; print(dflp.solve(dflp.generate(3, 2), 'mip').status)"
    )
    assert in_fresh_python(script).stdout == "optimal\n"
