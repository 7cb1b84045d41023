from dataclasses import fields

import pytest

import dflp
from dflp.heuristics.hybrid.schedule import Parts
from dflp.validation.benchmarks.trials import Trial, cost_of
from tests.support import ROOT

ABLATED = [Parts(**{part.name: False}) for part in fields(Parts)]


@pytest.mark.parametrize("method", ["tabu-plain", "dp-heuristic", "scipy", *ABLATED], ids=str)
def test_every_kind_of_trial_gives_a_cost_no_lower_than_the_optimum(method):
    instance = dflp.generate(6, 3)
    assert cost_of(Trial(instance, method, 0.1)) >= dflp.solve(instance, "dp").cost


def test_the_ablation_table_has_a_row_for_each_part():
    page = (ROOT / "docs/benchmarks.md").read_text(encoding="utf-8")
    assert [part.name for part in fields(Parts) if f"| no {part.name.replace('_', ' ')} |" not in page] == []
