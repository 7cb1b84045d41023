import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import dflp
from tests.support import DFLP, wait_until

RESULT_KEYS = {
    "format",
    "method",
    "status",
    "cost",
    "handling_cost",
    "rearrangement_cost",
    "layouts",
    "lower_bound",
    "gap",
    "seed",
    "iterations",
    "seconds",
}


@pytest.fixture
def plant(cli, tiny):
    dflp.save("tiny.json", tiny)
    return "tiny.json"


def test_a_person_sees_floors_moves_and_costs(cli, plant):
    lines = [" ".join(line.split()) for line in cli("solve", plant).out.splitlines()]
    assert {
        "│ A │ B │ C │",
        "│ A │ C * │ B * │",
        "Handling cost 34",
        "Rearrangement cost 5",
        "Total cost 39",
        "Status: optimal",
    } <= set(lines)


@pytest.mark.thorough
def test_solve_save_evaluate_and_start(cli, plant):
    result = cli("solve", plant, "--method", "tabu", "--iterations", 100, "--runs", 5, "-o", "plan.json", "--json").json
    assert result.keys() >= RESULT_KEYS
    assert (result["cost"], result["gap"], result["iterations"], result["worst_cost"]) == (39, None, 500, 39)
    costs = cli("evaluate", plant, "plan.json", "--json").json
    assert (costs["cost"], costs["handling_cost"], costs["rearrangement_cost"]) == (39, 34, 5)
    assert (
        cli("solve", plant, "--method", "tabu", "--iterations", 0, "--start", "plan.json", "--json").json["cost"] == 39
    )
    assert cli("bound", plant, "--json").json["lower_bound"] == 39


def test_the_papers_parameters_reach_the_search(cli, plant):
    options = [
        "--tenure-min",
        2,
        "--tenure-max",
        4,
        "--alpha",
        0.2,
        "--beta",
        0.7,
        "--penalty-weight",
        3,
        "--no-penalty",
        "--no-dynamic-tenure",
    ]
    settings = cli("solve", plant, "--method", "tabu", "--iterations", 5, *options, "--json").json["settings"]
    assert [settings[key] for key in vars(dflp.TabuOptions())] == [2, 4, 0.2, 0.7, 3, False, False, 1, 1, 1]


def test_generate_and_convert(cli):
    assert cli("generate", "-n", 7, "-t", 2, "--kind", "sparse", "--seed", 4, "-o", "made.json").code == 0
    assert cli("convert", "made.json").json == json.loads(Path("made.json").read_text())
    assert dflp.read("made.json") == dflp.generate(7, 2, kind="sparse", seed=4)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("solve exmaple", 2, "Did you mean 'example'"),
        ("solve tiny.json --method best", 2, "there is no method 'best'"),
        ("solve tiny.json --alpha 1", 2, "an option for --method tabu"),
        (
            "solve tiny.json --time-limit 500 --method tabu -o nowhere/plan.json",
            2,
            "nowhere/plan.json: cannot be written",
        ),
        ("solve tiny.json -o plan.doc", 2, "must end in"),
        ("solve tiny.json -o ./tiny.json", 2, "is an input"),
        ("solve tiny.json -o a.html --report a.html", 2, "two outputs"),
        ("convert tiny.json tiny.json", 2, "is an input"),
        ("solve pinned.json", 1, "pinned.json: allowed: no layout meets"),
        ("evaluate tiny.json clash.json", 1, "clash.json: layouts[0]"),
        ("evaluate tiny.json tiny.json", 2, "'layouts' is missing"),
        ("solve gen-dense-n30-t5-s0 --method dp", 2, "too large"),
    ],
)
def test_errors_are_one_line_with_the_right_code(cli, plant, write, arguments, code, message):
    before = Path(plant).read_text()
    write("pinned.json", json.loads(before) | {"allowed": {"A": [0], "B": [0]}})
    write("clash.json", {"layouts": [[0, 0, 1], [0, 1, 2]]})
    outcome = cli(*arguments.split())
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (code, "", 1)
    assert message in outcome.err
    assert Path(plant).read_text() == before


def test_evaluate_lists_every_violation(cli, tiny, write):
    dflp.save("ruled.json", tiny.replace(allowed={"C": [2]}))
    write("plan.json", {"layouts": [[0, 0, 2], [1, 2, 0]]})
    outcome = cli("evaluate", "ruled.json", "plan.json")
    assert (outcome.code, outcome.out) == (1, "")
    first, second = outcome.err.splitlines()
    assert first.startswith("dflp: plan.json: layouts[0] (period '1'): ")
    assert second == "dflp: plan.json: layouts[1] (period '2'): 'C' is not allowed at location 0 ('R1C1')"

    outcome = cli("evaluate", "ruled.json", "plan.json", "--json")
    listed = [(each["rule"], each["period"], each["departments"]) for each in json.loads(outcome.out)["violations"]]
    assert (outcome.code, listed) == (1, [("overlap", 0, ["A", "B"]), ("allowed", 1, ["C"])])


@pytest.mark.thorough
def test_help_imports_nothing_heavy():
    script = (
        "import sys; from dflp.cli.main import run; run(['--help']); run(['solve', '--help']); "
        "sys.exit(len({'numba', 'pyomo', 'numpy'} & set(sys.modules)))"
    )
    outcome = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (outcome.returncode, "--time-limit" in outcome.stdout) == (0, True), outcome.stderr


@pytest.mark.thorough
@pytest.mark.parametrize("arguments", [("solve", "gen-dense-n4-t2-s0"), ("convert", "example"), ("--help",)])
def test_a_closed_pipe_ends_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    outcome = subprocess.run([*DFLP, *arguments], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (outcome.returncode, outcome.stderr) == (0, "")


@pytest.mark.thorough
@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal and signals")
@pytest.mark.parametrize(
    ("command", "number"),
    [
        ("solve gen-dense-n30-t5-s0 --method tabu --runs 3", signal.SIGINT),
        ("solve gen-dense-n30-t5-s0 --method hybrid", signal.SIGTERM),
        ("solve gen-dense-n10-t5-s0 --method dp", signal.SIGINT),
        ("solve gen-dense-n9-t5-s0 --method mip", signal.SIGTERM),
        ("solve gen-sparse-n30-t3-fill0.8-s0", signal.SIGINT),
        ("bound gen-dense-n20-t5-s0", signal.SIGINT),
    ],
)
def test_a_signal_ends_the_command_with_the_best_so_far(tmp_path, command, number):
    is_solve = command.startswith("solve")
    (terminal, follower) = os.openpty()
    shown = bytearray()
    arguments = [*command.split(), "--time-limit", "500", "--json", *(["-o", tmp_path / "plan.json"] * is_solve)]
    with subprocess.Popen(
        [*DFLP, *arguments], stdout=subprocess.PIPE, stderr=follower, env=os.environ | {"TERM": "xterm"}
    ) as process:
        try:
            figure = b"best [1-9]" if is_solve else b"bound [1-9]"
            wait_until(lambda: shown.extend(os.read(terminal, 9999)) or len(re.findall(figure, shown)) > 8)
            process.send_signal(number)
            printed = json.loads(process.communicate(timeout=60)[0])
        finally:
            process.kill()
    assert (process.returncode, printed["status"]) == (130, "interrupted")
    if is_solve:
        assert dflp.load_result(tmp_path / "plan.json")[1].cost == printed["cost"]
    else:
        assert printed["lower_bound"] > 0
