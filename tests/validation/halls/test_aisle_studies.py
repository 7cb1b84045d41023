"""The studies where distances are driven."""

import pytest

import dflp
from dflp.data.halls.aisles import tiny_hall_with_aisles
from dflp.validation.halls.enumeration import best_at_whole_coordinates

pytestmark = pytest.mark.thorough

TWO = dflp.HallInstance([[[0, 3], [0, 0]]], hall="5x4", sizes={"D1": [3, 1], "D2": [2, 1]}, aisle_width=1)


def far_apart(instance, *, seed, time_limit):
    return [[[0, 0, 3, 1], [3, 3, 2, 1]]]


def test_enumeration_finds_the_best_plan_at_whole_coordinates_and_the_search_a_better_one():
    """Across the aisle, the two centres are 2 apart. At whole coordinates they are not abreast, which adds a half."""
    assert best_at_whole_coordinates(TWO) == 3 * 2.5
    result = dflp.solve(TWO, iterations=500, threads=1)
    assert (result.cost, result.status) == (pytest.approx(3 * 2), "optimal")


def test_only_tiny_halls_of_machines_with_aisles_are_listed():
    others = (TWO.replace(metric="manhattan"), TWO.replace(sizes=None), TWO.replace(hall="500x400"))
    assert [best_at_whole_coordinates(instance) for instance in others] == [None] * 3


def test_the_search_matches_enumeration_through_all_features(cli):
    outcome = cli("validate", "--aisles", "--count", 9, "--max-gap", 0, "--time-limit", 600, "--runs", 1)
    assert outcome.code == 0, outcome.err


def test_the_mip_is_tried_only_if_it_is_named(cli):
    limits = ("validate", "--aisles", "--count", 1, "--runs", 1, "--time-limit", 60)
    usual = cli(*limits)
    named = cli(*limits, "--methods", "mip,hybrid")
    assert "MIP" not in usual.out + usual.err
    assert "MIP" in named.out + named.err


@pytest.mark.usefixtures("cli")
def test_a_method_that_misses_enumeration_fails():
    rows = dflp.validate([TWO], [far_apart], max_gap=0, runs=1, time_limit=60)
    assert not rows.passed
    assert "misses the best cost at whole coordinates, 7.5" in rows[0]["cause"]
    assert dflp.validate([TWO], [far_apart], runs=1, time_limit=60).passed


def test_tiny_halls_are_seeded_and_stay_tiny():
    assert tiny_hall_with_aisles(3, (2, 3)) == tiny_hall_with_aisles(3, (2, 3)) != tiny_hall_with_aisles(4, (2, 3))
    with pytest.raises(dflp.InputError, match="from 2 to 3 departments"):
        dflp.validate(aisles=True, departments="4-6")


@pytest.mark.parametrize("seed", range(6))
def test_a_generated_hall_is_read_by_its_name_and_its_today_is_legal(seed):
    instance = dflp.generate(5 + 9 * seed, 2, fill=0.9, obstacles=seed, rules=True, aisle_width=2.5, seed=seed)
    assert dflp.read(instance.name) == instance
    assert dflp.evaluate(instance, [instance.initial_layout] * 2).cost > 0


def test_compare_and_bench_run_what_applies_and_name_what_does_not(cli):
    name = "gen-sparse-n5-t2-fill0.6-aisles3-s1"
    outcome = cli("compare", name, "--iterations", 400, "--threads", 1)
    assert (outcome.code, "driven along aisles" in " ".join((outcome.out + outcome.err).split())) == (0, True)
    limits = ("--iterations", 400, "--runs", 1, "--threads", 1, "--no-validate", "--json")
    (row,) = cli("bench", name, "--methods", "hybrid", *limits).json["results"]
    assert 0 < row["lower_bound"] < row["best"]
