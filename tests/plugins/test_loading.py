import json
import threading
from functools import partial
from pathlib import Path

import pytest

import dflp
from dflp.plugins import pool
from dflp.solving.choosing import choice_of
from tests.support import QUICKLY, in_fresh_python

SEARCH = "def search(instance, *, seed, time_limit): return PLAN\n"
PLAN = "PLAN = [[0, 1, 2], [0, 2, 1]]\n"


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("files", "name"),
    [
        ({"my search.v2.py": PLAN + SEARCH}, "my search.v2.py:search"),
        ({"a,b/mine.py": PLAN + SEARCH}, "a,b/mine.py:search"),
        ({"queue.py": PLAN + SEARCH}, "queue.py:search"),
        ({"mine.py": f"\ufeff{PLAN}{SEARCH}if __name__ == '__main__': 1 / 0".replace("\n", "\r\n")}, "mine.py:search"),
        ({"away/mine.py": "from models import PLAN\n" + SEARCH, "away/models.py": PLAN}, "away/mine.py:search"),
        ({"mine.py": PLAN + SEARCH}, "mine:search"),
        ({"lab/__init__.py": "", "lab/a.py": "from .b import PLAN\n" + SEARCH, "lab/b.py": PLAN}, "lab.a:search"),
        ({"lab/mine.py": f"{PLAN}class Ant:\n    {SEARCH}"}, "lab.mine:Ant.search"),
    ],
)
def test_ways_to_name_a_function(planted, write, files, name):
    for path, text in files.items():
        write(path, text)
    (row,) = planted("compare", "tiny.json", "--methods", name, "--threads", 1, "--json").json["rows"]
    assert (row["method"], row["cost"]) == (name, 39)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("", "gone.py:search", "gone.py: cannot be read"),
        ("", "gone:search", "there is no module 'gone'"),
        ("", "mine.py", "must end with a function's name"),
        (SEARCH, "mine.py:serach", "there is no function 'serach'. Did you mean 'search'?"),
        (PLAN, "mine.py:PLAN", "it is a list, and no function"),
        ("def search(instance): pass", "mine.py:search", "it must take (instance, *, seed, time_limit)"),
        ("\ndef search(:", "mine.py:search", "mine.py, line 2: invalid syntax"),
        ("\nimport absent", "mine.py:search", "raised ModuleNotFoundError in mine.py, line 2"),
        ("import dflp; dflp.validate(methods='mine.py:search')", "mine.py:search", "put that under if __name__"),
        ("import os; os._exit(3)", "mine.py:search", "while it was loaded, its process ended with exit code 3"),
    ],
)
def test_a_function_that_cannot_be_loaded_is_bad_input_before_any_work(planted, write, text, name, message):
    write("mine.py", text)
    outcome = planted("bench", "tiny.json", "--methods", f"tabu,{name}", "--out", "out")
    assert (outcome.code, message in outcome.err, Path("out").exists()) == (2, True, False), outcome.err


@pytest.mark.thorough
def test_a_file_that_never_finishes_loading(planted, write, monkeypatch):
    monkeypatch.setattr(pool, "LOADING_SECONDS", 0.5)
    write("mine.py", "while True: pass")
    assert "loading it takes over 0.5 s" in planted("solve", "tiny.json", "--method", "mine.py:search").err


@pytest.mark.thorough
def test_no_stored_file_loads_code(planted, write):
    write("mine.py", f"open('loaded', 'w').close()\n{PLAN}{SEARCH}")
    assert planted("bench", "tiny.json", "--methods", "mine.py:search", *QUICKLY, "--out", "out").code == 0
    assert planted("solve", "tiny.json", "--method", "mine.py:search", "-o", "result.json").code == 0
    Path("loaded").unlink()
    assert planted("bench", "tiny.json", "--methods", "tabu", *QUICKLY, "--threads", 1, "--out", "out").code == 0
    assert planted("report", "result.json").code == planted("solve", "tiny.json", "--start", "result.json").code == 0
    assert not Path("loaded").exists()


def test_an_edit_after_the_start_does_not_reach_the_runs(planted, write, tiny):
    write("mine.py", "def search(instance, **_):\n    from helper import PLAN\n    return PLAN")
    write("helper.py", PLAN)
    function = choice_of("mine.py:search")
    write("helper.py", "PLAN = None")
    assert dflp.solve(tiny, function).cost == 39
    pool.release(function)


SCRIPT = """
import dataclasses, json, dflp, helper, numba, numpy as np
print("the script runs")
WORDS = {"a", "b", "c"}

@dataclasses.dataclass
class Settings:
    first: int = 0

@numba.njit
def layout(n):
    return np.arange(n)

def search(instance, *, seed, time_limit):
    return [layout(len(WORDS)) + Settings().first, helper.LAST]

rows = dflp.bench("tiny.json", [search], runs=2, bound_time=0, threads=2, validate=False, out="out")
print(json.dumps(rows[0]["best"]))
"""


@pytest.mark.thorough
def test_a_script_needs_no_guard_and_resumes_until_its_code_changes(planted, write):
    def run(script):
        return in_fresh_python(f"import runpy; runpy.run_path({str(write('study.py', script))!r}, run_name='__main__')")

    write("helper.py", "LAST = [0, 2, 1]")
    assert run(SCRIPT).stdout == "the script runs\n39\n"
    assert run("# a remark moves every line\n" + SCRIPT.replace("runs=2", "runs=3")).stdout.endswith("39\n")
    assert json.loads(Path("out/campaign.json").read_text())["seeds"] == [0, 1, 2]
    assert "search has changed since this run was made" in run(SCRIPT.replace("arange(n)", "arange(n)[::-1]")).stderr


def notebook(*cells):
    names = {"__name__": "__main__"}
    for number, cell in enumerate(cells):
        exec(compile(cell, f"<cell {number}>", "exec"), names)
    return names["search"]


CELLS = (
    "HEAT = 5",
    "class Ant:\n    def step(self): return HEAT",
    "def inner(): return Ant().step() + 1",
    "def search(instance, *, seed, time_limit, rounds=3): return [inner() for _ in range(rounds)]",
)


@pytest.mark.parametrize(("old", "new"), [("5", "6"), ("return HEAT", "return -HEAT"), ("+ 1", "+ 2"), ("=3", "=4")])
def test_the_digest_follows_all_that_a_function_uses_and_nothing_else(old, new):
    digest = choice_of(notebook(*CELLS)).digest
    assert choice_of(notebook("OTHER = 1", *(f"\n\n{cell}" for cell in CELLS))).digest == digest
    assert choice_of(notebook(*(cell.replace(old, new) for cell in CELLS))).digest != digest


def test_functions_of_the_same_name_get_rows_of_their_own(tiny):
    def tabu(instance, *, seed, time_limit, last=(0, 1, 2)):
        return [[0, 1, 2], last]

    rows = dflp.compare(tiny, [tabu, partial(tabu, last=(0, 2, 1)), "dp", tabu], threads=1)
    assert [(row["method"], row["cost"]) for row in rows] == [("tabu-2", 42), ("tabu(last=(0, 2, 1))", 39), ("dp", 39)]


def test_what_cannot_travel_is_named(tiny):
    lock = threading.Lock()
    with pytest.raises(dflp.InputError, match=r"<lambda> cannot be sent .*lock.*file\.py:function"):
        dflp.solve(tiny, lambda instance, **_: lock)
