import os
import subprocess
import sys

import pytest

KERNEL = """
from dflp.problem.kernels.compiler import Kernel
from helper import constant

@Kernel
def answer(x):
    return x + constant()
"""
HELPER = "from dflp.problem.kernels.compiler import inlined\n\n@inlined\ndef constant():\n    return {}\n"


def start(folder, argument="1", **environment):
    command = [sys.executable, "-B", "-c", f"import kernel; print(kernel.answer({argument}))"]
    inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    return subprocess.Popen(command, cwd=folder, env=inherited | environment, stdout=subprocess.PIPE, text=True)


def output(process):
    return process.communicate(timeout=100)[0].strip()


@pytest.fixture
def folder(write):
    write("helper.py", HELPER.format(1))
    return write("kernel.py", KERNEL).parent


def test_two_first_runs_at_once_keep_their_own_entries(folder):
    assert [output(process) for process in (start(folder), start(folder, "0.5"))] == ["2", "1.5"]
    assert len(list(folder.glob("__pycache__/*.nbi"))) == 2


def test_a_change_in_a_called_file_is_never_served_from_the_cache(folder, write):
    assert output(start(folder)) == "2"
    write("helper.py", HELPER.format(5))
    assert output(start(folder)) == "6"


def test_kernels_work_without_any_writable_cache(folder, write):
    blocker = write("__pycache__", "a file, so that not even root can make the folder")
    assert output(start(folder, HOME=str(blocker), XDG_CACHE_HOME=str(blocker))) == "2"


def test_a_damaged_cache_is_passed_over(folder):
    output(start(folder))
    (entry,) = folder.glob("__pycache__/*.nbc")
    entry.write_bytes(b"rubbish")
    assert output(start(folder)) == "2"
