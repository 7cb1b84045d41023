"""The run and its supervisor, on a problem that has no layouts."""

import math

import numpy as np
import pytest

from dflp.problem.proofs import Proof
from dflp.problem.result import Costs
from dflp.running.run import OutOfTimeError, Run, Stopping
from dflp.solving.supervisor import Supervisor
from tests.support import new_run


class NearestPoint:
    """A plan is a point, and costs 1 plus its distance from the instance. None lies left of 0."""

    instance = np.array([0.5, 2.5])

    def first_plan(self):
        return np.array([-1.0, 0.0])

    def priced(self, plan):
        cost = 1 + float(abs(plan - self.instance).sum())
        return None if plan[0] < 0 else (plan.copy(), Costs(cost, cost, 0, (), ()))

    def count_moves(self, plan):
        return np.count_nonzero(plan)

    def rounded_up(self, bound):
        return math.ceil(bound)

    def judge(self, cost, bounds):
        bound = max(bounds.values(), default=None)
        return Proof(bound, None, bound == cost, {})


@pytest.fixture
def run():
    return Run(NearestPoint(), Stopping(1000, iterations=10))


def test_the_problem_prices_plans_and_judges_bounds(run):
    def method(run):
        for plan in ([-0.5, 2.5], [3, 3], run.instance, [0, 0]):
            run.best.offer(np.array(plan))
        run.best.raise_bound(0.2, "geometry")

    assert not run.best.has_plan
    Supervisor([lambda: run], method, 1).supervise(None)
    assert (run.best.plan.tolist(), [cost for _, cost in run.best.history], run.satisfied) == ([0.5, 2.5], [4, 1], True)


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_equal_plans_that_with_fewer_moves_wins(run, order):
    for plan in ([0, 2.5], [0.5, 2])[::order]:
        run.best.offer(np.array(plan))
    assert run.best.plan.tolist() == [0, 2.5]


def test_a_child_has_its_own_limits_and_leaves_its_parents_alone(run):
    with run.child(0, Stopping(iterations=3)) as child:
        assert (child.stopping.iterations, child.out_of_time) == (3, True)
        assert (run.stopping.iterations, run.deadline, run.out_of_time) == (10, 1000, False)
        child.best.offer(run.instance)
        child.check_time()
        pytest.fail("the child's time was out")
    assert run.best.cost == 1


def test_a_child_never_outlasts_its_parent(run):
    with run.child(math.inf) as child, child.child(math.inf) as grandchild:
        assert (grandchild.deadline, grandchild.out_of_time) == (1000, False)
        run.finish()
        grandchild.best.offer(run.instance)
        assert (grandchild.out_of_time, run.best.has_plan) == (True, False)
    with pytest.raises(OutOfTimeError):
        run.check_time()


@pytest.mark.parametrize(("counted", "total"), [(True, 7), (False, 2)])
def test_a_childs_iterations_count_at_once_or_not_at_all(run, counted, total):
    run.count(2)
    with run.child(math.inf, counted=counted) as child, child.child(math.inf) as grandchild:
        grandchild.count(5)
        assert (grandchild.iterations, child.iterations, run.iterations) == (5, 5, total)


def test_a_thinned_history_still_tells_when_each_cost_was_reached(tiny):
    run = new_run(tiny)
    run.best.discard_plan()
    trail = [(step / 1000, 20_039 - step) for step in range(1, 20_001)]
    run.best.offer(np.array([[0, 1, 2], [0, 2, 1]]), trail)
    history = run.best.history
    assert (len(history) <= 256, history[0], history[-1]) == (True, trail[0], (20, 39))
    for seconds, cost in trail[::97]:
        assert seconds <= next(time for time, kept in history if kept <= cost) <= 1.083 * seconds
