"""Each bound by itself against plain enumeration, so that no exact method can hide a fault."""

import itertools

import numpy as np
import pytest

import dflp
from dflp.data.generators import FEATURES, small_instance
from dflp.models import borders, rearrangements, three_period
from dflp.models.bounds import as_grid, raise_bounds, static_solver, unblocked
from dflp.models.chains import ChainBound
from dflp.models.gilmore_lawler import pairing_bounds, period_bound
from dflp.models.grid import GridSolver
from dflp.models.layers import all_layouts, first_moves, move_table
from dflp.models.pairs import Pairs
from dflp.models.shortlists import Shortlists, cheapest_listed_plan
from dflp.models.spectral import spectral_bounds
from dflp.models.static import BranchAndBound
from dflp.models.two_period import TwoPeriodBound
from dflp.problem.cost import handling_costs
from dflp.problem.floor import find_grid
from tests.support import featured, new_run

SEEDS = [
    pytest.param(range(start, start + 11), marks=[pytest.mark.slow] * (start >= 44)) for start in range(0, 330, 11)
]


def handling_tables(instance):
    layouts = all_layouts(instance)
    return layouts, np.array([handling_costs(instance, t, layouts) for t in range(instance.n_periods)], dtype=float)


def optimum_without_budget(instance, layouts, handling):
    reached = handling[0] + first_moves(instance, layouts)
    for t in range(1, instance.n_periods):
        reached = (reached[:, None] + move_table(instance, t, layouts, layouts)).min(axis=0) + handling[t]
    return reached.min()


def border_values(instance, layouts, handling, shares):
    """For each border, the value of every pair: the earlier layout by row, the later one by column."""
    excess = handling - handling.min(axis=1, keepdims=True)
    tables = [] if instance.initial_layout is None else [(shares[0] * excess[0] + first_moves(instance, layouts))[None]]
    for t in range(1, instance.n_periods):
        values = (1 - shares[t - 1]) * excess[t - 1][:, None] + shares[t] * excess[t]
        tables.append(values + move_table(instance, t, layouts, layouts))
    return tables


def window_minima(tables):
    windows = [
        (left.min(axis=0) + right.min(axis=1)).min() for left, right in zip(tables[::2], tables[1::2], strict=False)
    ]
    return sum(windows) + (tables[-1].min() if len(tables) % 2 else 0)


def random_shares(instance, seed):
    shares = np.random.default_rng(seed).choice([0, 0.3, 0.5, 1], instance.n_periods)
    shares[-1] = 1
    shares[0] *= instance.initial_layout is not None
    return shares


def solvers(instance):
    """Each static solver that applies, with the instance that it works on."""
    yield instance, BranchAndBound(new_run(instance), instance)
    on_grid, grid = as_grid(instance)
    if grid:
        yield on_grid, static_solver(new_run(on_grid), on_grid, grid)


def test_the_seeds_cover_every_feature():
    assert all(any(feature in small_instance(seed).name for seed in range(11)) for feature in FEATURES)


@pytest.mark.parametrize("seeds", SEEDS, ids=str)
def test_period_bounds_never_exceed_the_static_optimum(seeds):
    for instance in map(small_instance, seeds):
        layouts, handling = handling_tables(instance)
        for t, (flows, least) in enumerate(zip(instance.flows, handling.min(axis=1) * (1 + 1e-12), strict=True)):
            assert max([pairing_bounds(instance)[t], *spectral_bounds(flows, instance.distances)]) <= least
            assert period_bound(instance, t) <= (handling[t] + first_moves(instance, layouts) * (t == 0)).min() * (
                1 + 1e-12
            )
            for plant, solver in solvers(instance):
                assert solver.lower_bound(plant.flows[t], np.inf) == (pytest.approx(least), True)
                assert solver.lower_bound(plant.flows[t], -1)[0] <= least


@pytest.mark.parametrize("direct_moves", [0, 2.5, 1000], ids=["trie", "mixed", "rearranging"])
@pytest.mark.parametrize("seeds", SEEDS, ids=str)
def test_list_bounds_hold_at_every_depth_and_end_exact(seeds, direct_moves, monkeypatch):
    monkeypatch.setattr(borders, "_DIRECT_MOVES", direct_moves)
    monkeypatch.setattr(rearrangements, "_FINDS_AT_ONCE", 2)
    for seed in seeds:
        for instance, solver in solvers(small_instance(seed)):
            layouts, handling = handling_tables(instance)
            optimum, optima = optimum_without_budget(instance, layouts, handling), handling.min(axis=1)
            shares = random_shares(instance, seed)
            limit = optima.sum() + sum(table.min() for table in border_values(instance, layouts, handling, shares))
            lists = Shortlists(new_run(instance), instance, solver, optima.tolist())
            pairs = TwoPeriodBound(lists)
            for depth in np.array([0, 0.003, 0.01, 0.03, 0.1, 0.3, 20]) * max(optimum, 1):
                lists.deepen(depth)
                by_borders, by_path = pairs.bound(shares), cheapest_listed_plan(lists)[0]
                assert by_borders <= limit * (1 + 1e-11), instance.name
                assert pairs.is_capped or by_borders == pytest.approx(limit), instance.name
                assert max([limit, by_path, *pairs.bounds()]) <= optimum * (1 + 1e-11), instance.name
            assert by_path == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("direct_moves", "kept"), [(0, 1000), (2.5, 3), (1000, 1000)], ids=["trie", "few", "rearranging"]
)
@pytest.mark.parametrize("seeds", SEEDS, ids=str)
def test_the_three_period_bound_holds_at_every_depth(seeds, direct_moves, kept, monkeypatch):
    monkeypatch.setattr(borders, "_DIRECT_MOVES", direct_moves)
    monkeypatch.setattr(three_period, "_FEWEST_PAIRS", kept)
    monkeypatch.setattr(three_period, "_LEAST_GAIN", 0)
    for seed in seeds:
        for instance, solver in solvers(small_instance(seed)):
            (layouts, handling), shares = handling_tables(instance), random_shares(instance, seed) * 0.8 + 0.1
            shares[0], shares[-1] = shares[0] * (instance.initial_layout is not None), 1
            tables, optima = border_values(instance, layouts, handling, shares), handling.min(axis=1)
            limit = optima.sum() + window_minima(tables)
            assert limit <= optimum_without_budget(instance, layouts, handling) * (1 + 1e-11)
            lists = Shortlists(new_run(instance), instance, solver, optima.tolist())
            for depth in np.array([0, 0.003, 0.01, 0.03, 0.06, 0.1, 0.3, 20]) * max(limit, 1):
                lists.deepen(depth)
                by_borders = (pairs := TwoPeriodBound(lists)).bound(shares)
                (windows := three_period.ThreePeriodBound(lists, shares, pairs.minima)).improve(lambda bound: None)
                assert by_borders * (1 - 1e-11) <= windows.bound <= limit * (1 + 1e-11), instance.name
            assert kept < len(layouts) or windows.bound == pytest.approx(limit), instance.name


@pytest.mark.parametrize("direct_moves", [0, 2.5, 1000], ids=["trie", "mixed", "rearranging"])
@pytest.mark.parametrize("seed", range(11))
def test_a_border_finds_every_layout_in_a_pair_below_its_limit(seed, direct_moves, monkeypatch):
    monkeypatch.setattr(borders, "_DIRECT_MOVES", direct_moves)
    monkeypatch.setattr(rearrangements, "_FINDS_AT_ONCE", 2)
    plant = featured({FEATURES[seed]} - {"budget", "initial"}, seed, departments=5, periods=2)
    for instance, solver in solvers(plant):
        (layouts, handling), shares = handling_tables(instance), np.array([0.4, 0.7])
        (values,) = border_values(instance, layouts, handling, shares)
        lists = Shortlists(new_run(instance), instance, solver, handling.min(axis=1).tolist())
        lists.deepen(1.0001 * np.quantile(handling[0] - handling[0].min(), 0.3))
        border, rows = borders.make_border(lists, 1, shares), {tuple(layout): row for row, layout in enumerate(layouts)}
        for period, most in itertools.product((0, 1), (5, 10**6)):
            border.search(pairs := Pairs(period, border.cap, most))
            found = np.full(len(layouts), pairs.limit)
            for images in solver.mirrors[:, pairs.layouts[period]]:
                np.minimum.at(found, [rows[tuple(image)] for image in images], pairs.values)
            assert found == pytest.approx(np.minimum(values.min(axis=1 - period), pairs.limit))


@pytest.mark.parametrize(("departments", "floor"), [(6, "2x3"), (5, "3x2"), (4, "2x4"), (5, "1x5"), (7, "3x3")])
def test_the_grid_solver_lists_exactly_the_cheap_layouts(departments, floor):
    instance = dflp.generate(departments, 1, floor=floor)
    (layouts, (costs,)), solver = (
        handling_tables(instance),
        GridSolver(new_run(instance), instance, find_grid(instance.distances)),
    )
    limit = np.quantile(costs, 0.05) + 0.5
    listed = solver.cheapest_layouts(instance.flows[0], limit, 10**6)
    assert set(map(tuple, np.concatenate(solver.mirrors[:, listed.layouts]))) == set(
        map(tuple, layouts[costs <= limit])
    )
    assert listed.costs.tolist() == handling_costs(instance, 0, listed.layouts).tolist()


@pytest.mark.parametrize(
    ("departments", "floor"), [(6, "2x3"), (9, "3x3"), (11, "3x4"), (15, "3x5"), (16, "4x4"), (7, "1x7")]
)
def test_half_chains_give_the_cheapest_chains_rounded_down(departments, floor):
    instance = dflp.generate(departments, 1, floor=floor)
    run, grid = new_run(instance), find_grid(instance.distances)
    listing = GridSolver(run, instance, grid)._listing(instance.flows[0])
    exact = listing.row_chains[0] + listing.column_chains[0]
    assert 0.999 * exact < ChainBound(run, grid).lower_bound(instance.flows[0]) <= exact


@pytest.mark.parametrize("seed", range(11))
def test_the_whole_ladder_stays_below_the_optimum(seed):
    instance = small_instance(seed, (5, 6))
    raise_bounds(run := new_run(instance))
    assert 0 < run.lower_bound <= dflp.solve(instance, "dp").cost * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_a_floor_with_aisles_is_relaxed_safely(seed):
    floor = {"rows": 3, "columns": 3, "blocked": [[1, 1], [0, 1]]}
    plant = featured({"allowed", "initial", "per-distance"}, seed, floor=floor)
    plant = plant.replace(floor=floor, metric="aisles")
    relaxed, optimum = unblocked(plant), dflp.solve(plant, "dp").cost
    raise_bounds(run := new_run(relaxed))
    assert run.lower_bound == dflp.solve(relaxed, "dp").cost <= optimum
    raise_bounds(run := new_run(plant))
    assert run.lower_bound == optimum


def test_the_static_optima_of_p17(published):
    instance = published("bc-p17")
    solver = static_solver(new_run(instance), *as_grid(instance))
    assert sum(solver.lower_bound(flows, np.inf)[0] for flows in instance.flows) == 454741


@pytest.mark.slow
@pytest.mark.parametrize(("name", "paper", "best"), [("bc-p17", 467785, 480453), ("bc-p19", 476514, 488748)])
def test_the_papers_costs_are_ruled_out(published, name, paper, best):
    assert paper < dflp.bound(published(name), time_limit=60).lower_bound <= best
