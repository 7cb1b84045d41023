"""Writes files whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from dflp.problem.errors import InputError, cause_of

_IS_OPEN = "another program, such as Excel, may have it open; close it, or choose another name"


def write_file(path: Path, content: bytes | str) -> None:
    """Replace `path` in one step. If anything fails, an existing file is as it was."""
    data = content.encode() if isinstance(content, str) else content
    # The file is written through a link, and not over it.
    target = Path(os.path.realpath(path))
    draft = _draft_beside(target)
    try:
        if _is_device(path):
            path.write_bytes(data)
            return
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        with _unless_held_open(path):
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_each(writers: Mapping[Path, Callable[[Path], object]]) -> None:
    """Call each writer with its path. One that fails costs none of the others; the error then names all that did."""
    failures = []
    for path, write in writers.items():
        try:
            write(path)
        except InputError as error:
            failures.append(str(error))
        except Exception as error:
            failures.append(f"{path}: cannot be written: {cause_of(error)}")
    if failures:
        raise InputError(". ".join(failures))


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None] = ()) -> None:
    """Find, before any work, an output that cannot be written or would overwrite an input or another output."""
    sources = [path for path in inputs if path is not None and os.path.exists(path)]
    seen = set()
    for path in filter(None, outputs):
        if os.path.exists(path) and any(os.path.samefile(path, source) for source in sources):
            raise InputError(f"{path}: is an input, and would be overwritten; choose another name for the output")
        if (target := Path(os.path.realpath(path))) in seen:
            raise InputError(f"{path}: is named for two outputs")
        seen.add(target)
        _check_writable(path, target)


def _check_writable(path: Path, target: Path) -> None:
    try:
        if target.is_dir():
            raise InputError(f"{path}: cannot be written: it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: cannot be written: it is read-only")
        if not _is_device(path):
            draft = _draft_beside(target)
            draft.touch(exist_ok=False)
            draft.unlink()
        if target.is_file():
            # Windows refuses these while another program holds the file. Neither changes it.
            with _unless_held_open(path):
                target.open("r+b").close()
                os.rename(target, target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


@contextmanager
def _unless_held_open(path: Path) -> Iterator[None]:
    """For steps on a file in a folder that has just proved writable."""
    try:
        yield
    except PermissionError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}): {_IS_OPEN}") from None


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder: {error.strerror}") from None


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def _draft_beside(target: Path) -> Path:
    return target.parent / f".dflp-{secrets.token_hex(6)}.tmp"
