"""Reads an instance from a file or folder, whose format it tells from the content."""

import re
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path

from dflp.files.halls.published import looks_like_a_hall, read_hall_file
from dflp.files.halls.rows import looks_like_rows, read_rows_file
from dflp.files.instance_json import instance_from_json
from dflp.files.kinds import FILING
from dflp.files.published import index_files, looks_published, period_files, read_numbers_file
from dflp.files.raw.text import decode, parse_json, read_bytes, read_text
from dflp.files.sheets.cells.json_rows import holds_rows
from dflp.files.sheets.cells.options import PathLike, ReadOptions
from dflp.files.sheets.cells.sources import Source, csv_files, parse_source
from dflp.files.sheets.cells.workbook import is_workbook
from dflp.files.sheets.reading import read_sheets
from dflp.files.sheets.schema.tables import Sighting
from dflp.problem.errors import InputError, brief, located
from dflp.problem.halls.instance import HALL_KEYS
from dflp.problem.instance import KEYS
from dflp.problem.kinds import EitherInstance

# All other options are for spreadsheets and CSV files.
_FOR_ANY_FORMAT = (
    *("floor", "hall", "max_aspect", "aisle_width"),
    *("move_cost", "currency", "length_unit", "decimal", "encoding"),
)
# These options have another name on the command line.
_FLAGS = {"cell_range": "range", "columns": "column", "tables": "table"}
# A DXF file opens its first section like this, perhaps after a comment.
_DXF = re.compile(r"\s*(999\r?\n.*\n\s*)?0\r?\nSECTION\s")
_DESCRIBED = "docs/formats.md describes the formats, and 'dflp template' writes a workbook to fill in"


def read_path(
    given: PathLike,
    options: ReadOptions,
    say: Callable[[str], None],
    show: Callable[[list[Sighting]], None] = lambda _: None,
) -> EitherInstance:
    """`show` is handed a spreadsheet's tables with their roles, before a question about them is raised."""
    source = parse_source(given)
    source = Source(source.path, options.sheet or source.sheet, options.cell_range or source.cell_range)
    path = _index_of(source.path) or source.path
    with located(path):
        content = None if path.is_dir() else read_bytes(path)
        text, remark = ("", "") if content is None or is_workbook(content) else decode(content, options.encoding)
        if _is_json(text, path) and not holds_rows(text):
            if remark:
                say(f"{path.name} {remark}")
            return with_options(_read_json(path, text, options), options)
        if _DXF.match(text):
            raise InputError(f"this is a DXF drawing, and no plant: dflp writes DXF, but reads none. {_DESCRIBED}")
        if looks_like_a_hall(text):
            return with_options(read_hall_file(path, text, say), options)
        if looks_like_rows(text) or (options.rows is not None and looks_published(text.replace(",", " "))):
            return with_options(read_rows_file(path, text, options.rows, say), replace(options, rows=None))
        if content != b"":  # The reader of sheets tells that a file is empty.
            _refuse_rows(options)
        if looks_published(text) and not _is_chart(text, path):
            return with_options(read_numbers_file(path, text, options.floor), options)
        return read_sheets(source, content, options, say, show)


def input_files(given: PathLike) -> list[Path]:
    """The files that reading a path takes in, which no output may overwrite."""
    path = parse_source(given).path
    if not (index := _index_of(path)):
        if path.is_dir():
            return csv_files(path)
        index = path
    has_periods = index in index_files(index.parent) and _is_index(index)
    return [index, *period_files(index, read_text(index))] if has_periods else [index]


def _is_index(path: Path) -> bool:
    words = read_text(path).split()
    return len(words) > 2 and words[0].isdecimal() and len(words) == 2 * int(words[0][:9]) + 3


def _index_of(path: Path) -> Path | None:
    try:
        indexes = index_files(path) if path.is_dir() else []
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(indexes) > 1:
        raise InputError(
            f"{path}: holds several instances ({', '.join(index.name for index in indexes)}); name one of these files"
        )
    return indexes[0] if indexes else None


def _is_json(text: str, path: Path) -> bool:
    """The name decides only what the content leaves open: which error a broken file gets."""
    if text.lstrip().startswith(("{", "[")):
        return path.suffix.lower() != ".csv" or bool(re.match(r'\s*\{\s*"', text))
    return path.suffix.lower() == ".json" and bool(text.strip()) and not looks_published(text)


def _is_chart(text: str, path: Path) -> bool:
    """A chart has as many numbers in each line as there are lines, or it is a CSV file with delimiters."""
    lines = [line for line in text.splitlines() if line.strip()]
    is_square = len(lines) > 2 and all(len(line.split()) == len(lines) for line in lines)
    return is_square or (path.suffix.lower() in (".csv", ".tsv") and any(mark in text for mark in "\t,;"))


def _read_json(path: Path, text: str, options: ReadOptions) -> EitherInstance:
    document = parse_json(text)
    if not document.keys() & {"flows", "layouts", "format"} and len(document.keys() - {*KEYS, *HALL_KEYS}) > 1:
        keys = ", ".join(map(brief, list(document)[:5]))
        raise InputError(
            f"this JSON is no dflp instance: it has the keys {keys}, and none called 'flows'. {_DESCRIBED}"
        )
    if options.floor is not None and all(
        document.get(key) is None for key in ("distances", "floor", "coordinates", "hall")
    ):
        document["floor"] = options.floor
    if options.aisle_width and document.get("hall") and document.get("metric") == "aisles":
        document["aisle_width"] = options.aisle_width
    if options.hall is not None and document.get("hall") is None and document.keys() & {"areas", "sizes"}:
        document["hall"] = options.hall
    return instance_from_json({"name": path.stem.encode(errors="replace").decode()} | document)


def _refuse_rows(options: ReadOptions) -> None:
    if options.rows is not None:
        raise InputError(
            "--rows is for a file of machines' lengths and weights, as single and double rows are published"
        )


def with_options(instance: EitherInstance, options: ReadOptions) -> EitherInstance:
    _refuse_rows(options)
    for field in fields(options):
        if field.name not in _FOR_ANY_FORMAT and getattr(options, field.name) is not None:
            flag = _FLAGS.get(field.name, field.name.replace("_", "-"))
            raise InputError(f"--{flag} is for spreadsheets and CSV files, and this is neither")
    given = {"move_costs": options.move_cost, "currency": options.currency, "length_unit": options.length_unit}
    given |= FILING.of(instance).floor_changes(instance, options)
    changes = {key: value for key, value in given.items() if value is not None}
    return instance.replace(**changes) if changes else instance
