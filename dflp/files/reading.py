"""Reads an instance from a file or folder, whose format it tells from the content."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dflp.files.instance_json import instance_from_json
from dflp.files.published import index_files, looks_published, period_files, read_numbers_file
from dflp.files.raw.encodings import decode
from dflp.files.raw.text import parse_json, read_bytes, read_text
from dflp.files.sheets.plant import SheetsReader
from dflp.files.sheets.roles import Table, assign_roles, no_table_error, tables_in
from dflp.files.sheets.sources import Loader, Source, csv_files, parse_source
from dflp.files.sheets.workbook import is_workbook
from dflp.problem.errors import InputError, located
from dflp.problem.floor import make_floor
from dflp.problem.instance import Instance

PathLike = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What a file leaves open. docs/formats.md explains each."""

    floor: Any = None
    distances: PathLike | None = None
    unit_costs: PathLike | None = None
    move_cost: Any = None
    sheet: str | None = None
    cell_range: str | None = None
    decimal: str | None = None
    encoding: str | None = None


def read_path(given: PathLike, options: ReadOptions, say: Callable[[str], None]) -> Instance:
    source = parse_source(given)
    source = Source(source.path, options.sheet or source.sheet, options.cell_range or source.cell_range)
    path = _index_of(source.path) or source.path
    with located(path):
        content = None if path.is_dir() else read_bytes(path)
        text, remark = ("", "") if content is None or is_workbook(content) else decode(content, options.encoding)
        if _is_json(text, path):
            if remark:
                say(f"{path.name} {remark}")
            return with_options(_read_json(path, text, options), options)
        if looks_published(text) and not _is_chart(text, path):
            return with_options(read_numbers_file(path, text, options.floor), options)
        return _read_plant(source, content, options, say)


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
    """As many numbers in each line as there are lines."""
    lines = [line for line in text.splitlines() if line.strip()]
    is_square = len(lines) > 2 and all(len(line.split()) == len(lines) for line in lines)
    return is_square or (path.suffix.lower() in (".csv", ".tsv") and any(mark in text for mark in "\t,;"))


def _read_json(path: Path, text: str, options: ReadOptions) -> Instance:
    document = parse_json(text)
    if options.floor is not None and all(document.get(key) is None for key in ("distances", "floor", "coordinates")):
        document["floor"] = options.floor
    return instance_from_json({"name": path.stem.encode(errors="replace").decode()} | document)


def with_options(instance: Instance, options: ReadOptions) -> Instance:
    for key in ("distances", "unit_costs", "sheet", "cell_range"):
        if getattr(options, key) is not None:
            raise InputError(
                f"--{key.removeprefix('cell_').replace('_', '-')} is for spreadsheets and CSV files, "
                "and this is neither"
            )
    if options.floor is not None and instance.floor != (floor := make_floor(options.floor)):
        if not np.array_equal(floor.distances("manhattan"), instance.distances):
            raise InputError("--floor does not agree with the distances in the file")
        instance = instance.replace(floor=floor, distances=instance.distances, locations=instance.locations)
    return instance if options.move_cost is None else instance.replace(move_costs=options.move_cost)


def _read_plant(source: Source, content: bytes | None, options: ReadOptions, say: Callable[[str], None]) -> Instance:
    loader = Loader(options.decimal, options.encoding, say)
    sheets = loader.load(source, content)
    roles = assign_roles(sheets)
    if len(sheets) == 1 and not (roles.flows or roles.routings):
        raise no_table_error(sheets[0])
    if options.distances is not None:
        roles.distances = [_one_table(loader, options.distances, "distances")]
    if options.unit_costs is not None:
        roles.unit_costs = [_one_table(loader, options.unit_costs, "unit_costs")]
    name = source.path.resolve().stem.encode(errors="replace").decode()
    return SheetsReader(roles, options.floor, say).read(name, options.move_cost)


def _one_table(loader: Loader, given: PathLike, role: str) -> Table:
    sheets = loader.load(parse_source(given))
    tables: list[Table] = [table for sheet in sheets for table in tables_in(sheet)]
    if len(tables) > 1:
        tables = getattr(assign_roles(sheets), role) or tables
    if not tables:
        raise no_table_error(sheets[0])
    if len(tables) > 1:
        raise InputError(f"{given}: holds several tables; name one as FILE#Sheet or FILE#Sheet!B4:J12")
    return tables[0]
