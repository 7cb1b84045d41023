"""Reads a plant for the editor. Where the reader has a question, it gathers what the page needs to ask it."""

import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from msgspec import Struct, structs

from dflp.data.lookup import read_source
from dflp.editor.uploads import without_folder
from dflp.files.sheets.cells.labels import text_of
from dflp.files.sheets.cells.options import IGNORE, ReadOptions
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.cells.sources import Loader, parse_source
from dflp.files.sheets.importer.shelf import Shelf
from dflp.files.sheets.importer.statements import MEANINGS, column_statements, table_statements
from dflp.files.sheets.schema.declared import Kind
from dflp.files.sheets.schema.tables import Sighting
from dflp.problem.errors import DflpError, InputError, brief
from dflp.problem.kinds import EitherInstance
from dflp.problem.result import printable
from dflp.saving.results import is_result_file, load_result

# The page shows at most this many rows and columns of a sheet.
_SHOWN_CELLS = 40
# It shows at most this many sheets.
_SHOWN_SHEETS = 30
# Files with these endings have cells to show, even if the reader found no table in them.
_SPREADSHEETS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".csv", ".tsv")
# This finds the options that a question offers, as `as_option` writes them.
_OFFERED = re.compile(r"""--(column|table) ("[^"]*=[^"]*"|'[^']*=[^']*')""")


class Answers(Struct, forbid_unknown_fields=True):
    """The options of `read` that the page may give. Any other is refused, even if `ReadOptions` has it."""

    columns: dict[str, str] | None = None
    tables: dict[str, str] | None = None
    floor: str | None = None
    hall: str | None = None
    max_aspect: float | None = None
    aisle_width: float | None = None
    rows: int | None = None
    flows: list[str] | None = None
    distances: str | None = None
    unit_costs: str | None = None
    ratings: str | None = None
    rating_scale: str | None = None
    rating_weight: float | None = None
    apart_distance: float | None = None
    move_cost: float | None = None
    decimal: str | None = None
    encoding: str | None = None


@dataclass
class Opening:
    """One attempt to read a source: a path, or an instance's name."""

    source: str
    options: ReadOptions = field(default_factory=ReadOptions)
    data: Path | None = None
    notes: list[str] = field(default_factory=list, init=False)
    _tables: list[Sighting] = field(default_factory=list, init=False)

    @property
    def title(self) -> str:
        return Path(self.source).name.encode(errors="replace").decode() or self.source

    def answered(self, answers: Answers) -> "Opening":
        """A new attempt. The answers come on top of the options that the command was given."""
        given = {key: value for key, value in structs.asdict(answers).items() if value not in (None, {}, [])}
        if answers.columns:
            given["columns"] = column_statements(self.options.columns) | answers.columns
        if answers.tables:
            given["tables"] = table_statements(self.options.tables) | answers.tables
        opening = Opening(self.source, replace(self.options, **given), self.data)
        opening._refuse_other_files(answers)
        return opening

    @cached_property
    def result_file(self) -> Path | None:
        """The source, if it is a saved result. That holds both a plant and a plan."""
        path = Path(self.source)
        is_plain_json = path.suffix.lower() == ".json" and self.options == ReadOptions()
        return path if is_plain_json and is_result_file(path) else None

    @property
    def has_tables(self) -> bool:
        """Whether `read` has met a spreadsheet."""
        return bool(self._tables)

    def read(self) -> EitherInstance:
        if path := self.result_file:
            return load_result(path)[0]
        return read_source(self.source, self.options, self.data, self._note, self._tables.extend)

    def _note(self, words: str) -> None:
        self.notes.append(without_folder(words))

    def question(self, message: str) -> dict[str, Any]:
        """What the page shows after `read`, under this message."""
        words = without_folder(message)
        return {
            "title": printable(self.title),
            "words": printable(words),
            "offers": list(_offers_in(words)),
            "tables": [_table(sighting) for sighting in self._tables],
            "sheets": [_preview(sheet) for sheet in self.sheets()[:_SHOWN_SHEETS]],
            "meanings": MEANINGS,
            "roles": [*Kind, IGNORE],
        }

    def sheets(self) -> list[Sheet]:
        """The sheets that have cells. There are none if the source is no spreadsheet, or cannot be loaded."""
        source = parse_source(self.source)
        if self._tables or source.path.is_dir() or source.path.suffix.lower() in _SPREADSHEETS:
            with suppress(DflpError):
                return [sheet for sheet in Loader(encoding=self.options.encoding).load(source) if any(sheet.rows)]
        return []

    def _refuse_other_files(self, answers: Answers) -> None:
        """On the command line these options may name further files. From the page, they name only what was chosen."""
        named = [answers.distances, answers.unit_costs, answers.ratings]
        named += [part.strip() for name in answers.flows or () for part in (name, *name.split("+"))]
        # The reader takes a table's name for a sheet's first.
        own_sheets = {sheet.name for sheet in self.sheets()} if answers.tables else set()
        named += [text_of(name) for name in answers.tables or () if name not in own_sheets]
        for name in filter(Shelf.is_a_file, named):
            raise InputError(f"{brief(name)} names a file that was not chosen; choose all the plant's files at once")


def _offers_in(words: str) -> Iterator[dict[str, str]]:
    for flag, quoted in _OFFERED.findall(words):
        name, _, meaning = shlex.split(quoted)[0].rpartition("=")
        yield {"option": f"{flag}s", "name": name, "meaning": meaning}


def _table(sighting: Sighting) -> dict[str, Any]:
    """Its name is what the option `tables` calls it."""
    name = f"{sighting['sheet']}!{sighting['cells']}" if sighting["sheet"] else sighting["cells"]
    role = " ".join(filter(None, [sighting["role"], sighting["period"]]))
    return {"name": name, "form": sighting["form"], "role": role, "why": printable(without_folder(sighting["why"]))}


def _preview(sheet: Sheet) -> dict[str, Any]:
    shown = list(sheet.filled_rows())[:_SHOWN_CELLS]
    columns = range(min(max(len(sheet.rows[row]) for row in shown), _SHOWN_CELLS))
    return {
        "name": sheet.name,
        "columns": [sheet.column_name(column) for column in columns],
        "rows": [
            {"name": sheet.row_name(row), "cells": [text_of(sheet.cell(row, column)) for column in columns]}
            for row in shown
        ],
    }
