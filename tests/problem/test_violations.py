"""A check lists every rule that a plan breaks, on both kinds of floor."""

import pickle

import pytest

import dflp
from dflp.problem.kinds import problem_of
from dflp.problem.violations import Rule
from tests.problem.halls.test_cost import MIRRORED, STRIPS, over_periods


def violations(instance, layouts):
    with pytest.raises(dflp.InfeasibleError) as caught:
        dflp.evaluate(instance, layouts)
    found = caught.value.violations
    assert found[0].sentence in str(caught.value)
    assert pickle.loads(pickle.dumps(caught.value)).violations == found
    return [(violation.rule, violation.period, violation.departments) for violation in found]


def test_equal_locations_list_every_kind_of_violation(tiny):
    plant = tiny.replace(allowed={"A": [0]}, apart=[["A", "C", 2]], budget=[0, 1])
    assert violations(plant, [[0, 2, 2], [1, 0, 2]]) == [
        (Rule.OVERLAP, 0, ("B", "C")),
        (Rule.ALLOWED, 1, ("A",)),
        (Rule.APART, 1, ("A", "C")),
        (Rule.BUDGET, 1, ("A", "B")),
    ]


def test_a_hall_lists_each_department_and_each_pair(shed):
    assert set(violations(shed, [[[-1, 0, 3, 4], [1, 0, 0.5, 4], [4, 0, 2, 4]]])) == {
        (Rule.WALLS, 0, ("A",)),
        (Rule.AREAS, 0, ("B",)),
        (Rule.MAX_ASPECT, 0, ("B",)),
        (Rule.OVERLAP, 0, ("A", "B")),
    }


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"hall": {"width": 9, "height": 4, "obstacles": [[5, 0, 1, 1]]}}, [(Rule.OBSTACLES, ("C",))]),
        ({"hall": "9x4", "clearance": 0.5}, [(Rule.CLEARANCE, ("A", "B")), (Rule.CLEARANCE, ("B", "C"))]),
        ({"hall": "9x4", "apart": [["A", "C", 2]]}, [(Rule.APART, ("A", "C"))]),
        ({"fixed": {"B": [0, 0, 1, 4]}}, [(Rule.FIXED, ("B",))]),
        ({"sizes": {"B": [2, 2]}}, [(Rule.SIZES, ("B",))]),
        ({"min_side": 1.5}, [(Rule.MIN_SIDE, ("B",))]),
        ({"areas": [12, 0, 8]}, [(Rule.PRESENCE, ("B",))]),
    ],
    ids=str,
)
def test_each_rule_of_a_hall_has_its_name(shed, changes, expected):
    assert [(rule, names) for rule, _, names in violations(shed.replace(**changes), [STRIPS])] == expected


def test_a_halls_budget_names_those_that_move(shed):
    plant = over_periods(shed, 2, budget=[0, 1])
    assert violations(plant, [STRIPS, MIRRORED]) == [(Rule.BUDGET, 1, ("A", "B", "C"))]


def test_a_legal_plan_has_none(tiny, shed):
    for instance, layouts in ((tiny, [[0, 1, 2], [0, 2, 1]]), (shed, [STRIPS])):
        problem = problem_of(instance)
        assert list(problem.violations(problem.as_plan(layouts))) == []
