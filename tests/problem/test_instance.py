import pickle

import numpy as np
import pytest

import dflp
from dflp.problem.floor import find_grid, make_floor
from dflp.problem.symmetry import floor_mirrors, instance_mirrors

FLOWS = [[[0, 1], [2, 0]]]
VALID = {"flows": FLOWS, "distances": [[0, 1], [1, 0]]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"flows": FLOWS[0]}, "flows must be T x N x N"),
        ({"flows": [[[0, 1], [2]]]}, r"flows\[0\]\[1\] has 1 entries"),
        ({"flows": [[[0, float("nan")], [2, 0]]]}, r"flows\[0\]\[0\]\[1\] is not a finite number"),
        ({"flows": [[[0, "1"], [2, 0]]]}, r"flows\[0\]\[0\]\[1\] must be a number"),
        ({"flows": [[[0, True], [2, 0]]]}, r"flows\[0\]\[0\]\[1\] must be a number"),
        ({"distances": [[0, -1], [1, 0]]}, r"distances\[0\]\[1\] is negative"),
        ({"distances": [[0]]}, "only 1 locations"),
        ({"distances": None}, "distances are missing"),
        ({"departments": ["A", "A"]}, r"departments\[1\] is a duplicate"),
        ({"move_costs": [1, 2, 3]}, "move_costs must be one number, 2 numbers or 1 x 2"),
        ({"initial_layout": [1, 1]}, "initial_layout: 'D1' and 'D2' both stand"),
        ({"initial_layout": [0, 2]}, r"initial_layout\[1\] is not a location"),
        ({"departments": ["Paint", "Weld"], "allowed": {"Piant": [0]}}, "Did you mean 'Paint'"),
        ({"budget": [1, 2]}, "budget must be 1 "),
        ({"metric": "crow"}, "metric must be one of"),
        ({"floor": {"rows": 1, "colums": 2}}, "Did you mean 'columns'"),
        ({"flows": [[[0, 10**15], [0, 0]]], "distances": [[0, 10**6], [1, 0]]}, "too large"),
        ({"flows": [[[0, 10**400], [0, 0]]]}, "too large"),
        ({"flows": [[[0, 2**63], [0, 0]]]}, "too large"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(change, message):
    with pytest.raises(dflp.InputError, match=message):
        dflp.Instance(**VALID | change)


def test_impossible_restrictions_name_the_departments(tiny):
    with pytest.raises(dflp.InfeasibleError, match=r"1 location\(s\) are allowed for 'A', 'C'"):
        tiny.replace(allowed={"A": [0], "C": [0]})


def test_a_budget_must_cover_the_forced_moves(tiny):
    rules = {"initial_layout": [0, 1, 2], "allowed": {"A": [1]}}
    assert dflp.solve(tiny.replace(budget=[3, 0], **rules)).layouts == [[1, 0, 2]] * 2
    with pytest.raises(dflp.InfeasibleError, match="at least 3"):
        tiny.replace(budget=[2, 100], **rules)


def test_an_instance_is_immutable_and_owns_its_figures():
    flows = np.array(FLOWS)
    instance = dflp.Instance(**VALID | {"flows": flows})
    flows[0, 0, 1] = 99
    assert instance.flows[0, 0, 1] == 1
    with pytest.raises(ValueError, match="read-only"):
        instance.flows[0, 0, 1] = 5
    with pytest.raises(AttributeError):
        instance.name = "other"
    with pytest.raises(TypeError):
        instance.allowed["D1"] = (0,)


def test_an_instance_survives_pickling():
    assert pickle.loads(pickle.dumps(dflp.read("example"))) == dflp.read("example")


def test_distances_follow_the_metric():
    floor = {"rows": 2, "columns": 3, "cell_size": [4, 3], "blocked": [[0, 1]]}
    rows = {
        metric: dflp.Instance(FLOWS, floor=floor, metric=metric).distances[0].tolist()
        for metric in ("manhattan", "aisles", "euclidean")
    }
    assert rows["manhattan"] == [0, 8, 3, 7, 11]
    assert rows["aisles"] == [0, 14, 3, 7, 11]
    assert rows["euclidean"][3] == 5


def test_aisles_keep_whole_and_fractional_sizes_exact():
    for size in (7, 0.1, 1e-12):
        instance = dflp.Instance(FLOWS, floor={"rows": 1, "columns": 2, "cell_size": size}, metric="aisles")
        assert instance.distances[0, 1] == size


def test_a_grid_is_found_however_its_locations_are_numbered():
    order = np.random.default_rng(0).permutation(12)
    distances = make_floor({"rows": 3, "columns": 4, "cell_size": [2, 5]}).distances("manhattan")[np.ix_(order, order)]
    grid = find_grid(distances)
    assert sorted(zip(grid.locations.shape, (grid.row_pitch, grid.column_pitch), strict=True)) == [(3, 5), (4, 2)]
    distances[1, 2] += 1
    assert find_grid(distances) is None


def test_mirrors_are_those_of_the_whole_instance():
    square = dflp.generate(9, 2)
    assert [len(floor_mirrors(plant)) for plant in (square, dflp.generate(6, 2))] == [8, 4]
    assert len(instance_mirrors(square.replace(allowed={"D1": [0]}))) == 2
    assert len(instance_mirrors(square.replace(initial_layout=range(9)))) == 1
    assert len(instance_mirrors(square.replace(move_cost_table=np.arange(2 * 9**3).reshape(2, 9, 9, 9)))) == 1


def test_the_keys_of_the_other_kind_of_floor_may_be_none():
    flows = [[[0, 1], [2, 0]]]
    assert dflp.Instance(flows, floor="1x3", hall=None) == dflp.Instance(flows, floor="1x3")
    assert dflp.Instance(flows, None, 4, floor="1x3", hall=None, areas=None).move_costs.tolist() == [[4, 4]]
    hall = dflp.Instance(flows, None, 4, floor=None, allowed=None, hall="6x4", areas=2)
    assert hall == dflp.HallInstance(flows, hall="6x4", areas=2, move_costs=4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"hall": "6x4", "areas": 2}, "'floor' is for equal locations"),
        ({"hall": None, "areas": 2}, "'areas' needs a hall"),
        ({"clearance": 1}, "'clearance' needs a hall"),
    ],
)
def test_but_they_may_not_be_mixed(keys, message):
    with pytest.raises(dflp.InputError, match=message):
        dflp.Instance([[[0, 1], [2, 0]]], floor="1x3", **keys)
