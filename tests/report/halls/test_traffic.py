"""What the page, the plots and the DXF file show where distances are driven."""

from pathlib import Path

import ezdxf
import numpy as np
import pytest

import dflp
from dflp.problem.kinds import problem_of
from dflp.report.halls.tables import rated_pairs
from dflp.report.halls.traffic import traffic_in
from dflp.report.scene import State
from tests.report.test_page import table

# Three machines stand along an aisle. Today the fourth is walled in behind them.
TODAY = [[0, 2, 4, 2], [4, 2, 4, 2], [8, 2, 4, 2], [4, 0.5, 4, 1.5]]
PLANNED = [*TODAY[:3], [0, 6, 4, 1.5]]


@pytest.fixture
def works():
    flows = np.zeros((1, 4, 4))
    flows[0, [0, 2, 3], [1, 0, 2]] = 30, 5, 1
    return dflp.HallInstance(
        flows,
        hall={"width": 12, "height": 7.5, "obstacles": [[0, 0, 4, 2], [8, 0, 4, 2]]},
        aisle_width=2,
        sizes={name: rectangle[2:] for name, rectangle in zip("ABCD", TODAY, strict=True)},
        departments=[*"ABCD"],
        initial_layout=TODAY,
        move_costs=1,
        length_unit="m",
    )


def saved(instance, layouts, name):
    dflp.save(name, instance, dflp.solve(instance, "hybrid", iterations=0, target=1e9, start=layouts))
    return Path(name)


def test_the_loads_add_up_on_each_stretch(works):
    traffic = traffic_in(works, np.array(PLANNED), works.flows[0])
    assert traffic.stretches[:2] == [((2, 5), (6, 5), 36), ((6, 5), (10, 5), 6)]
    assert (traffic.busiest, traffic.share_in_bays, len(traffic.doors)) == (traffic.stretches[0], 0, 4)
    assert {shape.area for shape in traffic.floors} >= {(1, 4, 10, 2)}


@pytest.mark.thorough
def test_the_drawn_traffic_is_the_priced_one():
    instance = dflp.read("example-aisles")
    layout = instance.initial_layout
    flows = instance.flows[0]
    traffic = traffic_in(instance, layout, flows)
    drawn = sum(load * np.abs(np.subtract(end, start)).sum() for start, end, load in traffic.stretches)
    # Only the part of a leg that lies within its department is not drawn.
    inside = [(flows + flows.T).sum(axis=1) @ pick(layout[:, 2:], axis=1) / 2 for pick in (np.max, np.min)]
    assert drawn + inside[0] >= (flows * problem_of(instance).distances(layout)).sum() >= drawn + inside[1]


def test_a_pocket_between_neighbours_is_a_hand_over_place():
    layout = np.array([[0, 2, 4, 6], [4, 2, 2, 4], [6, 2, 4, 6], [4, 8, 6, 2], [10, 2, 2, 8]], dtype=float)
    flows = np.zeros((1, 5, 5))
    flows[0, [0, 0], [2, 4]] = 3, 1
    instance = dflp.HallInstance(flows, hall="12x10", areas=1, aisle_width=2)
    traffic = traffic_in(instance, layout, flows[0])
    assert traffic.share_in_bays == 0.75
    assert {shape.area for shape in traffic.floors if shape.state == State.BAY} == {(4, 6, 2, 2)}


@pytest.mark.thorough
@pytest.mark.usefixtures("cli")
def test_the_page_gives_the_distance_driven_and_says_what_is_understated(works):
    page = saved(works, [PLANNED], "plan.html").read_text(encoding="utf-8")
    assert " ".join(table(page, "driving")[-1].split()) == "306 m 312 m 8.49 m 8.66 m 2, 5 to 6, 5 36"
    assert "In today\u2019s layout, no aisle leads to D. Loads that have no way there are priced between" in page
    assert page.count('class="cell door"') == 3 + 4
    assert 'class="traffic" points' in page
    assert "--aisle-width" not in page


@pytest.mark.thorough
@pytest.mark.usefixtures("cli")
def test_a_page_without_aisles_says_how_to_get_them(works):
    page = saved(works.replace(metric="manhattan"), [PLANNED], "plan.html").read_text(encoding="utf-8")
    assert "beside Aisle width in Settings, or give --aisle-width" in page
    assert "Distance driven" not in page


@pytest.mark.thorough
@pytest.mark.usefixtures("cli")
def test_the_dxf_has_the_aisles_the_doors_and_wider_lines_for_more_traffic(works):
    space = ezdxf.readfile(saved(works, [PLANNED], "plan.dxf")).modelspace()
    first, second, *_ = space.query('LWPOLYLINE[layer=="Traffic 1"]')
    assert (first.get_points("xy"), first.dxf.const_width) == (
        [(2, 5), (6, 5)],
        pytest.approx(6 * second.dxf.const_width),
    )
    assert len(space.query('LWPOLYLINE[layer=="Doors 1"]')) == 4
    assert len(space.query('LWPOLYLINE[layer=="Aisles used 1"]')) >= 1
    assert [text.dxf.text for text in space.query('TEXT[layer=="Traffic 1"]')] == ["Busiest: 36"]


@pytest.mark.thorough
@pytest.mark.usefixtures("cli")
def test_the_plot_follows_the_routes(works):
    drawing = saved(works, [PLANNED], "plan.svg").read_text(encoding="utf-8")
    assert "Lines follow the routes" in drawing


def test_rated_pairs_meet_across_an_aisle_that_the_plan_opens(works):
    ratings = np.zeros((4, 4))
    ratings[0, 3] = 4
    rated = works.replace(flows=works.flows + ratings, ratings=ratings, rating_scale={"A": 4})
    (pair,) = rated_pairs(rated, np.array([PLANNED]))
    assert (pair.periods_met, pair.is_across_an_aisle) == (1, True)


def test_evaluate_names_whoever_is_landlocked(cli, write, works):
    dflp.save("works.json", works)
    outcome = cli("evaluate", "works.json", write("today.json", {"layouts": [TODAY]}))
    assert (outcome.code, "'D' is landlocked" in outcome.err) == (1, True)
