"""A planner's rules: what each refuses, what each allows, and how they are stored."""

import pickle

import numpy as np
import pytest

import dflp
from dflp.data.halls.planted import planted_hall
from dflp.files.instance_json import instance_from_json, instance_to_json
from dflp.problem.kinds import problem_of
from dflp.problem.plant import fingerprint
from dflp.validation.halls.reference import HallReference

STORE = [0, 0, 4, 4]
SAW = [6, 0, 4, 2]
DOCK = [6, 6, 3, 3]
LAYOUT = [STORE, SAW, DOCK]
ALL_WALLS = ["west", "south", "east", "north"]


def yard(periods=1, hall=None, **rules):
    flows = [[[0, 5, 1], [0, 0, 2], [0, 0, 0]]] * periods
    shapes = {"areas": [16, None, 9], "sizes": {"Saw": [4, 2]}, "departments": ["Store", "Saw", "Dock"]}
    return dflp.HallInstance(flows, hall={"width": 12, "height": 10} | (hall or {}), **shapes | rules)


def broken(plant, *layouts):
    """The rules that a plan breaks. The reference, which shares no code with the check, must agree."""
    problem = problem_of(plant)
    found = [(each.rule, *each.departments) for each in problem.violations(problem.as_plan(layouts))]
    assert (HallReference(plant).price(layouts) is None) == bool(found)
    return found


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({"hall": {"aisles": [[4, 0, 2, 10]]}}, []),
        ({"hall": {"aisles": [[3.9, 0, 2, 10]]}}, [("aisles", "Store")]),
        ({"hall": {"pillars": [[1, 1, 0.5, 0.5], [3.8, 3.8, 0.5, 0.5], [10, 1, 0.5, 0.5]]}}, []),
        ({"hall": {"pillars": [[9.9, 1, 0.5, 0.5]]}}, [("pillars", "Saw")]),
        ({"hall": {"pillars": [[9.9, 1, 0.5, 0.5]]}, "initial_layout": LAYOUT}, []),
        ({"allowed": {"Dock": [[0, 0, 5, 5], [6, 6, 3, 9]]}}, []),
        ({"allowed": {"Dock": [[0, 0, 7, 10], [7, 0, 5, 10]]}}, [("allowed", "Dock")]),
        ({"walls": {"Store": ["west"], "Saw": ["north", "south"]}}, []),
        ({"walls": {"Dock": ALL_WALLS, "Saw": "east"}}, [("walls", "Saw"), ("walls", "Dock")]),
        ({"unturned": ["Saw"]}, []),
        ({"unturned": ["Saw"], "sizes": {"Saw": [2, 4]}}, [("unturned", "Saw")]),
        ({"clearance": [2, 0, 2]}, []),
        ({"clearance": [0, 2.5, 0]}, [("clearance", "Store", "Saw")]),
        ({"clearance": [0, 2.5, 0], "initial_layout": LAYOUT}, [("clearance", "Store", "Saw")]),
        ({"clearance": 2.5, "initial_layout": LAYOUT, "keep_todays_gaps": True}, []),
        (
            {"clearance": 2.5, "initial_layout": [STORE, [7, 0, 4, 2], DOCK], "keep_todays_gaps": True},
            [("clearance", "Store", "Saw")],
        ),
        (
            {"clearance": 3, "apart": [("Store", "Saw", 2.5)], "initial_layout": LAYOUT, "keep_todays_gaps": True},
            [("apart", "Store", "Saw")],
        ),
    ],
)
def test_each_rule_refuses_just_what_breaks_it(rules, expected):
    assert broken(yard(**rules), LAYOUT) == expected


def test_a_department_is_free_until_it_is_fixed():
    plant = yard(3, fixed={"Dock": [9, 7, 3, 3]}, fixed_from={"Dock": 2}, initial_layout=LAYOUT, move_costs=7)
    later = [STORE, SAW, [9, 7, 3, 3]]
    assert broken(plant, LAYOUT, later, later) == broken(plant, later, later, later) == []
    assert broken(plant, LAYOUT, LAYOUT, later) == [("fixed", "Dock")]
    assert problem_of(plant).least_spending() == 7
    windows = [plant.window(0, 1), plant.window(0, 2), plant.window(1), plant.window(2)]
    assert [(len(each.fixed), dict(each.fixed_from)) for each in windows] == [
        (0, {}),
        (1, {"Dock": "2"}),
        (1, {}),
        (1, {}),
    ]


def test_a_sentence_names_the_aisle_and_the_zone():
    names = [["Main aisle", [3, 0, 2, 10]], ["Crane", [5, 0, 7, 5]]]
    plant = yard(hall={"aisles": [[3, 0, 2, 10]], "names": names}, allowed={"Dock": [[5, 0, 7, 5]]})
    with pytest.raises(dflp.InfeasibleError) as caught:
        dflp.evaluate(plant, [LAYOUT])
    assert [each.sentence.partition(") ")[2] for each in caught.value.violations] == [
        "stands on the aisle 'Main aisle' at [3, 0, 2, 10]",
        "is not within its zone 'Crane' at [5, 0, 7, 5]",
    ]


@pytest.mark.thorough
def test_the_check_and_the_reference_agree_on_shaken_plans():
    random = np.random.default_rng(0)
    seen = set()
    for seed in range(300):
        plant, plan = planted_hall(seed, (2, 5))
        i = random.integers(plant.n_departments)
        plan[:, i, :2] += (
            random.normal(size=2)
            * random.choice([1e-6, 0.01, 0.3])
            * plant.hall.sides
            * plan[:, i, 2:].any(axis=1)[:, None]
        )
        if random.random() < 0.2:
            plan[:, i, 2:] = plan[:, i, :1:-1]
        seen |= {rule for rule, *_ in broken(plant, *problem_of(plant).as_layouts(plan))}
    assert seen >= {"aisles", "pillars", "allowed", "walls", "unturned", "clearance", "fixed"}


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"hall": {"aisles": [[12, 0, 2, 2]]}}, r"hall.aisles\[0\] lies outside"),
        ({"hall": {"pillars": [1, 1, 1, 1]}}, r"hall.pillars\[0\] must be a rectangle"),
        ({"hall": {"names": {"Crane": [0, 0, 1, 1]}}}, "hall.names must be a list like"),
        ({"allowed": {"Dock": [0, 0, 5, 5]}}, "must be a list of rectangles in a hall"),
        ({"allowed": {"Dock": []}}, "has no zone"),
        ({"allowed": {"Duck": [[0, 0, 5, 5]]}}, "Did you mean 'Dock'"),
        ({"walls": {"Dock": ["up"]}}, "must list some of west, south, east, north"),
        ({"walls": ["Dock"]}, "walls must map department names"),
        ({"unturned": ["Store"]}, "'Store' is no machine"),
        ({"unturned": "Saw"}, "must be a list of machines"),
        ({"clearance": [1, 2]}, "clearance must be 3"),
        ({"clearance": [1, -2, 0]}, r"clearance\[1\]"),
        ({"keep_todays_gaps": "no"}, "true or false"),
        ({"fixed_from": {"Dock": "1"}}, "no rectangle in fixed"),
        ({"fixed": {"Dock": DOCK}, "fixed_from": {"Dock": 0}}, "no period has the name '0'"),
    ],
)
def test_a_rule_of_the_wrong_form_is_named(rules, message):
    with pytest.raises(dflp.InputError, match=message):
        yard(**rules)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"allowed": {"Saw": [[0, 0, 3, 3]]}}, "'Saw', at 4 x 2, does not fit into any free space within its zone"),
        ({"allowed": {"Saw": [[0, 0, 2, 9]]}, "unturned": ["Saw"]}, "and unturned, does not fit"),
        ({"walls": {"Dock": ["north"]}, "hall": {"aisles": [[0, 9, 12, 1]]}}, "at the north wall"),
        ({"allowed": dict.fromkeys(["Store", "Dock"], ([0, 0, 6, 4],))}, "need an area of 25, and there is 24"),
        ({"hall": {"pillars": [[x, y, 0.2, 0.2] for x in range(12) for y in range(10)]}}, "between the pillars"),
        ({"fixed": {"Dock": DOCK}, "walls": {"Dock": ALL_WALLS}}, "does not touch an outside wall"),
        ({"walls": {"Dock": ["south"]}, "initial_layout": LAYOUT, "move_costs": 5, "budget": [4]}, "cannot stay"),
    ],
)
def test_what_plainly_cannot_fit_is_refused_with_the_reason(rules, message):
    with pytest.raises(dflp.InfeasibleError, match=message):
        yard(**rules)


@pytest.mark.parametrize(
    "rules",
    [
        {"hall": {"aisles": [[4, 0, 2, 10]]}},
        {"hall": {"pillars": [[4, 4, 1, 1]]}},
        {"allowed": {"Dock": [[6, 6, 3, 9]]}},
        {"walls": {"Dock": ["north"]}},
        {"unturned": ["Saw"]},
        {"clearance": [0, 1, 0]},
        {"keep_todays_gaps": True, "clearance": 1},
        {"fixed": {"Dock": DOCK}, "fixed_from": {"Dock": "2"}},
    ],
    ids=lambda rules: str(rules)[:20],
)
def test_each_rule_makes_format_3_and_another_fingerprint(rules):
    plant = yard(2, **rules)
    former = yard(2, **{key: rules[key] for key in list(rules)[1:] if key == "clearance"}, fixed=rules.get("fixed"))
    assert [instance_to_json(each)["format"] for each in (plant, former)] == [3, 2]
    assert fingerprint(plant) != fingerprint(former)
    assert instance_from_json(instance_to_json(plant)) == pickle.loads(pickle.dumps(plant)) == plant


def test_what_says_nothing_new_is_written_as_before():
    nothing = {"allowed": {}, "walls": {}, "unturned": [], "keep_todays_gaps": False, "fixed_from": {}}
    plant = yard(hall={"aisles": [], "pillars": []}, clearance=[1, 1, 1], **nothing)
    assert instance_to_json(plant) == instance_to_json(yard(clearance=1))
    assert (plant.clearance, instance_to_json(plant)["format"]) == (1.0, 2)


def test_names_are_stored_and_tie_no_result():
    obstacles = {"obstacles": [[10, 8, 2, 2]]}
    named = yard(hall=obstacles | {"names": [["Stair", [10, 8, 2, 2]]]})
    assert instance_from_json(instance_to_json(named)).hall.name_of((10, 8, 2, 2)) == "Stair"
    assert fingerprint(named) == fingerprint(yard(hall=obstacles))


def test_a_new_size_for_the_hall_keeps_what_stands_in_it(tmp_path):
    dflp.save(tmp_path / "yard.json", yard(hall={"aisles": [[4, 0, 2, 10]], "pillars": [[1, 1, 1, 1]]}))
    hall = dflp.read(tmp_path / "yard.json", hall="20x10").hall
    assert (hall.width, len(hall.aisles), len(hall.pillars)) == (20, 1, 1)
