import numpy as np
import pytest

import dflp
from dflp.data.generators import small_hall
from dflp.validation.halls.reference import HallReference

STRIPS = [[0, 0, 3, 4], [3, 0, 1, 4], [4, 0, 2, 4]]
MIRRORED = [[3, 0, 3, 4], [2, 0, 1, 4], [0, 0, 2, 4]]


def over_periods(plant, count, **changes):
    plain = {"areas": plant.areas[0], "max_aspect": plant.max_aspect[0], "min_side": None, "periods": None}
    moves = {"move_costs": [1, 2, 4], "move_costs_per_distance": [10, 20, 40]}
    return plant.replace(flows=np.repeat(plant.flows, count, axis=0), **plain | moves | changes)


def test_handling_is_between_centres(shed):
    assert dflp.evaluate(shed, [STRIPS]).cost == 25.5
    stacked = [[0, 0, 3, 4], [3, 0, 3, 4 / 3], [3, 4 / 3, 3, 8 / 3]]
    assert dflp.evaluate(shed, [stacked]).cost == pytest.approx(9 * (3 + 4 / 3) + 5 * 2)
    assert dflp.evaluate(shed.replace(metric="euclidean"), [stacked]).cost == pytest.approx(9 * np.hypot(3, 4 / 3) + 10)


def test_a_move_pays_its_fee_and_the_shift_of_its_centre(shed):
    costs = dflp.evaluate(over_periods(shed, 3, initial_layout=MIRRORED), [STRIPS, STRIPS, MIRRORED])
    assert costs.rearrangement_by_period == (7 + 30 + 20 + 160, 0, 217)


def test_a_change_of_shape_alone_is_a_move_and_a_smaller_area_is_none():
    plant = dflp.HallInstance([[[0]]] * 2, hall="4x4", areas=[[8], [4]], move_costs=5, move_costs_per_distance=9)
    assert dflp.evaluate(plant, [[[0, 1, 4, 2]], [[1, 0, 2, 4]]]).cost == 5
    assert dflp.evaluate(plant, [[[0, 1, 4, 2]], [[0, 1, 4, 2]]]).cost == 0


def test_coming_and_going_are_free_and_flows_of_the_absent_do_not_count(shed):
    plant = over_periods(
        shed, 3, areas=[[12, 4, 8], [12, 4, 0], [12, 4, 8]], hall="9x4", initial_layout=[None, *STRIPS[1:]]
    )
    costs = dflp.evaluate(plant, [STRIPS, [*STRIPS[:2], None], [*STRIPS[:2], [7, 0, 2, 4]]])
    assert (costs.rearrangement_cost, costs.handling_by_period) == (0, (25.5, 18, 18 + 22.5))
    with pytest.raises(dflp.InfeasibleError, match=r"layouts\[1\].*'C' is absent"):
        dflp.evaluate(plant, [STRIPS] * 3)


@pytest.mark.parametrize(
    ("changes", "layout", "words"),
    [
        ({}, [[-0.01, 0, 3, 4], *STRIPS[1:]], "'A' .* is not within the hall"),
        ({}, [[0.5, 0, 3, 4], *STRIPS[1:]], "'A' and 'B' overlap by 0.5"),
        ({}, [[0, 0, 2.99, 4], *STRIPS[1:]], "smaller than its area of 12"),
        ({}, [None, *STRIPS[1:]], "'A' has no rectangle"),
        ({"max_aspect": 3.9}, STRIPS, "'B' .* greatest aspect of 3.9"),
        ({"min_side": 1.1}, STRIPS, "'B' .* least side of 1.1"),
        ({"sizes": {"B": [2, 2]}}, STRIPS, "'B' .* must measure 2 x 2"),
        ({"fixed": {"C": MIRRORED[2]}}, STRIPS, r"'C' .* is fixed at \[0, 0, 2, 4\]"),
        ({"hall": "9x4", "clearance": 0.5, "length_unit": "m"}, STRIPS, "'A' and 'B' are 0 m apart, .* least 0.5 m"),
        ({"hall": "9x4", "apart": [["A", "C", 2]]}, STRIPS, "'A' and 'C' are 1 apart"),
        ({"hall": {"width": 9, "height": 4, "obstacles": [[5, 3, 1, 1]]}}, STRIPS, "'C' .* stands on the obstacle"),
        ({"initial_layout": MIRRORED, "move_costs": 2, "budget": [5]}, STRIPS, "moves cost 6 by then"),
    ],
)
def test_each_broken_rule_is_named(shed, changes, layout, words):
    plant = shed.replace(**changes)
    with pytest.raises(dflp.InfeasibleError, match=words):
        dflp.evaluate(plant, [layout])
    assert HallReference(plant).price([layout]) is None


@pytest.mark.parametrize(
    "changes", [{"initial_layout": STRIPS}, {"sizes": {"B": [4, 1]}}, {"fixed": {"B": STRIPS[1]}}], ids=str
)
def test_todays_rectangles_machines_and_fixed_departments_have_no_shape_limits(shed, changes):
    assert dflp.evaluate(shed.replace(max_aspect=2, min_side=1.5, **changes), [STRIPS]).cost == 25.5


def test_lengths_are_compared_to_a_millionth_of_the_hall(shed):
    plant = shed.replace(initial_layout=STRIPS, move_costs=100)
    assert dflp.evaluate(plant, [[[5e-6, 0, 3, 4], *STRIPS[1:]]]).rearrangement_cost == 0
    with pytest.raises(dflp.InfeasibleError):
        dflp.evaluate(plant, [[[7e-6, 0, 3, 4], *STRIPS[1:]]])


@pytest.mark.parametrize(
    "layouts",
    [STRIPS, [[0, 1, 2]], [STRIPS[:2]], [[[0, 0, 3], *STRIPS[1:]]], [[[0, 0, -3, 4], *STRIPS[1:]]], "x"]
    + [[[[bad, 0, 3, 4], *STRIPS[1:]]] for bad in (float("nan"), "0", True, 10**400)],
    ids=str,
)
def test_a_malformed_plan_is_an_input_error(shed, layouts):
    with pytest.raises(dflp.InputError, match="layouts"):
        dflp.evaluate(shed, layouts)


def test_a_layout_may_go_by_names(shed):
    import pandas

    frame = pandas.DataFrame(STRIPS, index=[*"ABC"], columns=["X", "Y", "Width", "Height"]).iloc[::-1, ::-1]
    assert dflp.evaluate(shed, [frame]) == dflp.evaluate(shed, [dict(zip("CBA", STRIPS[::-1], strict=True))])
    assert shed.replace(areas=pandas.Series({"C": 8, "B": 4, "A": 12})) == shed


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(24))
def test_the_plain_reference_agrees_on_plans_and_on_spoilt_ones(seed):
    plant = small_hall(seed)
    random = np.random.default_rng(seed)
    layouts = dflp.solve(plant, "hybrid", iterations=300, threads=1).layouts
    for size in (0, 1e-7, 1e-4, 0.1, 3):
        spoilt = [
            [own and (own + size * random.random(4) * (random.random(4) < 0.1)).tolist() for own in each]
            for each in layouts
        ]
        try:
            cost = dflp.evaluate(plant, spoilt).cost
        except dflp.InfeasibleError:
            cost = None
        assert HallReference(plant).price(spoilt) == (cost and pytest.approx(cost, rel=1e-12))
