"""The manual's commands for the paper's experiment and for the study of its parameters."""

import shlex

import pytest

from dflp.data.catalogue import sets
from dflp.report.tables import as_markdown
from tests.support import ROOT, blocks

SHOWN = ("method", "above_best_known_percent", "mean_above_best_known_percent", "runs_at_best_known")


@pytest.fixture
def command(published):
    """Finds the arguments of the command that writes to a folder."""
    for name in sets()["dynamic"]:
        published(name)

    def find(page, folder):
        (block,) = (block for block in blocks(page, "sh") if f"--out {folder}" in block)
        return shlex.split(block.replace("\\\n", ""))[1:]

    return find


@pytest.mark.thorough
def test_the_papers_experiment_fills_its_table_for_all_that_we_hold(cli, command):
    briefly = ("--runs", 1, "--iterations", 20, "--time-limit", 0.1, "--bound-time", 0, "--no-validate", "--threads", 1)
    tables = cli(*command("docs/studies.md", "paper"), *briefly, "--json").json
    assert (len(tables["results"]), len(tables["paper"]), tables["missing"]) == (16 * 4, 9, [])
    ruled_out = [row["instance"] for row in tables["paper"] if row["best_other_verdict"] == "ruled out"]
    assert ruled_out == ["bc-p18", "bc-p19", "bc-p20"]


@pytest.mark.slow
def test_the_figures_on_the_tabu_searchs_defaults_are_those_of_the_command(cli, command):
    tables = cli(*command("docs/benchmarks.md", "tabu-study"), "--json").json
    pairs = zip(tables["methods"], tables["ranks"], strict=True)
    table = as_markdown([{key: row[key] for key in SHOWN} | ranks for row, ranks in pairs])
    assert table in (ROOT / "docs/benchmarks.md").read_text(encoding="utf-8")
