import pytest

import dflp
from dflp.data.generators import small_hall, small_instance


def assert_the_windows_add_up(plant):
    plan = dflp.solve(plant, "hybrid", iterations=300, threads=1).layouts
    whole = dflp.evaluate(plant, plan)
    for split in range(1, plant.n_periods):
        before = dflp.evaluate(plant.window(0, split), plan[:split])
        unspent = 0 if plant.budget is None else max(plant.budget[:split].sum() - before.rearrangement_cost, 0)
        later = plant.window(split, initial_layout=plan[split - 1], unspent=unspent)
        assert before.cost + dflp.evaluate(later, plan[split:]).cost == pytest.approx(whole.cost)
        assert (later.periods, later.apart, later.name) == (plant.periods[split:], plant.apart, plant.name)


@pytest.mark.parametrize("seed", range(22))
def test_the_windows_of_a_plan_cost_what_it_does(seed):
    assert_the_windows_add_up(small_instance(seed))


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(12))
def test_so_do_those_in_a_hall(seed):
    assert_the_windows_add_up(small_hall(seed))


def test_only_the_first_window_keeps_todays_layout(tiny):
    plant = tiny.replace(initial_layout=[2, 1, 0], ratings=[[0, 1, 0], [0] * 3, [0] * 3], budget=[4, 7])
    assert plant.window(0) == plant.window(0, 99) == plant
    later = plant.window(1, unspent=3)
    assert (later.initial_layout, later.budget.tolist(), later.ratings.sum()) == (None, [10], 1)


@pytest.mark.parametrize(
    ("periods", "message"),
    [((2,), "periods run from 0 to 1"), ((-1,), "start must be"), ((1, 1), "stop must be"), ((0.5,), "start must be")],
)
def test_a_window_without_a_period_is_refused(tiny, periods, message):
    with pytest.raises(dflp.InputError, match=message):
        tiny.window(*periods)
