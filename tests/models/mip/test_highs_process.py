"""The process in which HiGHS runs, in surroundings that are not ours."""

import os
import sys

import pytest

import dflp
from tests.support import in_fresh_python


def test_what_start_up_files_print_does_no_harm(tiny, write, monkeypatch):
    noise = "import os; print('Welcome!'); os.write(1, b'\\x80\\x04 no end of line'); os.write(2, b'e' * 200_000)"
    monkeypatch.setenv("PYTHONPATH", str(write("sitecustomize.py", noise).parent), prepend=os.pathsep)
    assert dflp.solve(tiny, "mip").lower_bound == 39


@pytest.mark.thorough
def test_it_finds_what_the_caller_put_on_its_import_path(write):
    """Here the packages are out of sight for every new process, until the caller adds their folders."""
    hide = "import sys; sys.path[:] = [part for part in sys.path if '-packages' not in part]"
    environment = os.environ | {"PYTHONPATH": str(write("sitecustomize.py", hide).parent)}
    assert "No module named 'highspy'" in in_fresh_python("import highspy", env=environment).stderr
    script = f"import sys; sys.path += {sys.path!r}; import dflp; print(dflp.solve(dflp.generate(3, 2), 'mip').status)"
    assert in_fresh_python(script, env=environment).stdout == "optimal\n"


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("highspy", "message"),
    [
        ("raise ImportError('libhighs.so is missing')", "exit code 1: ImportError: libhighs.so is missing"),
        ("print('chatter'); import os; os._exit(3)", "exit code 3"),
        ("import os; os.kill(os.getpid(), 9)", "killed, perhaps for lack of memory"),
    ],
)
def test_a_failure_is_told_with_its_real_cause(tiny, write, monkeypatch, highspy, message):
    dflp.solve(tiny, "mip")  # so that this process has all that it imports
    monkeypatch.syspath_prepend(write("highspy.py", highspy).parent)
    with pytest.raises(dflp.DflpError, match=message) as caught:
        dflp.solve(tiny, "mip")
    assert ("memory" in str(caught.value)) == ("memory" in message)


def test_a_missing_interpreter_is_named(tiny, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    with pytest.raises(dflp.DflpError, match=r"could not be started with .*gone.*No such file"):
        dflp.solve(tiny, "mip")
