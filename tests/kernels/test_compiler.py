import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from dflp.kernels.internals import load_quickly, private_options
from tests.support import copy_of_the_source, in_fresh_python, in_process

KERNEL = """
from dflp.kernels.compiler import Kernel
from helper import constant

@Kernel
def answer(x):
    return x + constant()
"""
HELPER = "from dflp.kernels.compiler import inlined\n\n@inlined\ndef constant():\n    return {}\n"


def start(folder, argument="1", before="", **environment):
    command = [sys.executable, "-B", "-c", f"{before}\nimport kernel; print(kernel.answer({argument}))"]
    inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    return subprocess.Popen(command, cwd=folder, env=inherited | environment, stdout=subprocess.PIPE, text=True)


def output(process):
    return process.communicate(timeout=100)[0].strip()


@pytest.fixture
def folder(write):
    write("helper.py", HELPER.format(1))
    return write("kernel.py", KERNEL).parent


@pytest.mark.thorough
def test_two_first_runs_at_once_keep_their_own_entries(folder):
    assert [output(process) for process in (start(folder), start(folder, "0.5"))] == ["2", "1.5"]
    assert len(list(folder.glob("__pycache__/*.nbi"))) == 2


@pytest.mark.thorough
def test_a_change_in_a_called_file_is_never_served_from_the_cache(folder, write):
    assert output(start(folder)) == "2"
    write("helper.py", HELPER.format(5))
    assert output(start(folder)) == "6"


@pytest.mark.thorough
@pytest.mark.parametrize("helper", ["heuristics.helper", "heuristics.other.helper", "models.helper", "problem.helper"])
def test_nor_is_a_change_in_another_folder(tmp_path, write, helper):
    source = copy_of_the_source(tmp_path)
    path = helper.replace("problem", "dflp.problem").replace(".", "/") + ".py"
    write("heuristics/own/kernel.py", KERNEL.replace("from helper", f"from dflp.{helper}"))
    for constant in (1, 5):
        write(path, HELPER.format(constant))
        script = "from dflp.heuristics.own.kernel import answer; print(answer(1))"
        outcome = in_fresh_python(script, cwd=source, env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"})
        assert outcome.stdout == f"{1 + constant}\n", outcome.stderr


@pytest.mark.thorough
def test_a_process_that_outlives_an_upgrade_leaves_no_stale_entry(folder):
    upgrade = f"import kernel, pathlib; pathlib.Path('helper.py').write_text({HELPER.format(5)!r})"
    assert (output(start(folder, before=upgrade)), output(start(folder))) == ("2", "6")


@pytest.mark.thorough
def test_kernels_work_without_any_writable_cache(folder, write):
    blocker = write("__pycache__", "a file, so that not even root can make the folder")
    assert output(start(folder, HOME=str(blocker), XDG_CACHE_HOME=str(blocker))) == "2"


def entries(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("__pycache__/*.nb[ic]")}


@pytest.mark.thorough
@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
@pytest.mark.parametrize(
    "damage", [lambda _: b"rubbish", lambda whole: whole[:-900] + bytes(400) + whole[-500:]], ids=["lost", "a hole"]
)
def test_a_damaged_entry_is_written_anew_and_then_used(folder, suffix, damage):
    output(start(folder))
    (entry,) = folder.glob(f"__pycache__/*.{suffix}")
    entry.write_bytes(damaged := damage(entry.read_bytes()))
    assert (output(start(folder)), entry.read_bytes() != damaged) == ("2", True)
    rewritten = entries(folder)
    assert (output(start(folder)), entries(folder)) == ("2", rewritten)


@pytest.mark.thorough
def test_two_processors_never_share_an_entry(folder):
    assert [output(process) for process in (start(folder), start(folder, NUMBA_CPU_NAME="generic"))] == ["2", "2"]
    assert len(list(folder.glob("__pycache__/*.nbi"))) == 2


@pytest.mark.thorough
@pytest.mark.parametrize(("method", "code"), [("hybrid", 2), ("tabu", 2), ("mip", 0)])
def test_without_the_compiler_a_method_works_or_says_why_not(method, code):
    outcome = in_process("solve", "gen-dense-n3-t2-s0", "--method", method, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert (outcome.returncode, "Traceback" in outcome.stderr) == (code, False)
    assert ("NUMBA_DISABLE_JIT is set" in outcome.stderr) == bool(code)


@pytest.mark.thorough
def test_numba_still_loads_a_cached_kernel_without_its_compiler(folder):
    output(start(folder))
    assert output(start(folder, before="import numba; numba.core.dispatcher.Dispatcher.compile = None")) == "2"


@pytest.mark.thorough
def test_numba_still_leaves_out_reference_counts(monkeypatch):
    def allocate():
        return np.zeros(3).size

    assert numba.njit(allocate)() == 3
    with pytest.raises(numba.errors.NumbaError):
        numba.njit(**private_options())(allocate)()
    monkeypatch.delattr(numba.core.cpu, "CPUTargetOptions")
    assert private_options() == {}


@pytest.mark.thorough
def test_if_the_quick_way_goes_numbas_own_serves(folder):
    assert load_quickly(object(), ()) is None
    output(start(folder))
    cached = entries(folder)
    gone = "from dflp.kernels import compiler; compiler.load_quickly = lambda *_: None"
    assert (output(start(folder, before=gone)), entries(folder)) == ("2", cached)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "change",
    [
        "del core.typing.templates.AttributeTemplate",
        "core.compiler.compile_extra = None",
        "del core.codegen.CPUCodeLibrary._optimize_final_module",
    ],
)
def test_a_numba_that_cannot_serve_is_named(folder, change):
    outcome = in_fresh_python(f"from numba import core; {change}; import kernel; kernel.answer(1)", cwd=folder)
    assert f"DflpError: numba {numba.__version__} cannot compile dflp's kernels" in outcome.stderr


AHEAD = "import kernel, numba, sys, dflp.kernels.compiler as c; {}; c.compile_ahead([(kernel.answer, (1,))])"


@pytest.mark.thorough
def test_another_process_can_do_the_compiling(folder):
    assert output(start(folder, before=AHEAD.format("numba.core.dispatcher.Dispatcher.compile = None"))) == "2"


@pytest.mark.thorough
def test_if_that_process_cannot_start_this_one_compiles(folder):
    assert output(start(folder, before=AHEAD.format("sys.executable = 'no-such-python'"))) == "2"


@pytest.mark.thorough
def test_an_upgrade_removes_the_old_entries_and_nothing_else(folder, write):
    of_the_last_release = ["kernel.gone_0123456789abcdef-5.py311.1.nbc", "gone_0123456789abcdef.seal"]
    foreign = ["mine.search-3.py311.nbi", "kernel.cpython-311.pyc"]
    assert [output(start(folder, argument)) for argument in ("1", "0.5")] == ["2", "1.5"]
    old = {path.name for path in folder.glob("__pycache__/*")}
    for name in (*of_the_last_release, *foreign):
        write(f"__pycache__/{name}", "")
    write("helper.py", HELPER.format(5))
    assert output(start(folder)) == "6"
    left = {path.name for path in folder.glob("__pycache__/*")}
    assert (len(old), left & {*old, *of_the_last_release}, len(left - {*foreign})) == (6, set(), 3)
    assert left >= {*foreign}


@pytest.mark.thorough
def test_without_a_cache_it_does_not_promise_to_compile_only_once(folder, write):
    blocker = write("__pycache__", "a file")
    show = "import logging, sys; logging.basicConfig(stream=sys.stdout, level='INFO')"
    said = output(start(folder, before=show, HOME=str(blocker), XDG_CACHE_HOME=str(blocker)))
    assert ("set NUMBA_CACHE_DIR" in said, "happens only once" in said) == (True, False)
