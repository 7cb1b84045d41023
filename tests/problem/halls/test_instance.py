import pickle

import numpy as np
import pytest

import dflp
from dflp.data.generators import small_hall
from dflp.problem.halls.geometry import covered_area, free_spaces
from tests.problem.halls.test_cost import STRIPS, over_periods


def test_the_argument_hall_selects_the_problem(shed):
    made = dflp.Instance(shed.flows, hall="6x4", areas=[12, 4, 8], max_aspect=4, departments=[*"ABC"], name="shed")
    assert made == shed == pickle.loads(pickle.dumps(shed))
    assert len({shed, shed.replace(name="other"), shed.replace(min_side=0.5), shed.replace(hall="7x4")}) == 4


@pytest.mark.parametrize("seed", range(12))
def test_every_feature_survives_its_file(tmp_path, seed):
    dflp.save(tmp_path / "hall.json", plant := small_hall(seed))
    assert dflp.read(tmp_path / "hall.json") == plant


def test_a_machines_area_may_be_left_out():
    plant = dflp.HallInstance([np.zeros((2, 2))], hall="9x9", sizes={"D1": [2, 3]}, fixed={"D2": [0, 0, 4, 1]})
    assert plant.areas.tolist() == [[6, 4]]
    assert plant.replace(areas=[None, 3]).areas.tolist() == [[6, 3]]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"hall": "6 by 4"}, "hall must be two lengths"),
        ({"hall": {"width": 6, "length": 4}}, "unknown key 'length'"),
        ({"hall": {"width": 6, "height": 0}}, "hall.height must be"),
        ({"hall": {"width": 6, "height": 4, "obstacles": [[6, 0, 1, 1]]}}, r"obstacles\[0\] lies outside"),
        ({"hall": {"width": 6, "height": 4, "obstacles": [[0, 0, 1, 1]] * 201}}, "too many obstacles"),
        ({"areas": None}, "'A' has no area"),
        ({"areas": [1, 2]}, "areas must be one number, 3 numbers or 1 x 3"),
        ({"areas": [1, 2, 1e-9]}, "same unit"),
        ({"max_aspect": 0.5}, "long side over the short"),
        ({"metric": "crow"}, "metric must be one of manhattan, euclidean, aisles"),
        ({"metric": "aisles"}, "needs an aisle_width"),
        ({"metric": "euclidean", "aisle_width": 1}, "aisle_width goes with the metric 'aisles'"),
        ({"aisle_width": 0}, "aisle_width must be"),
        ({"aisle_width": "wide"}, "aisle_width must be"),
        ({"aisle_width": 3000}, "are the aisles and the hall in the same unit"),
        ({"sizes": {"b": [1, 4]}}, "no such department"),
        ({"sizes": {"B": [0, 4]}}, "above 0"),
        ({"fixed": {"B": [0, 0, 4]}}, "must be a rectangle"),
        ({"initial_layout": [[0.25, 0, 3, 4], *STRIPS[1:]]}, "'A' and 'B' overlap by 0.25"),
        ({"initial_layout": [0, 1, 2]}, r"initial_layout\[0\] must be a rectangle"),
        ({"flows": np.zeros((1, 301, 301)), "departments": None}, "too many departments in a hall"),
    ],
)
def test_bad_input_is_named(shed, changes, words):
    with pytest.raises(dflp.InputError, match=words):
        shed.replace(**changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"areas": [12, 4, 9]}, "need an area of 25, and the hall has 24"),
        ({"hall": {"width": 7, "height": 4, "obstacles": [[0, 0, 1, 4], [0, 0, 2, 1]]}}, "has 23 beside its obstacles"),
        ({"sizes": {"B": [8, 0.5]}}, "'B', at 8 x 0.5, does not fit into the hall of 6 x 4"),
        ({"sizes": {"B": [1, 1]}}, "'B', at 1 x 1, is less than its area of 4"),
        ({"hall": "30x1"}, "'A', with an area of 12 and no side under 1.73"),
        (
            {"hall": {"width": 6, "height": 6, "obstacles": [[0, 2.9, 6, 0.2], [2.9, 0, 0.2, 6]]}},
            "between the obstacles",
        ),
        ({"fixed": {"B": [2.5, 0, 1, 4]}}, "'A'.* that the fixed departments leave"),
        ({"fixed": {"A": STRIPS[0], "B": [2, 0, 1, 4]}}, "among the fixed departments, 'A' and 'B' overlap"),
        ({"clearance": 1}, "with a clearance of 1, the departments need a hall at least"),
        ({"apart": [["A", "C", 3]]}, "'A' and 'C' do not fit 3 apart"),
        ({"hall": "7x4", "min_side": 2.3, "areas": [12, 5.3, 5.3]}, "can only stand in one row"),
    ],
)
def test_what_cannot_fit_is_refused_at_once(shed, changes, words):
    with pytest.raises(dflp.InfeasibleError, match=words):
        shed.replace(**changes)


def test_a_refusal_names_its_period_and_counts_the_moves_that_are_forced(shed):
    with pytest.raises(dflp.InfeasibleError, match="period '2': the departments need"):
        over_periods(shed, 2, areas=[[12, 4, 8], [12, 5, 8]])
    growing = {"areas": [[12, 4, 8], [12, 5, 7]], "initial_layout": STRIPS}
    assert over_periods(shed, 2, **growing, budget=[1, 1]).n_periods == 2
    with pytest.raises(dflp.InfeasibleError, match=r"budget\[1\] is too small: by then 'B' cannot stay"):
        over_periods(shed, 2, **growing, budget=[1, 0.5])


@pytest.mark.parametrize("seed", range(5))
def test_free_spaces_are_all_the_free_rectangles_that_cannot_grow(seed):
    random = np.random.default_rng(seed)
    is_taken = np.zeros((9, 8), dtype=bool)
    blocks = np.hstack([random.integers(0, 6, (5, 2)), random.integers(1, 4, (5, 2))])
    for x, y, width, height in blocks:
        is_taken[x : x + width, y : y + height] = True
    free = {
        (x, y, right, top)
        for x, y, right, top in np.ndindex(9, 8, 10, 9)
        if x < right and y < top and not is_taken[x:right, y:top].any()
    }
    steps = np.diag([-1, -1, 1, 1])
    largest = {own for own in free if not any(tuple(own + step) in free for step in steps)}
    assert {(x, y, x + w, y + h) for x, y, w, h in free_spaces(9, 8, blocks).tolist()} == largest
    assert covered_area(blocks.astype(float)) == is_taken.sum()
