import os

import pytest

import dflp
from dflp.files.raw.atomic import write_file


def test_a_failed_write_keeps_the_old_file(write, monkeypatch):
    path = write("plan.json", "old")

    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(dflp.InputError, match="No space left"):
        write_file(path, "new")
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])
