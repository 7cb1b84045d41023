"""Saves the instances on which a method failed, so that the failure can be seen again."""

import hashlib
import re
import shlex
from pathlib import Path

from dflp.files.instance_json import instance_to_json
from dflp.files.raw.atomic import make_folder, write_file
from dflp.files.raw.text import json_text
from dflp.plugins.files import names_a_function
from dflp.problem.errors import FailedRunError
from dflp.problem.kinds import EitherInstance
from dflp.problem.plant import fingerprint
from dflp.problem.result import printable
from dflp.solving.choosing import call_of
from dflp.solving.methods import Choice

FAILURES_FOLDER = "dflp-failures"


def file_stem(name: str) -> str:
    """Safe on every file system, and different for different names."""
    stem = re.sub(r"[^a-z0-9-]", "_", name)[:80]
    return stem if stem == name else f"{stem}-{hashlib.sha256(name.encode(errors='backslashreplace')).hexdigest()[:8]}"


def instance_path(folder: Path, instance: EitherInstance) -> Path:
    return folder / f"{fingerprint(instance)}.json"


def save_instance(path: Path, instance: EitherInstance) -> Path:
    make_folder(path.parent)
    write_file(path, json_text(instance_to_json(instance)))
    return path


def save_cause(path: Path, method: Choice, error: FailedRunError) -> None:
    """Write the cause of a failed run beside the instance at `path`."""
    paragraphs = [f"On {printable(path.name)}, {error}", error.details]
    call = call_of(method)
    if names_a_function(call.target):
        limits = ["--seed", str(error.seed), "--time-limit", f"{error.time_limit:g}", "--threads", "1"]
        command = shlex.join(["dflp", "solve", str(path), "--method", str(call), *limits])
        paragraphs.append(f"To see it again: {printable(command)}")
    text = "\n\n".join(filter(None, paragraphs))
    write_file(path.with_suffix(f".{file_stem(str(method))}.{error.seed}.txt"), f"{text}\n")
