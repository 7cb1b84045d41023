import csv
from dataclasses import replace
from pathlib import Path

import pytest

import dflp
from dflp.data.generators import small_instance
from dflp.solving import recipes
from dflp.validation import crosscheck
from dflp.validation.crosscheck import Protocol, check_instance
from dflp.validation.reference import Reference

PATIENT = Protocol(("dp", "mip-rlt", "mip-compact", "tabu", "hybrid"), runs=1, search_seconds=30)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 22)) for seed in range(240)])
def test_every_method_agrees_with_enumeration(seed):
    instance = small_instance(seed, (2, 4))
    check = check_instance(instance, PATIENT)
    assert check.failures == []
    assert {"dp", "mip-rlt"} <= set(check.proofs)
    gaps = {attempt.method: attempt.gap for attempt in check.attempts}
    assert gaps["hybrid"] == 0
    assert gaps["tabu"] == 0 or instance.name.endswith("mixed")  # there the paper's search does miss a few optima


@pytest.mark.thorough
def test_at_least_200_of_those_seeds_are_enumerated():
    assert sum(Reference(small_instance(seed, (2, 4))).is_tiny for seed in range(240)) >= 200


def worse(instance, result):
    plan = [[0, 2, 1]] * 2
    return replace(result, layouts=plan, cost=dflp.evaluate(instance, plan).cost)


@pytest.mark.thorough
@pytest.mark.withdraws
@pytest.mark.parametrize(
    ("method", "spoil", "message"),
    [
        ("mip", worse, "the exact methods disagree"),
        ("tabu", lambda _, result: replace(result, cost=result.cost - 1), "tabu reports 38 for a plan that costs 39"),
        (
            "hybrid",
            lambda _, result: replace(result, layouts=[[0, 0, 1]] * 2),
            "hybrid returns a plan that breaks a rule",
        ),
        ("hybrid", lambda _, result: replace(result, lower_bound=40), "no plan costs less than 40"),
        ("tabu", worse, "tabu misses the optimum"),
    ],
)
def test_a_planted_fault_fails_validation_and_saves_the_instance(cli, tiny, monkeypatch, method, spoil, message):
    honest = crosscheck.solve_variant

    def planted(instance, name, **limits):
        result = honest(instance, name, **limits)
        return spoil(instance, result) if name == method else result

    monkeypatch.setattr(crosscheck, "solve_variant", planted)
    dflp.save("tiny.json", tiny)
    outcome = cli("validate", "tiny.json", "--max-gap", 1, "--time-limit", 60)
    assert outcome.code == 1
    assert message in outcome.err
    assert [dflp.read(path) for path in Path("dflp-failures").iterdir()] == [tiny]


@pytest.mark.thorough
def test_validate_reports_hit_rates(cli):
    report = cli("validate", "--count", 3, "--time-limit", 60, "--json").json
    assert report["passed"]
    assert [(row["method"], row["hit_rate_percent"]) for row in report["heuristics"]] == [
        ("tabu", 100),
        ("hybrid", 100),
    ]


def test_compare_says_what_each_gap_is_to(cli):
    def kinds(*arguments):
        return [
            (row["status"], row["gap_to"])
            for row in cli("compare", *arguments, "--iterations", 50, "--json").json["rows"]
        ]

    assert kinds("gen-dense-n5-t2-s0", "--methods", "tabu,dp") == [
        ("feasible", "proven optimum"),
        ("optimal", "proven optimum"),
    ]
    assert (
        kinds("gen-dense-n20-t2-s0", "--proof-time", 0.2, "--methods", "tabu,auto") == [("feasible", "lower bound")] * 2
    )
    assert kinds("gen-dense-n20-t2-s0", "--proof-time", 0.2, "--methods", "tabu,dp", "-o", "table.csv") == [
        ("feasible", "best found"),
        ("refused", None),
    ]
    assert [row["method"] for row in csv.DictReader(Path("table.csv").read_text().splitlines())] == ["tabu", "dp"]


UNPROVABLE = ("--methods", "dp,tabu", "--runs", 1, "--time-limit", 0.05)


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ((), 1, "0 of 1 instances passed, 1 inconclusive"),
        (("gen-dense-n2-t2-s0",), 0, "1 of 2 instances passed, 1 inconclusive"),
        (("gen-dense-n2-t2-s0", "--max-gap", 50), 1, "1 of 2 instances passed, 1 inconclusive"),
    ],
)
def test_an_instance_without_a_proof_is_inconclusive(cli, arguments, code, words):
    outcome = cli("validate", "gen-dense-n20-t2-s0", *arguments, *UNPROVABLE)
    assert (outcome.code, words in outcome.out) == (code, True)
    assert not Path("dflp-failures").exists()


@pytest.mark.withdraws
def test_the_bounds_are_checked_even_where_the_dynamic_program_would_answer(cli, monkeypatch):
    arguments = ("validate", "gen-dense-n4-t2-s0", "--methods", "bound")
    assert cli(*arguments, "--json").json["proofs"]["bound"] == 1
    monkeypatch.setattr(recipes, "raise_bounds", lambda run, _: run.best.raise_bound(10**9, "planted"))
    outcome = cli(*arguments)
    assert (outcome.code, "planted claims that no plan costs less than" in outcome.err) == (1, True)


@pytest.mark.thorough
def test_compare_gives_heuristics_a_proven_gap_where_no_optimum_is_in_sight():
    (row,) = dflp.compare(dflp.generate(25, 1), "hybrid", iterations=2000, proof_time=10**6)
    assert (row["gap_to"], row["gap_percent"]) == ("best found", 0)
    assert 0 < row["proven_gap_percent"] < 3
