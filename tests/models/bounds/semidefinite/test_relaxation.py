import math
import tracemalloc

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import dflp
from dflp.models.bounds.semidefinite import admm, mirrors, stretches
from dflp.models.bounds.semidefinite.certificate import certificate_of
from dflp.models.bounds.semidefinite.course import relax
from dflp.models.bounds.semidefinite.eigen import negative_factor, one_blas_thread
from dflp.models.bounds.semidefinite.mirrors import symmetry_of
from dflp.models.bounds.semidefinite.stretches import View, stretches_for
from tests.models.bounds.semidefinite.relaxing import certificate, checked, highest, iterated, view_of
from tests.support import featured, new_run

pytestmark = pytest.mark.filterwarnings("error")


def bound_after(instance, iterations, **options):
    return highest(iterated(instance, iterations, **options)).bound


@pytest.mark.parametrize("order", [1, 2, 30, 200])
def test_the_negative_factor_gives_the_nearest_semidefinite_matrix(order):
    half = np.random.default_rng(order).standard_normal((order, order))
    matrix = half + half.T
    values, vectors = np.linalg.eigh(matrix)
    factor = negative_factor(matrix)
    assert matrix + factor.T @ factor == pytest.approx(vectors * values.clip(0) @ vectors.T, abs=1e-3)


def test_runs_that_overlap_leave_the_blas_threads_as_they_were():
    def counts():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, user_api="blas"):
        before = counts()
        first = one_blas_thread()
        first.__enter__()
        with one_blas_thread():
            first.__exit__(None, None, None)
            assert counts() == {1}
        assert counts() == before


@pytest.mark.parametrize(
    ("changes", "count"),
    [
        ({}, 4),
        ({"floor": "1x6"}, 2),
        ({"floor": "3x3"}, 4),
        ({"floor": {"rows": 2, "columns": 5, "cell_size": [0.7, 2.4]}, "metric": "euclidean"}, 4),
        ({"allowed": {"D1": [0, 2]}}, 2),
        ({"initial_layout": range(6)}, 1),
    ],
)
def test_the_mirrors_that_the_problem_has_are_used(changes, count):
    symmetry = symmetry_of(dflp.generate(6, 2, floor="2x3").replace(**changes))
    basis = np.hstack(symmetry.bases)
    assert len(symmetry.mirrors) == count
    assert basis.T @ basis == pytest.approx(np.eye(len(basis)), abs=1e-14)


@pytest.mark.parametrize(("floor", "periods"), [("2x3", 1), ("3x3", 3)])
def test_mirrors_and_threads_change_no_iterate(floor, periods, monkeypatch):
    monkeypatch.setattr(admm, "_FIRST_TRIANGLES", math.inf)
    instance = dflp.generate(6, periods, floor=floor)
    with_mirrors = bound_after(instance, 20, threads=2)
    monkeypatch.setattr(mirrors, "_MOST_MIRRORS", 1)
    assert len(view_of(instance).symmetry.mirrors) == 1
    assert bound_after(instance, 20) == pytest.approx(with_mirrors, rel=1e-3)


def test_the_bound_holds_under_mirrors_that_the_distances_do_not_have():
    instance = featured({"one-way", "apart", "per-distance"}, departments=6, floor="2x3")
    view = View(instance, symmetry_of(dflp.generate(6, 3, floor="2x3")), is_turned=False)
    assert 0 < bound_after(instance, 60, view=view) <= dflp.solve(instance, "dp").cost


@pytest.mark.thorough
@pytest.mark.parametrize(
    "changes",
    [
        {"initial_layout": [3, 0, 5, 1, 2, 4]},
        {"allowed": {"D1": [1], "D2": [0, 2], "D5": [4]}},
        {"apart": [[f"D{a}", f"D{a + 1}", 2] for a in (1, 3, 5)]},
        {"budget": [0, 0, 0]},
        {"budget": [0, 60, 0]},
        {"move_costs_per_distance": 60.5},
        {"move_cost_table": np.broadcast_to(300 * np.tri(6, k=-1), (3, 6, 6, 6))},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_each_feature_lifts_the_certificate_above_the_optimum_without_it(changes):
    plain = dflp.generate(6, 3, floor="2x3", seed=4).replace(move_costs=20)
    instance = plain.replace(**changes)
    without = dflp.solve(plain, "dp").cost
    optimum = dflp.solve(instance, "dp").cost
    assert without < checked(instance, certificate(instance, 150)) <= optimum


@pytest.mark.thorough
def test_triangle_inequalities_raise_the_bound(monkeypatch):
    instance = dflp.generate(9, 3, seed=1)
    with_them = checked(instance, certificate(instance, 100))
    monkeypatch.setattr(admm, "_FIRST_TRIANGLES", math.inf)
    assert 1.001 * bound_after(instance, 100) < with_them <= dflp.solve(instance, "dp").cost


def test_an_instance_with_its_distances_first_is_turned_and_still_certified():
    plant = dflp.generate(8, 1, floor="2x4")
    instance = dflp.Instance(plant.distances[None], plant.flows[0])
    best = highest(iterated(instance, 40))
    assert (view_of(instance).is_turned, best.triangles.multipliers.any()) == (True, True)
    assert checked(instance, certificate_of(view_of(instance), [best])) == pytest.approx(best.bound, abs=1.1)


@pytest.mark.parametrize(("departments", "locations", "periods"), [(1, 1, 1), (1, 1, 3), (1, 2, 2), (2, 2, 3)])
@pytest.mark.parametrize("flow", [0, 7])
def test_the_smallest_instances(departments, locations, periods, flow):
    distances = np.ones((locations, locations))
    instance = dflp.Instance(np.full((periods, departments, departments), flow), distances, 1, budget=[1] * periods)
    assert checked(instance, certificate(instance, 30)) == flow * periods * departments**2


@pytest.mark.parametrize("factor", [1e-200, 1e-9, 1e12])
def test_the_unit_of_money_changes_nothing(factor):
    instance = dflp.generate(5, 2)
    scaled = instance.replace(flows=instance.flows * factor, move_costs=instance.move_costs * factor)
    assert checked(scaled, certificate(scaled, 20)) / factor == pytest.approx(bound_after(instance, 20), rel=1e-4)


@pytest.mark.thorough
def test_a_horizon_beyond_the_memory_is_cut_into_stretches(monkeypatch):
    instance = featured({"initial", "budget"}, departments=6, periods=9)
    monkeypatch.setattr(stretches, "_MOST_BYTES", 400_000)
    cut = stretches_for(instance, math.inf, 2)
    assert cut.periods == [range(3), range(3, 6), range(6, 9)]
    found = {}
    relax(run := new_run(instance), cut, [0] * 9, keep=lambda each: found.update({each.periods: each}))
    bound = run.best.bounds["semidefinite"]
    assert checked(instance, certificate_of(cut.view, found.values())) == pytest.approx(bound, abs=2)
    assert 0.8 * dflp.solve(instance, "dp").cost < bound <= dflp.solve(instance, "dp").cost


def test_a_short_run_takes_one_period_at_a_time():
    instance = dflp.generate(30, 5)
    assert [len(stretches_for(instance, seconds, 2).periods) for seconds in (2, 60)] == [5, 1]
    assert [stretches_for(instance, seconds, 2).gain_within(seconds) for seconds in (0.1, 2)] == [False, True]


@pytest.mark.thorough
@pytest.mark.parametrize(("periods", "changes"), [(1, {}), (4, {}), (4, {"initial_layout": range(16)})])
def test_the_memory_stays_within_its_estimate(periods, changes):
    instance = dflp.generate(16 if periods > 1 else 30, periods).replace(**changes)
    view = view_of(instance)
    tracemalloc.start()
    relaxation = admm.Relaxation(instance, view.symmetry, range(periods), 2, lambda: None)
    for _ in range(11):
        kept = relaxation.iterate_with_bound()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert kept.bound > 0
    assert 0.3 < peak / stretches._bytes(view.symmetry, periods, 2) < 1


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "claim"), [("bc-p17", 467_785), ("bc-p18", 471_044), ("bc-p19", 476_514), ("bc-p20", 470_594)]
)
def test_certificates_rule_out_the_papers_costs(published, name, claim):
    instance = published(name)
    assert checked(instance, certificate(instance, 50)) > claim
