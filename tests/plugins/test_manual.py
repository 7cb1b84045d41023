import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import dflp
from tests.support import ROOT, blocks

PAGE = "docs/own-method.md"
BRIEFLY = {
    "solve": "--time-limit 0.1",
    "compare": "--time-limit 0.1",
    "validate": "--time-limit 0.05 --runs 1",
    "bench": "--time-limit 0.05 --runs 1 --bound-time 0",
}


@pytest.fixture
def files(write):
    """A block is saved under the name in backticks that ends the line before it."""
    found = dict(re.findall(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", (ROOT / PAGE).read_text(encoding="utf-8"), re.DOTALL))
    for name, content in found.items():
        write(name, content)
    return found


@pytest.mark.thorough
def test_the_commands(cli, files):
    assert len(files["anneal.py"].splitlines()) <= 25
    errors = ""
    for line in (line for block in blocks(PAGE, "sh") for line in block.splitlines()):
        program, *arguments = shlex.split(line, comments=True)
        if program == "dflp":
            outcome = cli(*arguments, *BRIEFLY[arguments[0]].split())
            assert outcome.code == ("exits with 1" in line), f"{line}: {outcome.err}"
            errors += outcome.err
        elif shutil.which(program):
            subprocess.run([program, *arguments], check=True)
        else:
            pytest.skip(f"the rest needs {program}")
    assert "shrinks to N=2, M=2, T=1 with allowed" in errors
    assert "anneal.py:anneal" in Path("study/table-results.tex").read_text()


def test_the_search_in_a_hall_yields_ever_cheaper_legal_plans(cli, files):
    plant = dflp.read("gen-dense-n6-t3-fill0.9-s1")
    plans = runpy.run_path("bays.py")["bays"](plant, seed=0, time_limit=600)
    first, second = (dflp.evaluate(plant, next(plans)).cost for _ in range(2))
    assert first > second


@pytest.mark.thorough
def test_the_script(cli, write, files):
    (script,) = (block for block in blocks(PAGE, "python") if block not in files.values())
    outcome = subprocess.run([sys.executable, write("study.py", script)], capture_output=True, text=True)
    assert (outcome.returncode, "too few instances to tell" in outcome.stdout) == (0, True), outcome.stderr
