"""Helpers that several test modules share."""

import json
import re
import shutil
import subprocess
import sys
import time
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import psutil
import pytest

from dflp.data.generators import FEATURES, generate, with_features
from dflp.problem.equal_areas import EqualAreas
from dflp.running.run import Run, Stopping

ROOT = Path(__file__).parent.parent
FOLDERS = ("dflp", "data", "heuristics", "models", "validation")
DFLP = [sys.executable, "-m", "dflp"]
FEATURE_SETS = [set(), *({feature} for feature in FEATURES), set(FEATURES), set(FEATURES) - {"fractional", "budget"}]
TOLD_ELSEWHERE = []  # what the present test's other processes wrote to standard error
QUICKLY = ("--runs", "2", "--time-limit", "0.1", "--bound-time", "0", "--no-validate")  # for users' functions
LONGER = (  # a campaign that lasts long enough to be disturbed
    *("gen-dense-n20-t4-s1,gen-sparse-n20-t4-s1", "--iterations", "30000", "--runs", "4"),
    *("--bound-time", "0", "--no-validate"),
)


def featured(features, seed=0, departments=4, periods=3, **arguments):
    return with_features(generate(departments, periods, seed=seed, **arguments), features, seed)


def slow_but(quick, values):
    """Parameters of which the default tests run only some."""
    return [value if value in quick else pytest.param(value, marks=pytest.mark.slow) for value in values]


def feature_id(features):
    return "+".join(sorted(features)) if 0 < len(features) < 3 else f"{len(features)} features"


def new_run(instance, **limits):
    return Run(EqualAreas(instance), Stopping(**limits))


def in_process(*arguments, **options):
    return _heard(subprocess.run([*DFLP, *map(str, arguments)], capture_output=True, text=True, timeout=200, **options))


def in_fresh_python(script, **options):
    command = [sys.executable, "-c", script]
    return _heard(subprocess.run(command, capture_output=True, text=True, timeout=400, **options))


def _heard(outcome):
    TOLD_ELSEWHERE.append(outcome.stderr)
    return outcome


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def is_running(process_id):
    """A process that nobody has waited for has ended too."""
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(int(process_id)).status() != psutil.STATUS_ZOMBIE
    return False


def source_files():
    return [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]


def module_of(path):
    return ".".join(["dflp", *path.relative_to(ROOT).with_suffix("").parts]).replace("dflp.dflp", "dflp")


def copy_of_the_source(target):
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, target / folder, ignore=shutil.ignore_patterns("__pycache__"))
    return target


def unpacked_wheel(folder):
    """Builds the wheel, unpacks it into folder/site, and gives the names of its files."""
    shutil.copytree(ROOT, folder / "source", ignore=shutil.ignore_patterns(".*", "build", "__pycache__", "*.egg-info"))
    build = "import setuptools.build_meta as backend; backend.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=folder / "source", check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
        return set(wheel.namelist())


def plans(folder):
    return {path.name: json.loads(path.read_text())["layouts"] for path in Path(folder, "runs").glob("*.json")}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def write_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
