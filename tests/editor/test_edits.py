"""Edits, through the server. Prices and rules are held against `dflp.evaluate` and the command line."""

import json
import random
from contextlib import suppress

import pytest

import dflp
from dflp.data.generators import small_hall, small_instance
from dflp.data.halls.aisles import tiny_hall_with_aisles
from dflp.editor import store
from tests.editor.driving import RefusedError, refused, upload


@pytest.fixture
def opened(connect):
    def open_plant(instance, layouts=None):
        dflp.save("plant.json", instance)
        client = connect("plant.json")
        if layouts is not None:
            with open("given.json", "w") as file:
                json.dump({"layouts": layouts}, file)
            client.do("load", file=upload("given.json"))
        return client

    return open_plant


@pytest.fixture
def works():
    """A and B stand 4 apart today, and C opens in the second year. B grows in the third."""
    flows = [[[0, 10, 0], [0, 0, 1], [0, 0, 0]]] * 3
    return dflp.HallInstance(
        flows,
        hall="20x10",
        areas=[[4, 4, 0], [4, 4, 4], [4, 6, 4]],
        max_aspect=2,
        move_costs=[7, 9, 11],
        initial_layout=[[0, 0, 2, 2], [4, 0, 2, 2], None],
        departments=[*"ABC"],
        periods=["2027", "2028", "2029"],
    )


LEGAL = [
    [[0, 0, 2, 2], [4, 0, 2, 2], None],
    [[0, 0, 2, 2], [4, 0, 2, 2], [10, 0, 2, 2]],
    [[0, 0, 2, 2], [4, 0, 3, 2], [10, 0, 2, 2]],
]


def texts(view):
    return {figure["key"]: figure["text"] for figure in view["figures"]}


def sentences(view):
    return [f"{fault['when']}: {fault['sentence']}" for fault in view["faults"]]


def plant_of(client):
    return dflp.read(client.save("plant.json"))


def fixture(state, area, **more):
    return {"state": state, "area": area, **more}


def test_a_place_holds_from_its_period_on_and_the_figures_follow(opened, works):
    client = opened(works, LEGAL)
    view = client.do("place", period=1, department=0, place=[2, 0, 2, 2])
    assert client.areas(0) == [[0, 0, 2, 2], [2, 0, 2, 2], [2, 0, 2, 2]]
    # A to B costs 40 + 20 + 25, and B to C 6 + 5.5. Today's layout would cost 120 + 12.
    assert texts(view) == {"cost": "112.50", "saving": "19.50", "moves": "16", "change": "−33"}
    assert [period["moves"] for period in view["periods"]] == [0, 1, 1]


def test_a_department_that_only_moves_keeps_the_sides_that_it_grows_to(opened, works):
    client = opened(works, LEGAL)
    client.do("place", period=0, department=1, place=[5, 5, 2, 2])
    assert client.areas(1) == [[5, 5, 2, 2], [5, 5, 2, 2], [5, 5, 3, 2]]
    client.do("place", period=0, department=1, place=[5, 5, 2, 3])
    assert client.areas(1) == [[5, 5, 2, 3]] * 3


def test_a_new_department_waits_beside_the_hall_from_when_it_opens(opened, works):
    client = opened(works)
    absent, waiting, _ = client.areas(2)
    assert (absent, waiting[0] > 20, waiting[2:]) == (None, True, [2, 2])
    assert any(sentence.startswith("2028 and 2029: 'C'") for sentence in sentences(client.view()))
    with refused("'C' is not there in 2027"):
        client.do("place", period=0, department=2, place=[1, 1, 2, 2])


def test_an_illegal_idea_has_a_price_and_all_its_faults_but_cannot_be_saved(opened, works):
    client = opened(works, LEGAL)
    client.do("place", period=0, department=0, place=[4, 1, 2, 2])
    view = client.do("place", period=2, department=2, place=[19, 0, 2, 2])
    assert sentences(view) == [
        "2027 to 2029: 'A' and 'B' overlap by 1",
        "2029: 'C' (2 x 2 at 19, 0) is not within the hall of 20 x 10",
    ]
    assert [place["is_faulty"] for place in client.view(1)["places"]] == [True, True, False]
    assert view["cost"] == (10 + 10 + 15) + (6 + 14.5) + (7 + 9 + 11)
    assert view["figures"][-1]["note"].endswith("against a plan that breaks rules")
    with refused("only a legal plan can be saved"):
        client.save("plan.xlsx")
    assert plant_of(client) == works


def test_equal_cells_swap_with_whoever_stands_there_in_each_period(opened, tiny):
    client = opened(tiny, [[0, 1, 2], [0, 2, 1]])
    client.do("place", period=0, department=0, place=2)
    assert dflp.load_result(client.save("plan.json"))[1].layouts == [[2, 1, 0], [2, 0, 1]]


def test_two_departments_in_one_cell_are_both_shown_and_can_be_parted(opened, tiny):
    client = opened(tiny, [[0, 0, 2]] * 2)
    assert [place["is_faulty"] for place in client.view()["places"]] == [True, True, False]
    assert client.do("place", period=0, department=1, place=1)["faults"] == []


def test_a_selected_department_shows_all_its_flows_and_only_its_routes(connect):
    plant = dflp.read("example-aisles")
    client = connect("example-aisles")
    saw = plant.departments.index("Panel saw")
    everything, own = client.view(), client.view(selected=saw)
    amounts = {(flow["source"], flow["sink"]): flow["amount"] for flow in own["flows"]}
    pairs = [pair for other in range(plant.n_departments) for pair in ((saw, other), (other, saw))]
    assert amounts == {pair: plant.flows[0][pair] for pair in pairs if plant.flows[0][pair]}
    assert 0 < len(own["routes"]) < len(everything["routes"])
    assert max(route["load"] for route in own["routes"]) <= sum(amounts.values())
    assert own["ways"] == everything["ways"]


def test_ratings_are_not_shown_as_money(opened):
    plant = dflp.Instance([[[0, 7], [0, 0]]], floor="1x3", ratings=[[0, 4], [0, 0]], currency="$")
    figures = texts(opened(plant).do("place", period=0, department=1, place=2))
    assert figures == {"cost": "$6", "moves": "$0", "closeness": "8", "total": "14", "change": "+7"}


def test_the_rounding_of_sums_is_shown_as_no_change(opened):
    """B stands between A and C, which draw it equally."""
    today = [[0.1, 0, 1, 1], [2.2, 0, 1, 1], [7.3, 0, 1, 1]]
    flows = [[[0, 0.7, 0], [0, 0, 0.7], [0, 0, 0]]]
    client = opened(dflp.HallInstance(flows, hall="9x1", areas=1, initial_layout=today))
    views = [client.do("place", period=0, department=1, place=[x / 10, 0, 1, 1]) for x in range(23, 33)]
    assert len({view["cost"] for view in views}) > 1
    assert {texts(view)[key] for view in views for key in ("saving", "change")} == {"0"}


def test_a_load_without_a_way_is_said_to_count_straight(opened):
    plant = dflp.HallInstance([[[0, 1], [0, 0]]], hall="10x4", areas=[4, 4], aisle_width=1)
    client = opened(plant, [[[0, 0, 2, 2], [8, 0, 2, 2]]])
    view = client.do("build", new=fixture("blocked", [4, 0, 1, 4]))
    assert (view["cost"], view["figures"][0]["note"]) == (8, "loads without a way count from centre to centre")


class TestPins:
    def test_in_a_hall_it_holds_from_its_period_and_earlier_edits_end_before_it(self, opened, works):
        client = opened(works, LEGAL)
        client.do("pin", period=1, department=0)
        plant = plant_of(client)
        assert (dict(plant.fixed), dict(plant.fixed_from)) == ({"A": (0, 0, 2, 2)}, {"A": "2028"})
        with refused("'A' is pinned; unpin it first"):
            client.do("place", period=2, department=0, place=[0, 4, 2, 2])
        client.do("place", period=0, department=0, place=[0, 4, 2, 2])
        assert client.areas(0) == [[0, 4, 2, 2], [0, 0, 2, 2], [0, 0, 2, 2]]
        client.do("unpin", department=0)
        assert plant_of(client) == works

    def test_two_that_cannot_hold_together_get_the_reason(self, opened, works):
        client = opened(works, LEGAL)
        client.do("place", period=0, department=0, place=[10, 1, 2, 2])
        client.do("pin", period=0, department=0)
        with refused("'C' cannot be pinned there: period '2028': among the fixed departments, 'A' and 'C' overlap"):
            client.do("pin", period=1, department=2)
        assert list(plant_of(client).fixed) == ["A"]

    def test_one_that_the_budget_cannot_pay_gets_the_reason(self, opened, tiny):
        client = opened(tiny.replace(initial_layout=[0, 1, 2], budget=[3, 0]))
        client.do("place", period=0, department=0, place=2)
        with refused("'A' cannot be pinned there: budget[0] is too small"):
            client.do("pin", period=0, department=0)
        client.do("undo")
        client.do("place", period=1, department=0, place=2)
        with refused("cost at least 4"):
            client.do("pin", period=1, department=0)

    def test_it_never_makes_a_broken_rule_legal(self, opened, works, tiny):
        client = opened(works, LEGAL)
        client.do("place", period=0, department=0, place=[0, 0, 1, 8])
        with refused("is longer than its greatest aspect of 2 allows"):
            client.do("pin", period=0, department=0)
        with refused("in 2029, 'B' (2 x 2 at 4, 0) is smaller than its area of 6"):
            client.do("pin", period=0, department=1)
        with refused("'A' is not allowed at location 2"):
            opened(tiny.replace(allowed={"A": [0, 1]}), [[2, 1, 0]] * 2).do("pin", period=0, department=0)

    def test_on_equal_cells_it_takes_the_place_of_a_zone_and_gives_that_back(self, opened, tiny):
        client = opened(tiny.replace(allowed={"A": [0, 1]}), [[1, 0, 2], [0, 1, 2]])
        client.do("pin", period=0, department=0)
        assert (dict(plant_of(client).allowed), client.areas(0)) == ({"A": (1,)}, [[1, 0, 1, 1]] * 2)
        with refused("'A' is pinned"):
            client.do("place", period=1, department=2, place=1)
        client.do("unpin", department=0)
        assert dict(plant_of(client).allowed) == {"A": (0, 1)}

    def test_on_equal_cells_a_later_one_leaves_the_earlier_periods_free(self, opened, tiny):
        client = opened(tiny, [[0, 1, 2], [1, 0, 2]])
        client.do("pin", period=1, department=0)
        assert [client.view(period)["places"][0]["is_held"] for period in (0, 1)] == [False, True]
        client.do("place", period=0, department=2, place=1)
        assert dflp.load_result(client.save("plan.json"))[1].layouts == [[0, 2, 1], [1, 0, 2]]
        with refused("'A' is pinned"):
            client.do("pin", period=0, department=2)
        assert not client.do("unpin", department=0)["places"][0]["has_pin"]


class TestFixtures:
    def test_in_a_hall_they_are_drawn_changed_and_removed(self, opened, works):
        client = opened(works, LEGAL)
        client.do("build", new=fixture("aisle", [0, 4, 20, 2]))
        client.do("build", new=fixture("pillar", [15, 1, 0.5, 0.5]))
        view = client.do("build", new=fixture("blocked", [-3, 1, 4, 2], name="Stair"))
        assert sentences(view) == [
            "2027 to 2029: 'A' (2 x 2 at 0, 0) stands on the obstacle 'Stair' at [-3, 1, 4, 2]",
        ]
        stair, aisle, _ = view["fixtures"]
        client.do("build", old=stair, new=stair | {"area": [0, 8, 2, 2], "name": "Lift"})
        assert client.do("build", old=aisle)["faults"] == []
        hall = dflp.read(client.save("plant.xlsx")).hall
        assert (hall.obstacles, hall.aisles, hall.pillars) == (((0, 8, 2, 2),), (), ((15, 1, 0.5, 0.5),))
        assert hall.names == (("Lift", (0, 8, 2, 2)),)
        with refused("has been changed meanwhile"):
            client.do("build", old=stair)

    def test_a_zone_binds_the_departments_that_it_is_for(self, opened, works):
        client = opened(works, LEGAL)
        (zone,) = client.do("build", new=fixture("zone", [0, 0, 3, 10], departments=[0]))["fixtures"]
        view = client.do("build", old=zone, new=zone | {"departments": [0, 1], "name": "Crane"})
        assert {fault["departments"][0] for fault in view["faults"]} == {1}
        assert dict(plant_of(client).allowed) == dict.fromkeys("AB", ((0, 0, 3, 10),))
        client.do("build", old=view["fixtures"][0])
        assert plant_of(client) == works

    @pytest.mark.parametrize(
        ("new", "words"),
        [
            (fixture("blocked", [0, 0, 20, 9.5]), "does not fit into any space between the obstacles"),
            (fixture("blocked", [30, 0, 1, 1]), "lies outside the hall"),
            (fixture("aisle", [1, 1, 0, 1]), "must have a width and a height above 0"),
            (fixture("zone", [0, 0, 5, 5]), "a zone needs a department"),
            (fixture("zone", [0, 0, 5, 5], departments=[-1]), "no such period or department"),
            (fixture("zone", [0, 0, 1, 1], departments=[0]), "does not fit"),
            (fixture("door", [0, 0, 1, 1]), "nothing to change of the kind 'door'"),
        ],
    )
    def test_one_that_leaves_no_plant_is_refused(self, opened, works, new, words):
        client = opened(works)
        with refused(words):
            client.do("build", new=new)
        assert not client.view()["can_undo"]

    def test_a_blocked_cell_keeps_everyone_in_place_and_is_driven_around(self, opened):
        plant = dflp.Instance(
            [[[0, 1], [0, 0]]], floor="2x3", metric="aisles", initial_layout=[0, 2], allowed={"D2": [1, 2, 5]}
        )
        client = opened(plant)
        before = client.view()
        view = client.do("build", new=fixture("blocked", [1, 1, 1, 1]))
        assert (before["cost"], view["cost"], view["places"]) == (2, 4, before["places"])
        changed = dflp.read(client.save("plant.xlsx"))
        assert [changed.locations[at] for at in changed.allowed["D2"]] == ["R1C3", "R2C3"]
        with refused("'D1' stands there"):
            client.do("build", new=fixture("blocked", [0, 1, 1, 1]))
        with refused("blocked cells cut"):
            client.do("build", new=fixture("blocked", [1, 0, 1, 1]))
        assert client.do("build", old=view["fixtures"][0])["cost"] == 2

    def test_a_zone_on_equal_cells_takes_those_whose_centres_it_covers(self, opened, tiny):
        client = opened(tiny)
        view = client.do("build", new=fixture("zone", [0.7, 0, 2.3, 1], departments=[0]))
        assert (dict(plant_of(client).allowed), len(view["faults"])) == ({"A": (1, 2)}, 1)
        client.do("build", old=view["fixtures"][0])
        assert dict(plant_of(client).allowed) == {"A": (2,)}

    def test_cells_with_the_users_own_distances_cannot_be_blocked(self, opened):
        assert opened(dflp.Instance([[[0, 1], [0, 0]]], [[0, 3], [4, 0]])).view()["tools"] == ["zone"]


def test_undo_and_redo_cover_the_plant_too_and_a_new_edit_ends_the_redoing(opened, works):
    client = opened(works, LEGAL)
    views = [client.view(), client.do("place", period=0, department=0, place=[1, 0, 2, 2])]
    views.append(client.do("build", new=fixture("blocked", [0, 8, 2, 2])))
    assert client.do("undo") == views[1] | {"can_redo": True}
    assert client.do("undo") == views[0] | {"can_redo": True}
    assert [client.do("redo") for _ in range(3)][1:] == [views[2]] * 2
    client.do("undo")
    assert not client.do("pin", period=0, department=0)["can_redo"]


def test_only_so_many_steps_are_kept_and_starting_afresh_still_works(opened, tiny, monkeypatch):
    monkeypatch.setattr(store, "MOST_STEPS", 2)
    client = opened(tiny)
    first = client.view()["places"]
    for place in (1, 2, 1, 2):
        client.do("place", period=0, department=0, place=place)
    assert [client.do("undo")["can_undo"] for _ in range(2)] == [True, False]
    assert client.view()["places"] != first
    assert client.do("restart")["places"] == first


def test_alternatives_keep_their_plant_and_compare(opened, works):
    client = opened(works, LEGAL)
    client.do("build", new=fixture("blocked", [0, 8, 2, 2]))
    kept = client.do("keep", name=" With a lift ")
    client.do("undo")
    present = client.do("place", period=0, department=0, place=[2, 0, 2, 2])
    comparison = client.ask("compare", work=client.work, period=0, names=["With a lift", None])
    left, right = comparison["views"]
    assert (left["cost"], right["cost"]) == (kept["cost"], present["cost"])
    assert (len(left["fixtures"]), len(right["fixtures"]), comparison["difference"]["text"]) == (1, 0, "−53")
    assert client.do("recall", name="With a lift")["fixtures"] == kept["fixtures"]
    assert client.do("drop", name="With a lift")["alternatives"] == []
    with refused("no alternative has that name"):
        client.do("recall", name="With a lift")


def random_edit(view, chance):
    place, other = chance.choice(view["places"]), chance.choice(view["places"])
    who = {"period": view["period"], "department": place["department"]}
    target = chance.randrange(len(view["cells"])) if view["cells"] else [*other["area"][:2], *place["area"][:1:-1]]
    area = chance.choice(view["cells"] or [other])["area"]
    new = fixture(chance.choice(view["tools"]), area, departments=[place["department"]])
    return chance.choice(
        [
            *[("place", who | {"place": target})] * 3,
            ("pin", who),
            ("unpin", {"department": place["department"]}),
            ("build", {"new": new}),
            ("build", {"old": chance.choice(view["fixtures"] or [None])}),
            ("undo", {}),
        ]
    )


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("make", [small_instance, small_hall, lambda seed: tiny_hall_with_aisles(seed, (2, 3))])
def test_after_any_edits_the_verdict_and_the_price_are_those_of_evaluate(opened, make, seed):
    client = opened(make(seed))
    chance = random.Random(seed)
    for _ in range(12):
        view = client.view(chance.randrange(len(client.view()["periods"])))
        if not view["places"]:
            continue
        verb, action = random_edit(view, chance)
        with suppress(RefusedError):
            client.do(verb, **action)
        views = [client.view(period, selected=0) for period in range(len(view["periods"]))]
        layouts = [layout_in(view) for view in views]
        try:
            assert (dflp.evaluate(plant_of(client), layouts).cost, []) == (views[0]["cost"], views[0]["faults"])
        except dflp.InfeasibleError as error:
            listed = {(t, fault["sentence"]) for fault in views[0]["faults"] for t in fault["periods"]}
            assert listed == {(violation.period, violation.sentence) for violation in error.violations}


def layout_in(view):
    """What the page draws, read back as a layout."""
    cells = [cell["area"] for cell in view["cells"]]
    areas = {place["department"]: place["area"] for place in view["places"]}
    return [cells.index(areas[i]) if cells else areas.get(i) for i in range(len(view["departments"]))]
