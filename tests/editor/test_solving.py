import pytest

import dflp
from dflp.editor import search
from tests.editor.driving import refused

pytestmark = pytest.mark.thorough


def test_a_solve_keeps_the_pins_and_its_proof_is_for_the_pinned_plant(connect, tiny):
    dflp.save("tiny.json", tiny)
    client = connect("tiny.json")
    client.do("place", period=0, department=1, place=0)
    client.do("pin", period=0, department=1)
    view = client.solve(600)
    pinned = tiny.replace(allowed={"B": [0]})
    assert view["cost"] == dflp.solve(pinned, "dp").cost > dflp.solve(tiny, "dp").cost
    assert view["search"]["words"] == "With these pins and rules, no plan costs less: that is proven."
    plant, result = dflp.load_result(client.save("plan.json"))
    assert (plant, result.status) == (pinned, "optimal")

    # The proof goes with the pin.
    assert client.do("unpin", department=1)["search"] is None
    _, result = dflp.load_result(client.save("plan.json"))
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_a_later_pin_on_equal_cells_is_solved_from_its_period_on_and_no_proof_is_saved(connect, tiny):
    """The swap of A and B costs 3, which only the budget that the first period left over can pay."""
    plant = tiny.replace(initial_layout=[0, 1, 2], budget=[6, 0])
    dflp.save("tiny.json", plant)
    client = connect("tiny.json")
    client.do("place", period=1, department=1, place=0)
    client.do("pin", period=1, department=1)
    view = client.solve(600)
    _, result = dflp.load_result(client.save("plan.json"))
    assert (result.layouts, result.status, result.lower_bound) == ([[0, 1, 2], [2, 0, 1]], "feasible", None)
    assert view["search"]["words"].startswith("With these pins and rules, and period 1 left as drawn, no plan costs")


def test_a_running_solve_shows_its_plan_and_stopping_keeps_it_as_one_step(connect):
    client = connect("gen-dense-n40-t3-s1")
    first = client.view()
    seen = []

    def has_improved(view):
        seen.append(view)
        with refused("a solve is running"):
            client.do("undo")
        return view["cost"] < first["cost"]

    kept = client.solve_until(has_improved)
    assert (seen[-1]["search"]["is_running"], seen[-1]["places"] != first["places"]) == (True, True)
    assert (kept["search"]["is_running"], kept["cost"] <= seen[-1]["cost"]) == (False, True)
    assert client.do("undo")["places"] == first["places"]


def test_pins_that_leave_no_plan_get_the_solvers_reason(connect):
    """Each of the two fits beside the pinned one, but not both."""
    sizes = {"D1": [2, 2], "D2": [3, 2], "D3": [3, 2]}
    dflp.save("row.json", dflp.HallInstance([[[0, 1, 1]] * 3], hall="8x2", sizes=sizes))
    client = connect("row.json")
    client.do("place", period=0, department=0, place=[1, 0, 2, 2])
    before = client.do("pin", period=0, department=0)
    view = client.solve(600)
    assert view["search"]["words"] == "With these pins and rules, no layout keeps all the rules; HiGHS has proven that."
    assert view["places"] == before["places"]


def test_a_solve_that_fails_keeps_the_best_plan_that_it_showed(connect, tiny, monkeypatch):
    def failing(instance, *, progress, **_):
        progress(search.Progress(0.5, 1, None, compiling=False, _plan=search.np.array([[2, 0, 1]] * 2)))
        raise MemoryError

    monkeypatch.setattr(search, "solve", failing)
    dflp.save("tiny.json", tiny)
    view = connect("tiny.json").solve(1)
    assert view["search"]["words"] == "The solve failed: there is not enough memory."
    assert (view["can_undo"], view["cost"]) == (True, dflp.evaluate(tiny, [[2, 0, 1]] * 2).cost)
