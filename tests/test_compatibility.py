"""The two promises: nothing public goes, and stored files keep opening. The fixtures are never regenerated."""

import inspect
import json
import re
import shutil
from dataclasses import fields, is_dataclass

import pytest
import typer

import dflp
from dflp import plots
from dflp.cli.app import app
from tests.support import ROOT

STORED = ROOT / "tests/fixtures/format-1"
HALL = ROOT / "tests/fixtures/format-2/hall"


def describe(thing):
    """Its parameters, with the position of those that may be passed by position, and its attributes."""
    if inspect.isclass(thing) and issubclass(thing, BaseException):
        return [f"is a {base.__name__}" for base in thing.__mro__[1:-1]]
    parameters = enumerate(inspect.signature(thing).parameters.values())
    described = [
        f"{part.name}=" if part.kind == part.KEYWORD_ONLY else f"{position}: {part.name}"
        for position, part in parameters
    ]
    if is_dataclass(thing):
        described += sorted(
            f".{name}" for name in {*(field.name for field in fields(thing)), *dir(thing)} if name[0] != "_"
        )
    return described


def interface():
    names = {
        f"{module.__name__}.{name}": describe(getattr(module, name))
        for module in (dflp, plots)
        for name in module.__all__
    }
    commands = typer.main.get_command(app).commands.items()
    return names | {
        f"dflp {name}": [
            flag for option in command.params for flag in (*option.opts, *option.secondary_opts) if flag[0] == "-"
        ]
        for name, command in commands
    }


def test_the_public_interface_is_the_listed_one():
    assert interface() == json.loads((STORED.parent / "interface.json").read_text())


def test_the_reference_names_every_public_name():
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in (*dflp.__all__, *plots.__all__) if name not in page] == []


@pytest.mark.parametrize(
    "thing",
    [getattr(module, name) for module in (dflp, plots) for name in module.__all__],
    ids=lambda thing: thing.__name__,
)
def test_each_public_name_explains_its_parameters_and_its_result(thing):
    text = inspect.cleandoc(thing.__doc__)
    if inspect.isclass(thing) and issubclass(thing, BaseException):
        assert text.split("\n")[0].endswith(".")
        return
    lines = [line.removeprefix("**") for line in text.splitlines()]
    explained = {name for line in lines if re.fullmatch(r"\w+(, \w+)*", line) for name in line.split(", ")}
    assert set(inspect.signature(thing).parameters) - explained == set()
    if inspect.isfunction(thing):
        assert "Returns" in explained or inspect.signature(thing).return_annotation is None
        assert "Raises" in explained or thing is plots.plot_progress


def test_a_stored_instance_and_result_open_whole():
    instance, result = dflp.load_result(STORED / "result.json")
    assert instance == dflp.read(STORED / "instance.json")
    assert (instance.departments, dict(instance.allowed), instance.budget.tolist()) == (
        ("Dock", "Saw", "Paint"),
        {"Dock": (0,), "Saw": (1, 2, 3, 4)},
        [30, 0],
    )
    stored = json.loads((STORED / "result.json").read_text())
    assert (result.cost, result.status, result.layouts, result.settings) == tuple(
        stored[key] for key in ("cost", "status", "layouts", "settings")
    )
    assert dflp.solve(instance).cost == result.cost


@pytest.mark.parametrize("plan", ["result.json", "plan.xlsx", "plan.csv"])
def test_stored_plans_are_priced_as_before(cli, plan):
    assert (
        cli("evaluate", STORED / "instance.json", STORED / plan, "--json").json["cost"]
        == json.loads((STORED / "result.json").read_text())["cost"]
    )


def test_a_stored_workbook_opens_whole():
    assert dflp.read(STORED / "plant.xlsx") == dflp.read(STORED / "plant.json")


def test_a_workbook_and_a_result_of_format_2_open_whole():
    instance, result = dflp.load_result(STORED.with_name("format-2") / "result.json")
    assert instance == dflp.read(STORED.with_name("format-2") / "plant.xlsx")
    assert (instance.apart, instance.ratings.sum(), instance.currency, instance.length_unit) == (
        (("Drill", "Saw", 10), ("Saw", "Paint", 20)),
        12,
        "€",
        "m",
    )
    assert (result.status, result.cost) == ("optimal", dflp.solve(instance).cost)


def test_a_stored_hall_opens_whole():
    instance, result = dflp.load_result(HALL / "result.json")
    assert instance == dflp.read(HALL / "instance.json") == dflp.read(HALL / "plant.xlsx")
    assert (instance.hall.obstacles, instance.clearance, instance.apart) == (
        ((18, 8, 2, 4),),
        0.5,
        (("Saw", "Paint", 3),),
    )
    assert (dict(instance.sizes), dict(instance.fixed)) == ({"Saw": (6, 3)}, {"Dock": (0, 0, 4, 3)})
    assert instance.areas.tolist() == [[12, 18, 30, 0], [12, 18, 40, 20]]
    stored = json.loads((HALL / "result.json").read_text())
    assert (result.status, result.layouts, result.cost) == ("optimal", stored["layouts"], pytest.approx(stored["cost"]))


def test_a_stored_drawing_of_a_hall_opens_whole():
    plant = dflp.read(HALL / "drawn.xlsx")
    assert (plant.initial_layout.tolist(), plant.hall.obstacles) == ([[0, 2, 4, 4], [4, 0, 2, 4]], ((4, 4, 2, 2),))


@pytest.mark.parametrize("plan", ["result.json", "plan.xlsx", "plan.csv"])
def test_stored_plans_of_a_hall_are_priced_as_before(cli, plan):
    cost = json.loads((HALL / "result.json").read_text())["cost"]
    assert cli("evaluate", HALL / "instance.json", HALL / plan, "--json").json["cost"] == pytest.approx(cost)


@pytest.mark.thorough
def test_a_stored_campaign_on_a_hall_resumes_with_nothing_to_do(cli):
    shutil.copytree(HALL, ".", dirs_exist_ok=True)
    outcome = cli("bench", "instance.json", "--iterations", 200, "--runs", 2, "--out", "campaign", "--json")
    assert "5 of 5 runs are done" in outcome.err
    assert [row["runs"] for row in outcome.json["results"]] == [2, 2]


@pytest.mark.thorough
def test_a_stored_campaign_resumes_with_nothing_to_do(cli):
    shutil.copytree(STORED / "campaign", "campaign")
    shutil.copy(STORED / "instance.json", ".")
    outcome = cli("bench", "instance.json", "--iterations", 200, "--runs", 2, "--out", "campaign", "--json")
    assert "5 of 5 runs are done" in outcome.err
    assert [row["runs"] for row in outcome.json["results"]] == [2, 2]


@pytest.mark.thorough
def test_a_campaign_of_the_first_release_is_found_under_another_spelling(cli):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    outcome = cli("bench", "./instance.json", "--iterations", 200, "--runs", 2, "--out", "campaign")
    assert ("5 of 5 runs are done" in outcome.err, "a machine that was not recorded" in outcome.out) == (True, True)


@pytest.mark.thorough
def test_a_stored_campaign_with_a_failed_run_resumes_with_nothing_to_do(cli):
    shutil.copytree(STORED.with_name("format-2"), ".", dirs_exist_ok=True)
    limits = ("--runs", 2, "--bound-time", 0, "--out", "campaign", "--json")
    outcome = cli("bench", "instance.json", "--methods", "method.py:search", *limits)
    assert "2 of 2 runs are done" in outcome.err
    assert [(row["runs"], row["failed"], row["best"]) for row in outcome.json["results"]] == [(2, 1, 39)]
    assert "(seed 1) gave an illegal plan" in outcome.json["failures"][0]["cause"]


@pytest.mark.thorough
def test_a_stored_campaign_with_a_label_and_two_bounds_resumes_with_nothing_to_do(cli):
    shutil.copytree(STORED.with_name("format-2") / "labels", ".", dirs_exist_ok=True)
    limits = ("--iterations", 20, "--runs", 1, "--bound-time", 0.01, "--out", "campaign", "--json")
    outcome = cli("bench", "instance.json", "--methods", "short=tabu(tenure_min=2,tenure_max=4)", *limits)
    assert "3 of 3 runs are done" in outcome.err
    assert [(row["best"], row["lower_bound"]) for row in outcome.json["results"]] == [(16044, 11161)]
    assert [(row["processor"], row["versions"]["dflp"]) for row in outcome.json["setup"]] == [("AMD EPYC", "1.5.0")]


@pytest.mark.parametrize(
    ("file", "command"),
    [
        ("instance.json", "solve instance.json"),
        ("result.json", "report result.json"),
        ("result.json", "evaluate instance.json result.json"),
        ("campaign/campaign.json", "bench instance.json --out campaign"),
    ],
)
def test_a_newer_format_asks_for_an_upgrade(cli, write, file, command):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    write(file, json.loads((STORED / file).read_text()) | {"format": 4})
    outcome = cli(*command.split())
    assert (outcome.code, "upgrade dflp" in outcome.err) == (2, True)


@pytest.mark.thorough
def test_a_stored_checkpoint_goes_on_with_its_attempt(cli, monkeypatch):
    shutil.copytree(STORED.with_name("format-2"), ".", dirs_exist_ok=True)
    command = ("bound", "twelve.json", "--checkpoint", "checkpoint.npz", "--json", "--time-limit")
    assert cli(*command, 0.01).json["lower_bound"] == 49249
    monkeypatch.setattr("dflp.models.bounds.multi_period.fitting.Fitter.fit", None)  # it has its split
    assert cli(*command, 10**6).json["lower_bound"] == 49959


def test_a_stored_certificate_proves_what_it_did(cli):
    folder = STORED.with_name("format-2") / "certificate"
    assert cli("verify", folder / "plant.json", folder / "proof.npz", "--json").json["lower_bound"] == 5916


@pytest.mark.parametrize("name", ["locations", "hall", "rules", "aisles"])
def test_a_stored_workbook_of_format_3_opens_whole(name):
    folder = ROOT / "tests/fixtures/format-3"
    assert dflp.read(folder / f"{name}.xlsx") == dflp.read(folder / f"{name}.json")


@pytest.mark.parametrize("name", ["rules", "aisles"])
@pytest.mark.parametrize("plan", ["result.json", "plan.xlsx"])
def test_a_stored_plan_under_the_rules_of_format_3_costs_what_it_did(cli, name, plan):
    folder = ROOT / "tests/fixtures/format-3"
    plant, result = dflp.load_result(folder / f"{name}-result.json")
    assert result.cost == pytest.approx(json.loads((folder / f"{name}-result.json").read_text())["cost"])
    assert plant == dflp.read(folder / f"{name}.json")
    assert plant.hall.names == dflp.read(folder / f"{name}.xlsx").hall.names
    assert cli("evaluate", folder / f"{name}.xlsx", folder / f"{name}-{plan}", "--json").json["cost"] == pytest.approx(
        result.cost
    )
