"""An output that is still open in another program, as Windows treats it."""

import errno
import os
import re
import tempfile
from pathlib import Path

import pytest

import dflp
from dflp.saving import results

BRIEF = ("--iterations", 50, "--runs", 1, "--bound-time", 0, "--no-validate", "--threads", 1, "--out", "out")


@pytest.fixture
def hold(monkeypatch, tiny, cli, tmp_path):
    """From then on the named steps refuse the file. `replace` alone is a file that was opened during the search."""
    dflp.save("tiny.json", tiny)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    def refuse(name, *steps):
        for step in steps:
            owner = os if step == "rename" else Path
            monkeypatch.setattr(owner, step, refusing(getattr(owner, step), name))

    return refuse


def refusing(usual, name):
    def step(*arguments, **keywords):
        if any(Path(str(argument)).name == name for argument in arguments):
            raise PermissionError(errno.EACCES, "Permission denied")
        return usual(*arguments, **keywords)

    return step


@pytest.mark.parametrize("step", ["open", "rename"])
def test_it_is_found_before_the_search(cli, hold, write, monkeypatch, step):
    write("plan.xlsx", "old")
    hold("plan.xlsx", step)
    monkeypatch.setattr(dflp, "solve", None, raising=False)
    told = cli("solve", "tiny.json", "-o", "plan.xlsx")
    assert (told.code, told.out, "plan.xlsx" in told.err, "close it" in told.err) == (2, "", True, True)


def test_the_check_leaves_the_file_as_it_is(cli, hold, write):
    before = write("plan.xlsx", "old").stat().st_mtime_ns
    assert cli("solve", "tiny.json", "-o", "plan.xlsx", "--seed", -1).code == 2
    assert (Path("plan.xlsx").read_text(), Path("plan.xlsx").stat().st_mtime_ns) == ("old", before)


def test_later_it_costs_no_other_output(cli, hold, monkeypatch):
    hold("plan.xlsx", "replace")
    monkeypatch.setitem(results._RENDERERS, ".png", lambda *_: 1 / 0)
    told = cli("solve", "tiny.json", "-o", "plan.xlsx", "-o", "plan.png", "-o", "plan.json", "--report", "plan.html")
    assert (told.code, "close it" in told.err, "plan.png: cannot be written: ZeroDiv" in told.err) == (2, True, True)
    assert sorted(path.name for path in Path().iterdir()) == ["plan.html", "plan.json", "tiny.json"]
    assert "Total cost" in told.out


def test_a_result_that_no_output_holds_is_kept_elsewhere(cli, hold):
    hold("plan.xlsx", "replace")
    told = cli("solve", "tiny.json", "-o", "plan.xlsx")
    assert dflp.load_result(re.search(r"kept as (.*\.json)", told.err)[1])[1].cost == 39


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("arguments", "held", "other"),
    [
        (("compare", "--methods", "dp", "-o", "table.csv", "-o", "table.md"), "table.csv", "table.md"),
        (("tradeoff", "-o", "plans", "--report", "plan.html"), "plan-1.xlsx", "plan.html"),
        (("bench", *BRIEF), "summary.csv", "out/gaps.png"),
    ],
)
def test_the_same_holds_in_the_other_commands(cli, hold, arguments, held, other):
    hold(held, "replace")
    told = cli(*arguments, "tiny.json")
    assert (told.code, "close it" in told.err, Path(other).exists()) == (2, True, True)


def test_a_campaign_looks_at_its_tables_before_its_runs(cli, hold, write):
    write("out/summary.csv", "old")
    hold("summary.csv", "open")
    assert ("close it" in cli("bench", "tiny.json", *BRIEF).err, Path("out/runs").exists()) == (True, False)
