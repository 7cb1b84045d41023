"""A plan in a hall has figures that a builder can use, and passes `evaluate` as it is printed."""

import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import dflp
from dflp.problem.kinds import problem_of

NAMES = ["example-hall", "gen-sparse-n12-t1-fill1-s1", "gen-dense-n9-t2-fill0.8-obstacles1-rules-s3"]


def solved(plant, **limits):
    return dflp.solve(plant, "hybrid", **{"iterations": 400, "threads": 1} | limits)


def is_on(step, layouts):
    figures = np.array(layouts)
    return bool((figures == figures.round(-round(np.log10(step)))).all())


def in_each_period(layouts, result):
    """A layout that stays the same is printed once."""
    changes = np.cumsum([0, *(np.diff(result.layouts, axis=0).any(axis=(1, 2)))])
    return np.array(layouts, dtype=float).reshape(changes[-1] + 1, -1, 4)[changes]


@pytest.mark.thorough
@pytest.mark.parametrize("name", NAMES)
def test_the_plan_passes_as_the_terminal_and_the_page_print_it(cli, name):
    plant = dflp.read(name)
    result = solved(plant)
    dflp.save("plan.json", plant, result)
    dflp.save("plan.html", plant, result)
    number = r" +(-?[0-9.]+)"
    shown = cli("evaluate", name, "plan.json").out
    on_the_terminal = re.findall(rf"^ *[0-9]+  [A-Z][^.]*?[a-z0-9*] {number * 4}(?: +[0-9]+)? *$", shown, re.MULTILINE)
    cell = r'<td class="number">([^<]*)</td>'
    tables = "".join(
        re.findall('<table class="rectangles">.*?</table>', Path("plan.html").read_text("utf-8"), re.DOTALL)
    )
    for printed in (on_the_terminal, re.findall(f"</bdi></td>{cell * 4}", tables)):
        assert dflp.evaluate(plant, in_each_period(printed, result)).cost == pytest.approx(result.cost, rel=1e-6)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(3))
def test_a_plant_with_a_unit_gets_round_figures_for_a_hundredth_of_a_percent(seed):
    bare = dflp.generate(12, 2, kind="sparse", fill=0.7, seed=seed)
    exact, built = solved(bare), solved(bare.replace(length_unit="m"))
    assert (is_on(0.0001, exact.layouts), is_on(0.0001, built.layouts)) == (False, True)
    assert built.cost <= exact.cost * 1.0001
    assert built.history[-1][1] == built.cost == dflp.evaluate(bare, built.layouts).cost
    assert (np.diff([cost for _, cost in built.history]) < 0).all()


@pytest.mark.thorough
def test_the_example_is_planned_to_the_millimetre():
    assert is_on(0.001, solved(dflp.read("example-hall")).layouts)


@pytest.mark.thorough
def test_round_figures_cost_no_target_no_start_and_no_proof():
    bare = dflp.generate(4, 1, fill=0.7)
    plant = bare.replace(length_unit="m")
    exact = solved(bare)
    assert exact.cost < solved(plant).cost
    assert solved(plant, target=exact.cost * (1 + 1e-9)).cost <= exact.cost * (1 + 1e-9)
    assert solved(plant, start=exact).cost <= exact.cost
    assert dflp.solve(plant, "mip").status == "optimal"


@pytest.mark.thorough
def test_a_department_without_flows_gets_whole_figures_for_nothing():
    plant = dflp.HallInstance([[[0, 1, 0], [0, 0, 0], [0, 0, 0]]], hall="30x20", areas=[7, 11, 13], max_aspect=3)
    (layout,) = solved(plant).layouts
    assert (is_on(0.1, layout[2]), is_on(0.001, layout[:2])) == (True, False)


def test_a_stored_plan_with_the_noise_of_a_solver_is_saved_without_it(tmp_path, shed):
    noisy = [[[-4e-09, 0, 3.000000001, 4], [3, -0.0, 1, 3.9999999999], [4, 0, 2, 4]]]
    dflp.save(tmp_path / "plan.xlsx", shed, dflp.solve(shed, "hybrid", iterations=0, target=100, start=noisy))
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Layouts"].values)[1:]
    assert [row[2:] for row in rows] == [(0, 0, 3, 4), (3, 0, 1, 4), (4, 0, 2, 4)]


def test_a_place_outside_the_hall_is_named_with_its_sign(shed):
    assert problem_of(shed).place_name(np.array([-1.5, 0, 3, 4.25])) == "3 \u00d7 4.25 at -1.5, 0"
