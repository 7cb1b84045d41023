import itertools

import numpy as np
import pytest

from dflp.data.generators import FEATURES, small_instance
from dflp.models.bounds.multi_period import rearrangements, three_period, transitions
from dflp.models.bounds.multi_period.pairs import Pairs
from dflp.models.bounds.multi_period.shortlists import Shortlists, cheapest_listed_plan
from dflp.models.bounds.multi_period.two_period import TwoPeriodBound
from dflp.models.dp.layers import first_moves, move_table
from dflp.problem.instance import separation_of
from tests.models.bounds.enumeration import SEEDS, handling_tables, solvers
from tests.support import featured, new_run


def optimum_without_budget(instance, layouts, handling):
    reached = handling[0] + first_moves(instance, layouts)
    for t in range(1, instance.n_periods):
        reached = (reached[:, None] + move_table(instance, t, layouts, layouts)).min(axis=0) + handling[t]
    return reached.min()


def transition_values(instance, layouts, handling, multipliers):
    """For each transition, the value of every pair: the earlier layout by row, the later one by column."""
    excess = handling - handling.min(axis=1, keepdims=True)
    tables = (
        [] if instance.initial_layout is None else [(multipliers[0] * excess[0] + first_moves(instance, layouts))[None]]
    )
    for t in range(1, instance.n_periods):
        values = (1 - multipliers[t - 1]) * excess[t - 1][:, None] + multipliers[t] * excess[t]
        tables.append(values + move_table(instance, t, layouts, layouts))
    return tables


def window_minima(tables):
    windows = [
        (left.min(axis=0) + right.min(axis=1)).min() for left, right in zip(tables[::2], tables[1::2], strict=False)
    ]
    return sum(windows) + (tables[-1].min() if len(tables) % 2 else 0)


def random_multipliers(instance, seed):
    multipliers = np.random.default_rng(seed).choice([0, 0.3, 0.5, 1], instance.n_periods)
    multipliers[-1] = 1
    multipliers[0] *= instance.initial_layout is not None
    return multipliers


@pytest.mark.parametrize("direct_moves", [0, 2.5, 1000], ids=["trie", "mixed", "rearranging"])
@pytest.mark.parametrize("seeds", SEEDS, ids=str)
def test_list_bounds_hold_at_every_depth_and_end_exact(seeds, direct_moves, monkeypatch):
    monkeypatch.setattr(transitions, "_DIRECT_MOVES", direct_moves)
    monkeypatch.setattr(rearrangements, "_FINDS_AT_ONCE", 2)
    for seed in seeds:
        for instance, solver in solvers(small_instance(seed)):
            layouts, handling = handling_tables(instance)
            optima = handling.min(axis=1)
            multipliers = random_multipliers(instance, seed)
            limit = optima.sum() + sum(
                table.min() for table in transition_values(instance, layouts, handling, multipliers)
            )
            legal = ~separation_of(instance).breaches(layouts).any(axis=1)
            optimum = optimum_without_budget(instance, layouts[legal], handling[:, legal])
            lists = Shortlists(new_run(instance), instance, solver, optima.tolist())
            pairs = TwoPeriodBound(lists)
            for depth in np.array([0, 0.003, 0.01, 0.03, 0.1, 0.3, 20]) * max(optimum, 1):
                lists.deepen(depth)
                by_transitions, by_path = pairs.bound(multipliers), cheapest_listed_plan(lists)[0]
                assert by_transitions <= limit * (1 + 1e-11), instance.name
                assert pairs.is_capped or by_transitions == pytest.approx(limit), instance.name
                assert max([limit, by_path, *pairs.bounds()]) <= optimum * (1 + 1e-11), instance.name
            assert by_path == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("direct_moves", "kept"), [(0, 1000), (2.5, 3), (1000, 1000)], ids=["trie", "few", "rearranging"]
)
@pytest.mark.parametrize("seeds", SEEDS, ids=str)
def test_the_three_period_bound_holds_at_every_depth(seeds, direct_moves, kept, monkeypatch):
    monkeypatch.setattr(transitions, "_DIRECT_MOVES", direct_moves)
    monkeypatch.setattr(three_period, "_FEWEST_PAIRS", kept)
    monkeypatch.setattr(three_period, "_LEAST_GAIN", 0)
    for seed in seeds:
        for instance, solver in solvers(small_instance(seed)):
            (layouts, handling), multipliers = handling_tables(instance), random_multipliers(instance, seed) * 0.8 + 0.1
            multipliers[0], multipliers[-1] = multipliers[0] * (instance.initial_layout is not None), 1
            tables, optima = transition_values(instance, layouts, handling, multipliers), handling.min(axis=1)
            limit = optima.sum() + window_minima(tables)
            assert limit <= optimum_without_budget(instance, layouts, handling) * (1 + 1e-11)
            lists = Shortlists(new_run(instance), instance, solver, optima.tolist())
            for depth in np.array([0, 0.003, 0.01, 0.03, 0.06, 0.1, 0.3, 20]) * max(limit, 1):
                lists.deepen(depth)
                by_transitions = (pairs := TwoPeriodBound(lists)).bound(multipliers)
                (windows := three_period.ThreePeriodBound(lists, multipliers, pairs.minima)).improve(lambda bound: None)
                assert by_transitions * (1 - 1e-11) <= windows.bound <= limit * (1 + 1e-11), instance.name
            assert kept < len(layouts) or windows.bound == pytest.approx(limit), instance.name


@pytest.mark.parametrize("direct_moves", [0, 2.5, 1000], ids=["trie", "mixed", "rearranging"])
@pytest.mark.parametrize("seed", range(11))
def test_a_transition_finds_every_layout_in_a_pair_below_its_limit(seed, direct_moves, monkeypatch):
    monkeypatch.setattr(transitions, "_DIRECT_MOVES", direct_moves)
    monkeypatch.setattr(rearrangements, "_FINDS_AT_ONCE", 2)
    plant = featured({FEATURES[seed]} - {"budget", "initial"}, seed, departments=5, periods=2)
    for instance, solver in solvers(plant):
        (layouts, handling), multipliers = handling_tables(instance), np.array([0.4, 0.7])
        (values,) = transition_values(instance, layouts, handling, multipliers)
        lists = Shortlists(new_run(instance), instance, solver, handling.min(axis=1).tolist())
        lists.deepen(1.0001 * np.quantile(handling[0] - handling[0].min(), 0.3))
        transition, rows = (
            transitions.make_transition(lists, 1, multipliers),
            {tuple(layout): row for row, layout in enumerate(layouts)},
        )
        for period, most in itertools.product((0, 1), (5, 10**6)):
            transition.search(pairs := Pairs(period, transition.cap, most))
            found = np.full(len(layouts), pairs.limit)
            for images in solver.mirrors[:, pairs.layouts[period]]:
                np.minimum.at(found, [rows[tuple(image)] for image in images], pairs.values)
            assert found == pytest.approx(np.minimum(values.min(axis=1 - period), pairs.limit))
