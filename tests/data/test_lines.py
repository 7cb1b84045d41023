import numpy as np
import pytest

import dflp


def cells_walked(plant):
    """For each flow, how far it goes under the hidden plan."""
    plan = np.array(dflp.hidden_plan(plant))
    return plant.distances[plan[:, :, None], plan[:, None, :]][plant.flows > 0]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("floor", [None, "3x3", {"rows": 2, "columns": 4, "cell_size": 0.1, "blocked": [[0, 1]]}])
def test_the_hidden_plan_is_optimal(seed, floor):
    plant = dflp.generate(6, 3, kind="lines", floor=floor, seed=seed)
    assert dflp.evaluate(plant, dflp.hidden_plan(plant)).cost == pytest.approx(dflp.solve(plant, "dp").cost)


def test_strays_lead_up_to_four_cells_away():
    assert set(cells_walked(dflp.generate(400, 2, kind="lines"))) == {1}
    walked = cells_walked(dflp.generate(400, 2, kind="lines", strays=0.2, routes=40))
    assert set(walked) == {1, 2, 3, 4}
    assert 0.15 < np.mean(walked > 1) < 0.35


def test_a_share_of_the_hidden_layout_changes_in_each_period():
    plant = dflp.generate(100, 4, kind="lines", change=0.1)
    assert (np.diff(dflp.hidden_plan(plant), axis=0) != 0).sum(axis=1).tolist() == [10, 10, 10]
    assert set(cells_walked(plant)) == {1}


def test_the_name_spells_the_plant():
    plant = dflp.generate(30, 2, kind="lines", move_cost=0.5, routes=9, strays=0.00001, change=1, seed=7)
    assert plant.name == "gen-lines-n30-t2-m0.5-routes9-strays0.00001-change1-s7"
    assert dflp.read(plant.name) == plant


def test_the_smallest_plant():
    assert dflp.hidden_plan(dflp.generate(1, 2, kind="lines", strays=1, change=1)) == [[0], [0]]


def test_other_plants_have_no_hidden_plan():
    lines = dflp.generate(12, 2, kind="lines")
    for plant in (dflp.read("example"), dflp.generate(12, 2), lines.replace(flows=lines.flows[::-1])):
        with pytest.raises(dflp.InputError, match="has no hidden plan"):
            dflp.hidden_plan(plant)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "lines", "strays": 20}, "strays must be a share from 0 to 1"),
        ({"kind": "lines", "change": -1}, "change must be a finite number"),
        ({"kind": "lines", "routes": 0}, "routes must be"),
        ({"kind": "lines", "floor": "2x2"}, "only 4 locations for 6 departments"),
        ({"strays": 0.1}, "are for the kind 'lines', not 'dense'"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(dflp.InputError, match=message):
        dflp.generate(6, 2, **arguments)


@pytest.mark.parametrize(
    ("name", "flow", "fees"), [("gen-dense-n15-t5-s1", 49464, 17560), ("gen-sparse-n30-t5-m2-s1", 27971, 30190)]
)
def test_released_names_keep_their_figures(name, flow, fees):
    plant = dflp.read(name)
    assert (plant.flows.sum(), plant.move_costs.sum()) == (flow, fees)


def test_the_command_writes_the_hidden_plan(cli):
    made = cli("generate", "-n", 20, "--kind", "lines", "--hidden", "hidden.json", "-o", "plant.json")
    cost = cli("evaluate", "plant.json", "hidden.json", "--json").json["cost"]
    assert f"The hidden plan costs {cost:,}; it is optimal" in made.err
    assert "has no hidden plan" in cli("generate", "--hidden", "other.json").err
