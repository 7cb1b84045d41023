"""The editor in Chromium, worked with the mouse and the keys."""

import sys
from pathlib import Path

import ezdxf
import pytest
from playwright.sync_api import expect

import dflp
from tests.support import unpacked_wheel

pytestmark = pytest.mark.thorough

HALL = (60, 40)
EVERYTHING = ("The plant", "The plan", "The report", "The drawing")


def check_saved(editor, cli):
    """The command line gives the saved files the page's cost. The report and the drawing are of the same plan."""
    plant, plan, report, drawing = editor.save(*EVERYTHING)
    assert cli("evaluate", plant, plan, "--json").json["cost"] == pytest.approx(editor.cost, rel=1e-7)
    assert f"{editor.figure('cost'):,}" in Path(report).read_text(encoding="utf-8")
    instance = dflp.read(plant)
    words = " ".join(text.plain_text() for text in ezdxf.readfile(drawing).modelspace().query("TEXT MTEXT"))
    assert all(name.split()[0] in words for name in instance.departments)
    return instance


def test_equal_cells_from_a_file_to_a_saved_plan(editor, command, cli):
    cli("template", "works.xlsx")
    own_file = Path("works.xlsx").read_bytes()
    plant = dflp.read("works.xlsx")
    editor.go(command("works.xlsx")[1])
    today = plant.initial_layout.tolist()
    assert (editor.cost, editor.figure("saving")) == (dflp.evaluate(plant, [today] * 4).cost, 0)

    editor.period(1)
    editor.drag(editor.centre(editor.place("Welding")), editor.centre(editor.place("Assembly")))
    one, other = map(plant.departments.index, ("Welding", "Assembly"))
    swapped = list(today)
    swapped[one], swapped[other] = today[other], today[one]
    costs = dflp.evaluate(plant, [today, *[swapped] * 3])
    assert (editor.figure("cost"), editor.figure("moves")) == (costs.cost, costs.rearrangement_cost)
    assert editor.figure("saving") == dflp.evaluate(plant, [today] * 4).cost - costs.cost
    assert editor["#drawing .place.moved"].count() == 2
    assert editor["#flow-rows tr"].count() == editor["#drawing .flow"].count() > 1

    editor.click("Pin from now on")
    editor.click("Draw obstacle")
    editor.page.mouse.click(*editor.centre(editor["#drawing .cell"].last))
    editor.settle()
    editor.solve_until_legal_and_below(editor.cost)
    editor.page.evaluate("document.getElementById('stop').click()")  # It may have been proven by now.
    expect(editor["#verdict"]).to_contain_text("With these pins")

    editor.period(3)
    editor.select("Welding")
    assert editor["#location option:checked"].inner_text() == plant.locations[today[other]]

    saved = check_saved(editor, cli)
    assert len(saved.floor.blocked) == len(plant.floor.blocked) + 1
    assert Path("works.xlsx").read_bytes() == own_file


def test_a_hall_with_aisles_from_an_upload_to_a_saved_plan(editor, command, cli):
    cli("template", "works.xlsx", "--hall")
    editor.page.goto(command()[1])
    editor["#opening[open]"].wait_for()
    editor["#plant-files"].set_input_files("works.xlsx")
    editor.ready()
    today = editor.cost

    editor.drag(editor.centre(editor.place("Panel saw")), editor.pixel(30, 20, HALL))
    assert (editor.rectangle, editor.cost != today) == ([23, 17, 14, 6], True)
    expect(editor["#faults"]).to_contain_text("'Panel saw' and 'Sanding' overlap")
    expect(editor.place("Sanding")).to_have_class("place faulty")
    assert editor["#drawing .route"].count() > 0

    editor.type_rectangle([33, 3, 14, 6])
    editor.click("Pin from now on")
    editor.solve_until_legal_and_below(today)
    editor.click("Stop and keep the best")
    expect(editor["#verdict"]).to_contain_text("With these pins")
    assert check_saved(editor, cli).fixed["Panel saw"] == (33, 3, 14, 6)


@pytest.fixture
def hall(editor, serve):
    editor.page.goto(serve())
    editor.page.get_by_role("button", name="A hall", exact=True).click()
    editor.ready()
    return editor


def test_a_department_is_resized_turned_and_moved_by_keys_and_all_is_undone(hall):
    today = hall.cost
    hall.select("Panel saw")
    hall.drag(hall.centre(hall["[data-handle='-1,1']"]), hall.pixel(31.7, 8.3, HALL))
    assert hall.rectangle == [32, 0, 15, 8]
    hall.press("r")
    assert hall.rectangle == [35.5, -3.5, 8, 15]
    hall.press("ArrowUp", "ArrowUp", "ArrowLeft", "Shift+ArrowRight")
    assert hall.rectangle == [34.5, -1.5, 9, 15]
    hall.press(*["Control+z"] * 6)
    assert (hall.rectangle, hall.cost, hall["#undo"].is_disabled()) == ([33, 0, 14, 6], today, True)
    hall.press("Control+y")
    assert hall.rectangle == [32, 0, 15, 8]


def test_a_drag_snaps_to_a_neighbours_clearance_and_back_home_and_alt_frees_it(editor, serve):
    today = [[0.35, 0.35, 4, 4], [20.3, 10.3, 4, 4]]
    plant = dflp.HallInstance(
        [[[0, 1], [0, 0]]], hall="60x40", areas=16, clearance=0.25, initial_layout=today, move_costs=5
    )
    dflp.save("two.json", plant)
    editor.go(serve("two.json"))

    def drag_corner_to(x, y):
        editor.drag(editor.centre(editor.place("D1")), editor.pixel(x + 2, y + 2, HALL))
        return editor.rectangle[:2]

    assert drag_corner_to(40.3, 30.2) == [40, 30]
    assert drag_corner_to(24.7, 10.1) == [24.55, 10.3]
    assert (drag_corner_to(0.2, 0.2), editor.figure("moves")) == ([0.35, 0.35], 0)
    editor.page.keyboard.down("Alt")
    assert drag_corner_to(40.3, 30.3) == pytest.approx([40.3, 30.3], abs=0.1)


def test_fixtures_are_drawn_changed_and_removed(hall):
    hall.click("Draw aisle")
    hall.drag(hall.pixel(0, 24, HALL), hall.pixel(60, 26, HALL))
    assert hall.rectangle == [0, 24, 60, 2]
    hall["#fixture-name"].fill("Main aisle")
    hall.type_rectangle([0, 26, 40, 2])
    expect(hall["#faults"]).to_contain_text("stands on the aisle 'Main aisle'")

    hall.drag(hall.centre(hall["#drawing .blocked"].last), hall.pixel(26, 2, HALL))
    assert hall.rectangle == [24, 0, 4, 4]
    hall.press("Delete")

    hall.select("Panel saw")
    hall.click("Draw zone")
    hall.drag(hall.pixel(30, 0, HALL), hall.pixel(60, 20, HALL))
    hall["#drawing .zone text"].click()
    hall.page.get_by_label("Sanding").check()
    hall.click("Apply")

    plant = dflp.read(hall.save("The plant")[0])
    assert (plant.hall.aisles, plant.hall.obstacles) == (((0, 26, 40, 2),), ((48, 30, 12, 10),))
    assert dict(plant.allowed) == dict.fromkeys(("Panel saw", "Sanding"), ((30, 0, 30, 20),))


def test_the_keys_alone_swap_cells_and_draw_a_zone(editor, serve):
    editor.go(serve("example"))
    editor.press("n", "n", "PageDown", "ArrowDown")
    assert (editor["#location"].input_value(), editor["#periods small"].count()) == ("R2C2", 1)
    editor["#tools button"].last.press("Enter")
    editor.press("Enter")
    assert dflp.read(editor.save("The plant")[0]).allowed["Tube cutting"] == (5,)


def test_zooming_keeps_the_point_under_the_pointer_and_a_drag_still_lands_there(hall):
    start = hall.centre(hall.place("Panel saw"))
    width = hall["#drawing .outline"].get_attribute("width")
    hall.page.mouse.move(*start)
    hall.page.mouse.wheel(0, -300)
    expect(hall["#drawing .outline"]).not_to_have_attribute("width", width)
    assert hall.centre(hall.place("Panel saw")) == pytest.approx(start, abs=1)
    hall.drag(start, hall.pixel(38, 8, HALL))
    assert hall.rectangle == [31, 5, 14, 6]
    hall.press("0")
    expect(hall["#drawing .outline"]).to_have_attribute("width", width)


def test_pins_that_clash_and_a_pinned_drag_are_explained(hall):
    hall.select("Panel saw")
    hall.type_rectangle([5, 2, 14, 6])
    hall.click("Pin from now on")
    expect(hall["#message"]).to_contain_text("'Receiving' and 'Panel saw' overlap")
    hall.drag(hall.pixel(2, 2, HALL), hall.pixel(30, 20, HALL))
    expect(hall["#message"]).to_contain_text("This department is pinned")


def test_two_alternatives_stand_side_by_side(hall):
    today = hall.cost
    hall["#alternative-name"].fill("As it is")
    hall.click("Keep")
    hall.select("Panel saw")
    hall.press("ArrowUp")
    hall.click("Compare")
    expect(hall["#difference .figure"]).to_contain_text(f"{abs(hall.cost - today):,.0f}")
    assert hall["#comparing .differs title"].all_text_contents() == ["Panel saw"] * 2
    hall.click("Close")
    hall.click("Go on")
    assert hall.cost == today


def test_the_user_says_what_the_columns_are(editor, serve, write):
    editor.page.goto(serve(write("wege.csv", "Woher,Wohin,Kisten\nSaw,Drill,90\nDrill,Paint,110\n")))
    expect(editor["#sheets"]).to_contain_text("110")
    for heading, meaning in {"Woher": "from", "Wohin": "to", "Kisten": "amount"}.items():
        editor.page.get_by_label(f"What {heading} is").fill(meaning)
    editor.page.get_by_role("button", name="Read it again").click()
    editor["#asked-options [data-about=floor]"].fill("1x3")
    editor.page.keyboard.press("Enter")
    editor.ready()
    assert editor.cost == 200

    editor.click("Correct the reading…")
    expect(editor.page.get_by_label("What Kisten is")).to_have_value("amount")
    editor["#asked-options [data-about=floor]"].fill("2x3")
    editor.page.keyboard.press("Enter")
    expect(editor["#drawing .cell"]).to_have_count(6)


def test_a_reload_and_a_killed_server_lose_no_edit(editor, command):
    process, address = command("example-hall")
    editor.go(address)
    editor.select("Panel saw")
    editor.press("ArrowUp")
    editor["#alternative-name"].fill("One up")
    editor.click("Keep")
    editor.press("ArrowUp")
    cost = editor.cost
    editor.page.reload()
    editor.ready()
    assert editor.cost == cost

    process.kill()
    process.wait()
    editor.click("Undo")
    expect(editor["#message"]).to_contain_text("The editor has stopped")
    editor.go(command("example-hall")[1])
    editor.select("Panel saw")
    assert (editor.cost, editor.rectangle[1], editor["#alternatives bdi"].inner_text()) == (cost, 2, "One up")
    editor.click("Undo")
    assert editor.rectangle[1] == 1


def test_it_runs_from_the_wheel(editor, command, tmp_path):
    unpacked_wheel(tmp_path)
    script = (
        "import sys; sys.path.insert(1, 'site'); import dflp.editor.server as server; "
        "assert 'site' in server.__file__; import dflp.cli.main as cli; cli.main()"
    )
    editor.go(command("example", program=[sys.executable, "-c", script])[1])
    editor.drag(editor.centre(editor.place("Welding")), editor.centre(editor.place("Assembly")))
    assert editor.figure("moves") == 28_000


def test_names_stay_text(editor, serve, write):
    name = '<img src=x onerror="document.title=1">'
    plant = dflp.HallInstance(
        [[[0, 1], [0, 0]]],
        hall={"width": 9, "height": 9, "obstacles": [[5, 5, 4, 4]], "names": [[name, [5, 5, 4, 4]]]},
        areas=4,
        departments=[name, "</text><script>1</script>"],
        periods=[name],
        currency=name,
        length_unit=name,
    )
    dflp.save("<b>.json", plant)
    editor.go(serve("<b>.json"))
    editor.select(name)
    editor["#alternative-name"].fill(name)
    editor.click("Keep")
    editor.click("Compare")
    expect(editor["#figures-0"]).to_contain_text(name)
    editor.click("Close")
    editor.click("Open…")
    editor["#plant-files"].set_input_files(write("<i>.csv", f"{name},<u>\n<s>,1\n"))
    expect(editor["#sheets"]).to_contain_text(name)
    assert editor["body :is(img, script, i:not(.key), u, s), #title b"].count() == 0
    assert (editor.page.title(), editor["#alternatives bdi"].text_content()) == ("<b>.json – dflp", name)
