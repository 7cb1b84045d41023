"""Files from the command line and from the page, the reader's questions, and what is kept between two runs."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import dflp
from dflp.editor import uploads
from dflp.editor.store import Store
from tests.editor.driving import refused, upload
from tests.support import ROOT, write_xlsx

CHART = "From/To,Saw,Drill,Paint\nSaw,,90,30\nDrill,,,110\nPaint,,,\n"
FOREIGN = "Woher,Wohin,Kisten\nSaw,Drill,90\nDrill,Paint,110\n"
MEANINGS = {"Woher": "from", "Wohin": "to", "Kisten": "amount"}


def test_a_question_comes_with_the_table_and_its_answer_opens_the_file(connect, write):
    client = connect()
    path = write("wege.csv", FOREIGN)
    question = client.open(path)["question"]
    assert question["words"].startswith("wege.csv")
    assert [row["cells"] for row in question["sheets"][0]["rows"]] == [line.split(",") for line in FOREIGN.split()]
    client.open(path, columns=MEANINGS, floor="1x3")
    assert dflp.read(client.save("plant.json")) == dflp.read(path, columns=MEANINGS, floor="1x3")


def test_what_the_reader_offers_can_be_given_back_as_it_is(connect, write):
    client = connect()
    path = write("chart.csv", "From/To,Saw,Drill,Glz\nSaw,,9,3\nDrill,,,1\nGlaze,2,,\n")
    offers = client.open(path, floor="2x2")["question"]["offers"]
    assert {offer["name"] for offer in offers} == {"Glaze", "Glz"}
    assert "work" in client.open(path, floor="2x2", columns={offer["name"]: offer["meaning"] for offer in offers})


def test_a_table_that_was_found_can_be_given_a_role_by_its_name(connect):
    rows = [line.split(",") for line in CHART.split()]
    path = write_xlsx(Path("book.xlsx"), {"Eins": rows, "Zwei": [*rows[:3], ["Paint", 5]], "Drei": rows})
    client = connect(path)
    names = [table["name"] for table in client.ask("open", to_review=True)["question"]["tables"]]
    client.open(tables=dict(zip(names, ("ignore", "ignore", "flows"), strict=True)), floor="1x3")
    assert dflp.read(client.save("plant.json")).flows.sum() == 230
    assert client.ask("start")["work"] == client.work


def test_several_csv_files_are_one_plant(connect, cli):
    cli("template", "folder")
    client = connect()
    client.open(*Path("folder").iterdir())
    assert dflp.read(client.save("plant.json")) == dflp.read("folder")


def test_a_saved_result_opens_with_its_plan(connect):
    path = ROOT / "tests/fixtures/format-1/result.json"
    client = connect()
    client.open(path)
    assert client.view()["cost"] == dflp.load_result(path)[1].cost


def test_a_template_is_never_taken_for_a_file_of_its_name(connect, write):
    write("example", CHART)
    client = connect()
    client.work = client.ask("open", template="example")["work"]
    assert len(client.view()["departments"]) == 12


@pytest.mark.parametrize(
    "answers",
    [
        {"distances": "{}"},
        {"ratings": "{}#A1:D4"},
        {"unit_costs": "{}"},
        {"flows": ["From/To + {}"]},
        {"tables": {"{}": "flows"}},
        {"tables": {" {} ": "flows"}},
    ],
    ids=str,
)
def test_an_answer_cannot_name_a_file_that_was_not_chosen(connect, write, answers):
    def filled(part):
        if isinstance(part, dict):
            return {filled(key): filled(value) for key, value in part.items()}
        return list(map(filled, part)) if isinstance(part, list) else part.format(other)

    other = write("other.csv", CHART)
    with refused("names a file that was not chosen"):
        connect().open(write("chart.csv", CHART), floor="1x3", **filled(answers))


@pytest.mark.parametrize("name", ["../up.csv", "/tmp/up.csv", "..", "", "a\0.csv"])
def test_an_upload_has_a_plain_name(connect, name):
    with refused("is no plain name of a file"):
        connect().ask("open", files=[{"name": name, "content": ""}])


def test_uploads_are_held_to_the_limits_and_leave_nothing_behind(connect, write, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(write("temporary/keep", "").parent))
    client = connect()
    path = write("chart.csv", CHART)
    client.open(path, floor="1x3")
    assert os.listdir("temporary") == ["keep"]
    assert "too many" in client.open(path, floor="1000x1000")["question"]["words"]
    with refused("two files are called 'chart.csv'"):
        client.open(path, path)
    monkeypatch.setattr(uploads, "MAX_FILE_BYTES", 10)
    with refused("too many bytes in the chosen files"):
        client.open(path)


def test_a_plan_that_cannot_be_read_names_its_file_and_changes_nothing(connect, write):
    client = connect("example")
    with pytest.raises(Exception, match=r"^plan\.json: layouts must be"):
        client.do("load", file=upload(write("plan.json", {"layouts": [[0]]})))
    assert not client.view()["can_undo"]


class TestKeptWork:
    def test_the_same_plant_and_plan_come_back_with_their_edits_and_another_plan_is_a_step(self, connect, write, tiny):
        dflp.save("tiny.json", tiny)
        plan = write("plan.json", {"layouts": [[2, 1, 0]] * 2})
        edited = connect("tiny.json", plan).do("place", period=1, department=0, place=1)
        again = connect("tiny.json", plan)
        assert (again.view(1), "edits of this plant are back" in again.first["remark"]) == (edited, True)

        other = connect("tiny.json", write("plan.json", {"layouts": [[1, 0, 2]] * 2}))
        assert (other.view()["cost"], other.first["remark"]) == (dflp.evaluate(tiny, [[1, 0, 2]] * 2).cost, "")
        assert other.do("undo")["cost"] == edited["cost"]

    def test_a_changed_file_begins_anew_and_the_old_work_stays_until_it_is_forgotten(self, connect, tiny):
        dflp.save("tiny.json", tiny)
        old = connect("tiny.json")
        old.do("keep", name="Secret idea")
        dflp.save("tiny.json", tiny.replace(move_costs=50))
        new = connect("tiny.json")
        assert ([each["work"] for each in new.first["recent"]], new.view()["alternatives"]) == (
            [new.work, old.work],
            [],
        )
        assert new.ask("look", work=old.work)["alternatives"] == ["Secret idea"]
        new.ask("forget", work=old.work)
        assert b"Secret idea" not in Path("edits.sqlite").read_bytes()
        with refused("no longer kept"):
            old.view()

    def test_the_file_is_the_users_alone(self, connect):
        connect()
        assert Path("edits.sqlite").stat().st_mode & 0o077 == 0

    def test_a_damaged_or_newer_file_is_named_and_left_alone(self, write):
        with pytest.raises(dflp.InputError, match=r"broken\.sqlite: the edits cannot be kept in this file"):
            Store(write("broken.sqlite", "no database" * 20))
        assert Path("broken.sqlite").read_text() == "no database" * 20
        with closing(sqlite3.connect("newer.sqlite")) as database:
            database.execute("PRAGMA user_version = 2")
        with pytest.raises(dflp.InputError, match="upgrade dflp"):
            Store(Path("newer.sqlite"))

    def test_a_stored_file_of_format_1_opens_whole(self, connect):
        shutil.copy(ROOT / "tests/fixtures/format-3/editor.sqlite", "edits.sqlite")
        client = connect()
        found = {}
        for each in client.first["recent"]:
            client.work = each["work"]
            view = client.view()
            costs = [view["cost"], client.do("undo")["cost"], client.do("recall", name="First idea")["cost"]]
            found[each["title"]] = (costs, [place["has_pin"] for place in view["places"]], len(view["fixtures"]))
        assert found == {
            "cells.json": ([52, 44, 42], [True, False, True], 1),
            "hall.json": ([98, 132, 132], [True, False, False], 1),
        }
