"""The page, as a manager reads it. The figures of `tiny` can be checked by hand."""

import html
import re
import warnings
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import dflp
from dflp.problem.result import RunSummary
from dflp.report.accounts import Accounts
from dflp.report.locations.arrows import BOX, centre_of, lay_arrows
from dflp.report.wording import certainty
from dflp.saving.baselines import as_page
from tests.browser import measured_in_chromium
from tests.report.test_outputs import HOSTILE


def words(markup):
    return " ".join(html.unescape(re.sub(r"</(td|div|span|li)>|<br>", " ", markup)).replace("\u00a0", " ").split(" "))


def parts(page, pattern):
    return [" ".join(re.sub("<[^>]*>", "", words(found)).split()) for found in re.findall(pattern, page, re.DOTALL)]


def advice(page):
    return parts(page, '<p class="advice">(.*?)</p>')[0]


def table(page, kind):
    return parts(re.search(f'<table class="{kind}">(.*?)</table>', page, re.DOTALL)[1], "<tr.*?>(.*?)</tr>")[1:]


def page_of(plant, **arguments):
    return as_page(plant, dflp.solve(plant, **arguments))


@pytest.fixture
def today(tiny):
    """Keeping B, A, C costs 190 and 280. Swapping A and B for 30 gives 140, and then B and C for 50 gives 200."""
    plant = tiny.replace(flows=tiny.flows * 10, move_costs=[10, 20, 30], initial_layout=[1, 0, 2], budget=[30, 50])
    return plant.replace(periods=["2027", "2028"], currency="€", length_unit="m")


def test_it_opens_with_what_to_move_when_for_how_much_and_what_that_brings(today):
    page = page_of(today)
    assert advice(page) == (
        "Move A and B at the start of 2027, then B and C at the start of 2028, for €80: "
        "that saves a net €50 (11 %) against today’s layout, and pays for itself by the middle of 2028."
    )
    assert parts(page, '<div class="figure[^>]*>(.*?)</div>') == ["€50", "€80", "By the middle of 2028", "€30"]
    assert "No plan costs less: that is proven." in page
    assert not re.search(r"https?:|<script|src=", page)


def test_it_lists_flows_before_and_after_and_the_cost_of_keeping_today(today):
    page = page_of(today)
    assert table(page, "flows") == ["B → C 140 2 m 1 m €140", "A → B 100 1 m 1.1 m −€10", "A → C 90 1 m 1 m €0"]
    assert table(page, "periods")[:2] == ["2027 €190 €140 €30 €20 €20 €30 €0", "2028 €280 €200 €50 €30 €50 €50 €0"]
    assert table(page, "tradeoff") == [
        "A, today’s layout 0 €0 €0",
        "B 2 €40 €40 80 %",
        "C, the plan above 4 €80 €50 100 %",
    ]


def test_a_layout_is_drawn_once_with_flows_numbered_moves_and_pins(today):
    flows = [today.flows[0]] * 3 + [today.flows[1]] * 2
    plant = today.replace(flows=flows, move_costs=1, move_costs_per_distance=0, budget=None, periods=None)
    page = page_of(plant.replace(initial_layout=[0, 2, 1], allowed={"A": [0]}))
    assert parts(page, "<figcaption><b>(.*?)</b>") == [
        "Before: today",
        "After 2 moves, for periods 1 to 3",
        "After 2 moves, for periods 4 and 5",
    ]
    figures = re.findall("<figure>.*?</figure>", page, re.DOTALL)
    assert [parts(figure, 'class="amount"[^>]*>(.*?)<') for figure in figures] == [["90", "50"]] * 2 + [
        ["90", "90", "10"]
    ]
    assert [sorted(parts(figure, 'badge leaves">(.*?)<')) for figure in figures] == [["1", "2"], ["3", "4"], []]
    assert [(figure.count("cell pinned"), figure.count("cell moved")) for figure in figures] == [(1, 0), (1, 2), (1, 2)]


@pytest.mark.parametrize(
    ("changes", "sentence", "cards"),
    [
        ({"move_costs": 999}, "Keep today’s layout through 2027 and 2028: handling costs €470, and no move", 0),
        ({"move_costs": 999, "initial_layout": None}, "Set up the layout below and keep it through 2027 and 2028", 0),
        ({"initial_layout": None}, "Set up the first layout below, then move B and C at the start of 2028, for €50", 3),
        ({"move_costs": 0}, ": that saves €130 (28 %) against today’s layout.", 2),
        (
            {"move_costs": 99, "budget": None, "apart": [["A", "B", 2]]},
            "more than today’s layout, which breaks a rule",
            1,
        ),
    ],
    ids=["keep", "new plant", "new plant that moves", "free moves", "forced"],
)
def test_other_advice_shows_only_the_cards_that_say_something(today, changes, sentence, cards):
    page = page_of(today.replace(**changes))
    assert (sentence in advice(page), page.count('class="card"')) == (True, cards), advice(page)


def test_a_wide_gap_stays_in_the_appendix():
    result = dflp.solve(plant := dflp.generate(40, 1, kind="sparse"), iterations=300)
    front, appendix = words(as_page(plant, result)).split("Appendix")
    assert result.gap > 0.15
    assert ("gap" in front.split("</style>")[1], "not proven to be the best" in front) == (False, True)
    assert f"gap between the two is {100 * result.gap:.0f} %" in appendix


def test_a_given_plan_that_can_be_bettered_is_not_called_good(today):
    costs = dflp.evaluate(today, layouts := [[1, 0, 2], [1, 2, 0]])
    given = dflp.Result("given plan", "feasible", costs.cost, costs.handling_cost, 50, layouts, None, 0, 0, 0)
    page = as_page(today, given)
    assert advice(page).startswith("Prefer today’s layout to this plan, which moves") and "€50 (11 %) more" in advice(
        page
    )
    assert "This is not the best plan" in page


def test_a_proof_under_constraints_of_ones_own_is_not_held_against_plans_without_them(today):
    model = dflp.build_model(today.replace(budget=None))
    model.X[1, 2, 0].fix(1)
    with warnings.catch_warnings(action="error"):
        page = as_page(today.replace(budget=None), dflp.solve_model(model))
    assert "No plan that meets your own constraints costs less" in page


def test_ratings_are_kept_apart_from_money(today):
    ratings = np.array([[0, 2, 0], [0, 0, 0], [0, 0, 0]])
    plain = page_of(today)
    rated = page_of(today.replace(flows=today.flows + ratings, ratings=ratings))
    assert (advice(rated), table(rated, "periods")) == (advice(plain), table(plain, "periods"))
    assert "Closeness score 6 Against 4." in " ".join(parts(rated, '<div class="card">(.*?)</div></div>'))
    only = page_of(today.replace(flows=[ratings] * 2, ratings=ratings))
    assert ("closeness score" in advice(only), "€" in only) == (True, False)


@pytest.mark.parametrize(("outlay", "payback"), [(0, None), (25, (0, 0.5)), (75, (1, 0.5)), (100, None)])
def test_payback(outlay, payback):
    plant = dflp.Instance([[[0, 50], [0, 0]]] * 2, floor="1x3", move_costs=outlay, initial_layout=[0, 2])
    assert Accounts(plant, [[0, 1]] * 2, [0, 2]).payback == payback


def test_nothing_is_paid_back_before_it_is_spent():
    """A new plant's first layout is behind the other in the first period, and far ahead by the time that it moves."""
    flows = [np.diag([1, 0], 1), np.diag([0, 9], 1), np.diag([9, 0], 1)]
    accounts = Accounts(dflp.Instance(flows, floor="1x3", move_costs=1), [[0, 2, 1], [0, 2, 1], [0, 1, 2]], [1, 0, 2])
    assert (accounts.savings, accounts.payback) == ([-1, 9, -2], None)


@pytest.mark.parametrize("seed", range(5))
def test_a_flow_runs_from_its_source_to_its_sink_and_through_no_box(seed):
    random = np.random.default_rng(seed)
    cells = [(row, column) for row in range(4) for column in range(5)]
    flows = [(*(cells[at] for at in random.choice(20, 2, replace=False)), "1,250") for _ in range(12)]
    half = np.divide(BOX, 2)
    centres = np.array(list(map(centre_of, cells)))
    for (source, sink, _), arrow in zip(flows, lay_arrows(flows, cells), strict=True):
        ends = np.abs(np.subtract([arrow.points[0], arrow.points[-1]], [centre_of(source), centre_of(sink)])) / half
        assert ends.max(axis=1).tolist() == [1, 1]
        along = np.vstack([np.linspace(start, end, 60) for start, end in pairwise(arrow.points)])
        assert not (np.abs(along[:, None] - centres) < half - 1e-9).all(axis=2).any()


MEASURE = """
const names = all('.floors .cell bdi'), marks = all('.floors .amount, .floors .cell .badge');
return {drawn: names.length % 30 == 0 && marks.length > 20,
  spilt: names.filter(name => outside(box(name), box(name.parentNode))).length,
  covered: names.filter(name => marks.some(mark => meet(box(name), box(mark)))).length,
  scrolls: document.documentElement.scrollWidth > innerWidth,
  requests: performance.getEntriesByType('resource').length};
"""


@pytest.mark.thorough
def test_in_a_browser_names_stay_in_their_cells_and_nothing_covers_them(tmp_path):
    names = [*HOSTILE, *(f"Final assembly and inspection of line {number}" for number in range(24))]
    plant = dflp.generate(30, 2).replace(departments=names, initial_layout=range(30))
    page = tmp_path / "plan.html"
    page.write_text(page_of(plant, iterations=500), encoding="utf-8")
    measured = measured_in_chromium(page, MEASURE)
    assert measured == {"drawn": True, "spilt": 0, "covered": 0, "scrolls": False, "requests": 0}


def test_a_flow_with_a_unit_cost_is_not_called_an_amount(cli, write):
    write("flows.csv", "from,to,loads,unit cost\nSaw,Drill,21600,0.04\n")
    assert "count those products" in cli("solve", "flows.csv", "--floor", "1x2", "--report", "plan.html").err
    page = Path("plan.html").read_text(encoding="utf-8")
    assert parts(page, '<table class="flows">.*?<th class="number">(.*?)</th>') == ["Loads × unit cost"]
    assert table(page, "flows") == ["Saw → Drill 864 1 864"]


@pytest.mark.parametrize(
    ("history", "costs", "sentences"),
    [
        ([(0, 150), (1, 100)], [100], ["found nothing better, but a search can stall", "Another seed may"]),
        ([(9, 100)], [100], ["still improving"]),
        ([(0, 100)], [100, 140], ["The worst of 2 runs with different seeds ended 40\u00a0% above it"]),
        ([(0, 100)], [100, 100], ["All 2 runs with different seeds ended at this total"]),
    ],
)
def test_how_sure_a_plan_is_rests_on_what_the_runs_showed(tiny, history, costs, sentences):
    runs = tuple(RunSummary(seed, cost, 0, 10, 0) for seed, cost in enumerate(costs))
    result = dflp.Result("hybrid", "feasible", 100, 100, 0, [], None, 0, 0, 10 * len(runs), None, runs, tuple(history))
    assert [sentence for sentence in sentences if sentence not in certainty(tiny, result, 100)] == []


def test_points_that_are_proven_are_not_called_short_solves(today):
    page = page_of(today)
    assert ("What if we can only make a few moves?" in page, "short solves" in page) == (True, False)
