"""The studies, and users' own methods, on halls."""

import pytest

import dflp
from dflp.data.generators import small_hall
from dflp.data.halls.generators import HALL_FEATURES
from dflp.validation.audit import verdict
from tests.problem.halls.test_cost import STRIPS

METHODS = f"""
def strips(instance, *, seed, time_limit):
    return [{STRIPS}]

def heap(instance, *, seed, time_limit):
    return [[[0, 0, 3, 4]] * 3]
"""


@pytest.fixture
def cli(cli, shed, write):
    dflp.save("shed.json", shed)
    write("mine.py", METHODS)
    return cli


def test_the_seeded_halls_have_every_feature():
    names = " ".join(small_hall(seed).name for seed in range(len(HALL_FEATURES)))
    assert [feature for feature in HALL_FEATURES if feature not in names] == []


@pytest.mark.thorough
def test_validate_holds_the_search_against_the_mip():
    rows = dflp.validate(halls=True, count=4, departments="2-3", runs=1, time_limit=60)
    searched = [row for row in rows if row["method"] == "hybrid"]
    assert (rows.passed, len(searched)) == (True, 4)
    assert [row["cost"] for row in searched] == pytest.approx([row["optimum"] for row in searched], rel=1e-4)


@pytest.mark.thorough
def test_compare_runs_what_applies_and_says_what_does_not(shed):
    rows = {row["method"]: row for row in dflp.compare(shed, ["tabu", "hybrid", "dp-heuristic", "mip"], iterations=500)}
    assert "use the method hybrid or mip" in rows.pop("tabu")["note"]
    assert [row["cost"] for row in rows.values()] == pytest.approx([25.5] * 3)


@pytest.mark.parametrize(("method", "other"), [("tabu", "hybrid"), ("dp", "mip")])
def test_a_method_that_does_not_apply_names_one_that_does(cli, method, other):
    outcome = cli("solve", "shed.json", "--method", method)
    assert (outcome.code, f"use the method {other}" in outcome.err) == (2, True)


@pytest.mark.thorough
def test_a_users_plans_are_priced_and_an_overlap_is_refused(cli):
    assert cli("solve", "shed.json", "--method", "mine.py:strips", "--json").json["cost"] == 25.5
    outcome = cli("solve", "shed.json", "--method", "mine.py:heap")
    assert (outcome.code, "overlap" in outcome.err) == (1, True)


@pytest.mark.thorough
def test_a_campaign_runs_and_resumes(cli):
    limits = ("--iterations", 500, "--runs", 2, "--bound-time", 0, "--no-validate", "--out", "campaign", "--json")
    command = ("bench", "shed.json", "--methods", "hybrid,mine.py:strips", *limits)
    assert [row["best"] for row in cli(*command).json["results"]] == pytest.approx([25.5] * 2)
    assert "4 of 4 runs are done" in cli(*command).err


def test_a_rounded_published_cost_is_neither_beaten_nor_ruled_out_by_its_rounding():
    cases = [(17.74928, None), (17.7499, 17.7498), (17.7, None), (17.8, 17.7499), (17.8, 17.76)]
    assert [verdict(17.7493, *case, 1e-4) for case in cases] == [*["reproduced"] * 2, "beaten", "open", "ruled out"]
