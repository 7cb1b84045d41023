"""The tables, plots and tests that a paper takes from a campaign."""

import csv
import math
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import dflp
from dflp.report.study_plots import cost_at, performance_ratios, plot_time_to_target
from dflp.report.tables import as_latex, as_markdown, as_text
from dflp.validation.significance import friedman_tests, mean_ranks, paired_tests
from tests.support import QUICKLY


def runs_of(**costs):
    """Each method's costs, by instance and seed. None is a failed run."""
    return [
        {"instance": f"i{number}", "method": method, "seed": seed, "cost": cost, "best_found": 100}
        for method, instances in costs.items()
        for number, own in enumerate(instances)
        for seed, cost in enumerate(own)
    ]


def verdicts(**costs):
    return [row["verdict"] for row in paired_tests(runs_of(**costs))]


def test_six_wins_tell_two_methods_apart_and_five_do_not():
    by_run, by_instance = paired_tests(runs_of(a=[range(101, 107)], b=[[100] * 6]))
    assert (by_run["p"], by_run["losses"], by_run["verdict"]) == (2 / 2**6, 6, "b is better")
    assert by_instance["verdict"] == "too few instances to tell: it takes 6"
    assert verdicts(a=[range(101, 106)], b=[[100] * 5])[0] == "too few runs to tell: it takes 6"


def test_a_third_method_makes_six_wins_too_few():
    rows = paired_tests(runs_of(a=[[100] * 6], b=[range(101, 107)], c=[range(111, 117)]))[:3]
    assert [(row["corrected_p"], row["verdict"]) for row in rows] == [(3 / 32, "too few runs to tell: it takes 7")] * 3


def test_ties_mixed_results_and_failures():
    assert verdicts(a=[[100] * 8], b=[[100] * 8])[0] == "equal in every pair"
    assert verdicts(a=[[100] * 8], b=[[100] * 6 + [101, 102]])[0] == "too few runs differ to tell: it takes 6"
    assert verdicts(a=[[105] * 8], b=[[101, 102, 103, 104, 106, 107, 108, 109]])[0] == "no difference shown"
    assert verdicts(a=[[None]] * 6, b=[[900 + number] for number in range(6)]) == ["b is better"] * 2


def test_profiles_take_the_median_and_count_failures_as_unsolved():
    runs = runs_of(a=[[100, 110, None], [None, None, 100]], b=[[220, 220, 100], [150] * 3], c=[[110]])
    ratios = performance_ratios(runs, lambda run: run["cost"] or math.inf)
    assert {method: own.tolist() for method, own in ratios.items()} == {
        "a": [1, math.inf],
        "b": [2, 1],
        "c": [1, math.inf],
    }


def test_runs_that_miss_the_target_keep_the_curve_below_one():
    runs = [{"method": "_$a^$", "seconds": 1, "seconds_to_target": time} for time in (0.5, None, 0.1, None)]
    ax = plot_time_to_target(runs, Figure().add_subplot(), target_gap=1)
    assert ax.lines[0].get_xydata()[1:3].tolist() == [[0.1, 0.25], [0.5, 0.5]]
    assert (ax.lines[0].get_ydata()[-1], ax.get_legend().get_texts()[0].get_text().strip()) == (0.5, "_$a^$")
    ax.figure.draw_without_rendering()  # the name is no mathematics


def test_a_run_has_no_cost_before_its_first_plan():
    result = dflp.Result("mine", "feasible", 7, 7, 0, [], None, 0, 0, 1, history=((0.5, 9), (1, 7)))
    np.testing.assert_equal(cost_at(result, [0.1, 0.5, 2]), [np.nan, 9, 7])


def test_users_names_stay_text_in_every_table():
    rows = [{"instance": r"[a]&\b_%", "my_seconds.py:f cost": 1200, "my_seconds.py:f deviation_percent": -0.5}]
    assert as_latex(rows).splitlines() == [
        r"\begin{tabular}{lrr}",
        r"\hline",
        r"\multicolumn{1}{c}{} & \multicolumn{2}{c}{my\_seconds.py:f} \\",
        r"instance & cost & deviation \% \\",
        r"\hline",
        r"{[}a]\&\textbackslash{}b\_\% & 1,200 & $-$0.500 \\",
        r"\hline",
        r"\end{tabular}",
    ]
    assert ("my_seconds.py:f cost" in as_text(rows), r"my\_seconds.py:f cost" in as_markdown(rows)) == (True, True)


@pytest.mark.thorough
def test_the_papers_table_has_the_users_columns_beside_the_published_ones(planted, write):
    dflp.save(write("mine/P02.json", ""), instance := dflp.generate(6, 5))
    arguments = (
        "bench",
        "mine",
        "--map",
        write("which.csv", "bc-p02,mine/P02.json"),
        "--out",
        "out",
        *QUICKLY,
        "--json",
    )
    (row,) = planted(*arguments, "--methods", "planted.py:staying,dp", "--threads", 1).json["paper"]
    cost = dflp.evaluate(instance, [range(6)] * 5).cost
    assert (row["paper_cost"], row["paper_seconds"], row["planted.py:staying cost"]) == (104834, 11.4, cost)
    assert row["planted.py:staying deviation_percent"] == pytest.approx(100 * (104834 - cost) / cost)
    assert f"104,834 & 0.000 & 11.400 & beaten & {cost:,} & " in Path("out/table-paper.tex").read_text()
    for name in ("time-to-target", "performance-profile"):
        assert [Path(f"out/{name}.{kind}").read_bytes()[1:4] for kind in ("png", "pdf")] == [b"PNG", b"PDF"]


@pytest.mark.thorough
def test_another_target_repeats_no_run(planted):
    def times_to_target(gap):
        methods = ("--methods", "planted.py:staying,dp", "--threads", 1)
        outcome = planted("bench", "tiny.json", *methods, *QUICKLY, "--out", "out", "--target-gap", gap)
        rows = csv.DictReader(Path("out/runs.csv").read_text().splitlines())
        return [bool(row["seconds_to_target"]) for row in rows], "3 of 3 runs are done" in outcome.err

    assert times_to_target(7) == ([False, False, True], False)  # 42 is 7.7 % above 39
    assert times_to_target(8) == ([True, True, True], True)


def test_equal_magnitudes_get_the_exact_p_value():
    row = paired_tests(runs_of(a=[[100] * 11 + [101] * 3], b=[[101] * 11 + [100] * 3]))[0]
    assert (row["p"], row["verdict"]) == (pytest.approx(2 * 470 / 2**14), "no difference shown")


@pytest.mark.parametrize("seed", range(8))
def test_the_p_value_is_that_of_all_changes_of_sign(seed):
    pairs = np.random.default_rng(seed).choice([100, 100, 101, 103, 110], (2, 15))
    differences = (100 / pairs[1] - 100 / pairs[0]).round(12)
    ranks = stats.rankdata(np.abs(differences[differences != 0]))
    sums = np.array(list(product((-1, 1), repeat=len(ranks)))) @ ranks
    exact = np.mean(np.abs(sums) >= abs(ranks @ np.sign(differences[differences != 0])))
    assert paired_tests(runs_of(a=[pairs[0]], b=[pairs[1]]))[0]["p"] == pytest.approx(exact)


@pytest.mark.parametrize(("wins", "losses", "error"), [(530, 470, 1e-9), (640, 570, 1e-3)])
def test_many_equal_magnitudes_give_the_sign_test(wins, losses, error):
    row = paired_tests(runs_of(a=[[100] * wins + [101] * losses], b=[[101] * wins + [100] * losses]))[0]
    assert row["p"] == pytest.approx(stats.binomtest(wins, wins + losses).pvalue, rel=error)


def test_the_effect_size_is_the_difference_between_the_shares_of_the_ranks():
    costs = {"a": [[100, 100, 100, 102, 100]], "b": [[101, 103, 104, 100, 100]]}  # b wins only rank 2 of 4
    assert paired_tests(runs_of(**costs))[0]["effect_size"] == pytest.approx((8 - 2) / 10)
    assert paired_tests(runs_of(b=costs["b"], a=costs["a"]))[0]["effect_size"] == pytest.approx(-0.6)
    assert paired_tests(runs_of(a=[[100]], b=[[100]]))[0]["effect_size"] == 0


def test_friedmans_test_as_worked_out_by_hand():
    # The ranks add up to 7, 11 and 18 over six instances. With two degrees of freedom, p is exp(-statistic / 2).
    runs = runs_of(a=[[100]] * 5 + [[102]], b=[[101]] * 6, c=[[103]] * 5 + [[None]])
    statistic = 12 / (6 * 3 * 4) * (7**2 + 11**2 + 18**2) - 3 * 6 * 4
    for row in friedman_tests(runs):
        assert (row["chi_squared"], row["p"]) == pytest.approx((statistic, math.exp(-statistic / 2)))
        assert (row["blocks"], row["verdict"]) == (6, "the methods differ")
    assert [row["mean_rank_by_instance"] for row in mean_ranks(runs)] == pytest.approx([7 / 6, 11 / 6, 3])


def test_friedmans_test_says_what_it_cannot_tell():
    same = [[100] * 6]
    assert friedman_tests(runs_of(a=same, b=same)) == mean_ranks(runs_of(a=same, b=same)) == []
    assert [(row["p"], row["verdict"]) for row in friedman_tests(runs_of(a=same, b=same, c=same))] == [
        (None, "equal in every run"),
        (None, "too few instances differ to tell: it takes 6"),
    ]
    by_run, _ = friedman_tests(runs_of(a=same, b=same, exact=[[99]]))
    assert (by_run["blocks"], by_run["left_out"]) == (1, 5)
    assert mean_ranks(runs_of(a=[[100], []], b=[[100], [100]], c=[[], [100]])) == []
