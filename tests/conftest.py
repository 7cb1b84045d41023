import gc
import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

import dflp
from dflp.cli.main import run
from dflp.data import catalogue
from dflp.problem import proofs
from dflp.problem.errors import ContradictionWarning
from dflp.running import setbacks
from tests import support
from tests.support import ROOT

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def short_collections():
    """Keep what earlier tests left out of the collector's sight.

    Going through all of it takes over a second, which a solve with a time limit would lose.
    """
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def nothing_is_outlived_unasked(request, monkeypatch):
    """The product drops a false bound, and survives a failed proof. Neither may hide a fault from a test."""
    met = {"withdraws": [], "setback": []}

    def watch(owner, name, marker):
        original = getattr(owner, name)

        def watched(*arguments):
            met[marker].append(arguments)
            return original(*arguments)

        monkeypatch.setattr(owner, name, watched)

    watch(proofs, "_words", "withdraws")
    watch(ContradictionWarning, "__init__", "withdraws")
    watch(setbacks, "_tell", "setback")
    monkeypatch.setattr(support, "TOLD_ELSEWHERE", told := [])
    yield
    met["withdraws"] += [text for text in told if "the claim is dropped" in text]
    met["setback"] += [text for text in told if "ended early" in text]
    unasked = {marker: found for marker, found in met.items() if found and not request.node.get_closest_marker(marker)}
    assert not unasked


@pytest.fixture
def tiny():
    """Three departments in a row. B belongs in the middle first, and C then."""
    flows = [[[0, 9, 0], [0, 0, 5], [0, 0, 0]], [[0, 1, 9], [0, 0, 9], [0, 0, 0]]]
    return dflp.Instance(flows=flows, floor="1x3", move_costs=[1, 2, 3], departments=["A", "B", "C"], name="tiny")


@pytest.fixture
def published():
    """Reads a published instance, or skips the test."""

    def read(name):
        if not os.environ.get("DFLP_DATA") or not catalogue.is_present(name, catalogue.data_directory()):
            pytest.skip(f"{name} is not in DFLP_DATA")
        return dflp.read(name)

    return read


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments):
        capsys.readouterr()
        code = run([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return invoke


@pytest.fixture
def planted(cli, tiny):
    """The command line, in a folder with planted.py, which has good and faulty methods, and tiny.json."""
    shutil.copy(ROOT / "tests/plugins/planted.py", ".")
    dflp.save("tiny.json", tiny)
    return cli


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = Path(tmp_path, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(
            content
            if isinstance(content, bytes)
            else (content if isinstance(content, str) else json.dumps(content)).encode()
        )
        return path

    return write_file


@pytest.fixture
def shed():
    """A full hall of 6 x 4. With B in the middle, three upright strips cost 9 x 2 + 5 x 1.5."""
    flows = [[[0, 9, 0], [0, 0, 5], [0, 0, 0]]]
    return dflp.HallInstance(flows, hall="6x4", areas=[12, 4, 8], max_aspect=4, departments=[*"ABC"], name="shed")
