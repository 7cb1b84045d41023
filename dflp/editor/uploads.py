"""Files that the user chose on the page. The readers take paths, so they lie in a temporary folder meanwhile."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from msgspec import Struct

from dflp.files.raw.atomic import write_file
from dflp.problem.errors import DflpError, InputError, brief
from dflp.problem.limits import MAX_FILE_BYTES, MAX_SHEETS, check_limit

# Several files are read as a folder of this name, which also names the plant.
_FOLDER = "plant"


class Upload(Struct, forbid_unknown_fields=True):
    name: str
    content: bytes


@contextmanager
def on_disk(uploads: Sequence[Upload]) -> Iterator[Path]:
    """Yields the only file, or the folder of several. An error names each by its own name alone."""
    _check(uploads)
    with TemporaryDirectory(prefix="dflp-") as place:
        folder = Path(place, _FOLDER)
        folder.mkdir()
        try:
            for upload in uploads:
                write_file(folder / upload.name, upload.content)
            yield folder / uploads[0].name if len(uploads) == 1 else folder
        except DflpError as error:
            error.args = (without_folder(str(error)),)
            raise


def without_folder(text: str) -> str:
    """A message without the temporary folder in its paths."""
    separator = re.escape(os.sep)
    folder = rf"{re.escape(gettempdir())}{separator}dflp-\w+{separator}{_FOLDER}({separator})?"
    return re.sub(folder, lambda match: "" if match[1] else "the files", text)


def _check(uploads: Sequence[Upload]) -> None:
    if not uploads:
        raise InputError("no file was chosen")
    check_limit("files", len(uploads), MAX_SHEETS)
    check_limit("bytes in the chosen files", sum(len(upload.content) for upload in uploads), MAX_FILE_BYTES)
    seen = set()
    for name in (upload.name for upload in uploads):
        if not name.strip(".") or Path(name).name != name or "\0" in name:
            raise InputError(f"{brief(name)} is no plain name of a file")
        if name.casefold() in seen:
            raise InputError(f"two files are called {brief(name)}")
        seen.add(name.casefold())
