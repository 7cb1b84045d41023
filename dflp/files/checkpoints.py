"""The checkpoint of a proof: named arrays in NumPy's .npz archive, tied to one instance."""

import hashlib
import io
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from dflp.files.raw.atomic import write_file
from dflp.problem.checks import Array
from dflp.problem.errors import InputError
from dflp.problem.instance import Instance
from dflp.problem.plant import fingerprint

# Checkpoints came with format 2 of the stored files.
_FORMAT = 2
# This ends every refusal of a checkpoint.
_INSTEAD = "give --checkpoint another name, or remove the file to start afresh"


def write_checkpoint(path: Path, instance: Instance, arrays: Mapping[str, Array]) -> None:
    content = {**arrays, "format": np.array(_FORMAT), "fingerprint": np.array(fingerprint(instance))}
    archive = io.BytesIO()
    np.savez(archive, **content, digest=_digest(content))  # type: ignore[arg-type]
    write_file(path, archive.getvalue())


def read_checkpoint(path: Path, instance: Instance) -> dict[str, Array]:
    """The stored arrays. There are none if the file is missing or empty."""
    try:
        if not path.exists() or not path.stat().st_size:
            return {}
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
        digest = str(arrays.pop("digest"))
        version = int(arrays["format"])
    except PermissionError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except Exception:  # A foreign or damaged archive fails in many ways.
        raise InputError(f"{path}: is not a checkpoint of dflp, or is damaged; {_INSTEAD}") from None
    if version > _FORMAT:
        raise InputError(f"{path}: has format {version}, and this dflp reads up to {_FORMAT}; upgrade dflp")
    if digest != _digest(arrays):
        raise InputError(f"{path}: is damaged, or was changed; {_INSTEAD}")
    if str(arrays.pop("fingerprint")) != fingerprint(instance):
        raise InputError(f"{path}: is the checkpoint of another instance, or of other figures; {_INSTEAD}")
    del arrays["format"]
    return arrays


def _digest(arrays: Mapping[str, Array]) -> str:
    """A proof rests on every figure, so none may change unnoticed."""
    digest = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        digest.update(f"{name} {array.dtype.str} {array.shape}".encode())
        digest.update(array.tobytes())
    return digest.hexdigest()
