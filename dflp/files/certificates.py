"""The certificate of a semidefinite bound: named arrays in NumPy's .npz archive. Only the checker reads it."""

import io
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from dflp.files.raw.atomic import write_file
from dflp.problem.checks import Array

# Certificates came with format 2 of the stored files.
_FORMAT = 2


def write_certificate(path: Path, arrays: Mapping[str, Array]) -> None:
    archive = io.BytesIO()
    np.savez_compressed(archive, format=np.array(_FORMAT), **arrays)  # type: ignore[arg-type]
    write_file(path, archive.getvalue())
