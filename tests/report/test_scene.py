"""A scene has a layout's shapes in the plant's own units, under ids that last."""

import numpy as np

import dflp
from dflp.problem.kinds import problem_of
from dflp.report.kinds import REPORTING
from dflp.report.scene import State
from tests.problem.halls.test_cost import MIRRORED, STRIPS, over_periods


def scenes(instance, layouts):
    problem = problem_of(instance)
    plan, _ = problem.checked(layouts)
    moves = problem.moves(plan)
    site = REPORTING.of(instance).site(instance)
    by_period = [[move for move in moves if move.period == t] for t in range(len(plan) + 1)]
    return [site.scene(layout, *by_period[t : t + 2], instance.flows[t]) for t, layout in enumerate(plan)]


def test_a_grid_has_the_lengths_of_its_cells_with_y_upwards(tiny):
    floor = {"rows": 2, "columns": 3, "cell_size": [10, 8], "blocked": [[0, 1]]}
    plant = dflp.Instance(tiny.flows, floor=floor, departments=tiny.departments, allowed={"A": [0]})
    first, second = scenes(plant, [[0, 1, 2], [0, 4, 2]])
    assert first.outline == (0, 0, 30, 16)
    assert [shape.area for shape in first.fixtures] == [(10, 8, 10, 8)]
    assert [(shape.name, shape.area, shape.state) for shape in second.departments] == [
        ("A", (0, 8, 10, 8), State.PINNED),
        ("B", (20, 0, 10, 8), State.MOVED),
        ("C", (0, 0, 10, 8), State.STAYS),
    ]
    assert [shape.caption for shape in second.places if shape.state == State.FREE] == ["R1C3", "R2C2"]
    assert [(move.origin, move.destination) for move in second.moves] == [((20, 8, 10, 8), (20, 0, 10, 8))]
    assert (first.departments[1].departure, second.departments[1].arrival) == (1, 1)


def test_a_hall_leaves_out_who_is_absent_and_their_flows(shed):
    plant = over_periods(shed, 2, areas=[[12, 4, 8], [12, 4, 0]])
    first, second = scenes(plant, [STRIPS, [*MIRRORED[:2], None]])
    assert np.array([shape.area for shape in first.departments]).tolist() == STRIPS
    assert [(flow.source.name, flow.sink.name, flow.amount) for flow in first.flows] == [("A", "B", 9), ("B", "C", 5)]
    assert [shape.name for shape in second.places] == ["A", "B"]
    assert [flow.id for flow in second.flows] == [first.flows[0].id]


def test_ids_are_distinct_and_follow_a_department_as_it_moves(tiny, shed):
    for plant, layouts in ((tiny, [[0, 1, 2], [2, 0, 1]]), (over_periods(shed, 2), [STRIPS, MIRRORED])):
        first, second = scenes(plant, layouts)
        ids = [each.id for each in (*second.fixtures, *second.places, *second.flows, *second.moves)]
        assert len(set(ids)) == len(ids) > 6
        assert [shape.id for shape in first.departments] == [shape.id for shape in second.departments]
