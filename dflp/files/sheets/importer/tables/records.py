"""Finds lists in a sheet: a row of headings, and a record in each row below."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from typing import Any

from dflp.files.sheets.cells.entries import content_of, is_entry
from dflp.files.sheets.cells.labels import Label, heading_of, key_of, text_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.options import IGNORE, column_options
from dflp.files.sheets.cells.sheet import Sheet, Span
from dflp.files.sheets.importer.tables.headings import HEIGHT, Headings, field_of
from dflp.files.sheets.importer.tables.list_rows import rows_below
from dflp.files.sheets.schema.tables import Listing
from dflp.problem.errors import InputError, brief

# A header is looked for in this many filled rows.
_HEADER_WITHIN = 100
# Two columns for one of these fields may be a code and a name, whatever their headings.
_NAMES = ("product", "station", "step", "department")


@dataclass(frozen=True, eq=False)
class Records(Listing):
    """A list as it was found. Its fields are those that its finder looked for."""

    left_out: list[str] = field(default_factory=list)
    upper: dict[int, Any] = field(default_factory=dict)  # These are the headings in the row above, by column.
    ignored: list[int] = field(default_factory=list)
    rivals: dict[str, list[int]] = field(default_factory=dict)  # These columns have as good a claim to a field.

    @property
    def span(self) -> Span:
        columns = [*self.columns, *self.others, *self.ignored]
        top = max(self.header - bool(self.upper), 0)
        return Span(top, min(columns), max([top, self.header, *self.rows[-1:]]), max(columns))

    def heading(self, column: int) -> Label:
        own = super().heading(column)
        return own if own.text else own._replace(text=text_of(self.upper.get(column)))

    def name_of(self, column: int) -> str:
        """What --column calls a column."""
        return self.heading(column).text or f"{self.sheet.name}!{self.sheet.column_name(column)}"

    def words(self, column: int) -> str:
        return self.sheet.words(self.heading(column).text or self.sheet.column_name(column))

    def is_told(self, column: int) -> bool:
        return bool(self.sheet.told(self.heading(column).text or self.sheet.column_name(column)))

    def figure_columns(self) -> list[int]:
        """Those of the other columns that hold figures."""
        return [column for column in self.others if content_of(self.cells(column)) == "figures"]

    def with_fields(self, fields: dict[str, int]) -> "Records":
        """The same list with these fields, in place of its own."""
        others = sorted({*self.fields.values(), *self.others} - set(fields.values()))
        return replace(self, fields=fields, others=others)

    def without(self, names: Collection[str]) -> "Records":
        """The same list without these fields, unless the user has asked for them."""
        return self.with_fields({name: k for name, k in self.fields.items() if name not in names or self.is_told(k)})

    def refuse_ties(self, names: Iterable[str]) -> None:
        """Two columns for one field are a question, unless they are a code and a name for the same things."""
        for name in (name for name in names if name in self.rivals and name in self.fields):
            first = self.fields[name]
            for second in self.rivals[name]:
                if second != first and not (name in _NAMES and self._go_together(first, second)):
                    raise self._tie(name, first, second)

    def _go_together(self, one: int, other: int) -> bool:
        cells = ((key_of(self.sheet.cell(row, one)), key_of(self.sheet.cell(row, other))) for row in self.rows)
        pairs = set(filter(all, cells))
        return len(pairs) == len({code for code, _ in pairs}) == len({name for _, name in pairs})

    def _tie(self, name: str, first: int, second: int) -> InputError:
        one, other = map(self.heading, (first, second))
        cause = f"{other.place}: {brief(one.text)} and {brief(other.text)} could both give the {name}"
        if one.key == other.key:
            return InputError(f"{cause}. Rename the one that is not meant")
        return InputError(f"{cause}. Leave one out. For the second, give {column_options({other.text: IGNORE})}")


def find_records(sheet: Sheet, headings: Headings, required: tuple[str, ...]) -> Records | None:
    """The first list that has the required fields."""
    if any(key.startswith(("column ", "row ")) for key in sheet.meanings):
        records = any_records(sheet, headings)
        if records and set(required) <= records.names:
            return records
    for row in islice(sheet.filled_rows(), _HEADER_WITHIN):
        meanings = {column: field_of(sheet, value, headings) for column, value in sheet.filled(row)}
        has_all = set(required) <= set(meanings.values())
        if has_all and not (_heads_a_chart(sheet, row) if len(meanings) > 1 else _is_title(sheet, row, headings)):
            return _list_at(sheet, row, _own_columns(sheet, row, meanings, required[0]), headings)
    return None


def any_records(sheet: Sheet, headings: Headings) -> Records | None:
    """The first row of several cells starts a list, whatever its headings. If it holds figures, there are none."""
    rows = list(islice((row for row in sheet.filled_rows() if len(list(sheet.filled(row))) > 1), 2))
    if not rows:
        return None
    columns = sorted({column for row in rows for column, _ in sheet.filled(row)})
    if is_header(sheet.rows[rows[0]]):
        return records_at(sheet, rows[0], columns, headings)
    above = Span(0, 0, rows[0] - 1, columns[-1])
    return records_at(sheet.without([above]), rows[0] - 1, columns, headings)


def is_header(cells: list[Any]) -> bool:
    """A header holds words, or years."""
    entries = [key_of(cell) for cell in cells if is_entry(cell) and not str(cell).isalpha()]
    return not entries or (len(entries) > 1 and all(re.fullmatch("20[0-9]{2}", key) for key in entries))


def _heads_a_chart(sheet: Sheet, row: int) -> bool:
    """Whether the headings come again down the side. Departments may well be called 'Source' or 'Parts'."""
    heads = dict(islice(sheet.filled(row), 4))
    below = list(islice(sheet.filled_rows(row + 1), 10))
    sides = ({key_of(sheet.cell(line, min(heads) - back)) for line in below} for back in (0, 1))
    return any(len(side & set(map(key_of, heads.values()))) > 1 for side in sides)


def _is_title(sheet: Sheet, row: int, headings: Headings) -> bool:
    """A lone word such as 'Departments' may stand above the real headings."""
    below = next(sheet.filled_rows(row + 1), None)
    return below is not None and any(field_of(sheet, value, headings) for _, value in sheet.filled(below))


def _own_columns(sheet: Sheet, row: int, meanings: dict[int, str | None], key: str) -> list[int]:
    """The columns of the list, in a row that may head several tables.

    Past an empty column, the list goes on with figures or with a field that it lacks. Names start another table.
    """
    starts = [column for column in meanings if column - 1 not in meanings]
    runs = [[k for k in meanings if start <= k < stop] for start, stop in pairwise([*starts, max(meanings) + 1])]
    first = next(number for number, run in enumerate(runs) if key in map(meanings.get, run))
    taken = runs[first]
    below = list(islice(sheet.filled_rows(row + 1), 3))
    for side in (runs[first + 1 :], reversed(runs[:first])):
        for run in side:
            fields = set(map(meanings.get, run)) - {None}
            edge = [sheet.cell(line, column) for line in below for column in (run[0] - 1, run[0])]
            has_names = any(cell is not None and not is_entry(cell) for cell in edge)
            if key in fields or (has_names and fields <= set(map(meanings.get, taken))):
                break
            taken = sorted(taken + run)
    return taken


def _list_at(sheet: Sheet, row: int, columns: list[int], headings: Headings) -> Records:
    header = row + _goes_on_below(sheet, row, columns, headings)
    upper = _headings_above(sheet, header, columns, headings, is_sure=header > row)
    columns = sorted({*columns, *upper})
    # Further columns stand under a heading that spans them.
    while header > row and sheet.cell(header, columns[-1] + 1) is not None:
        columns.append(columns[-1] + 1)
    return records_at(sheet, header, columns, headings, upper=upper)


def records_at(
    sheet: Sheet,
    header: int,
    columns: list[int],
    headings: Headings,
    given: dict[str, int] | None = None,
    upper: dict[int, Any] | None = None,
) -> Records:
    """The list under this row. Its fields are those that are given, and those that its headings name."""
    given = given or {}
    upper = upper or {}
    claims: dict[str, list[tuple[int, int]]] = defaultdict(list)
    ignored = []
    for column in (column for column in columns if column not in given.values()):
        titles = [title for title in (sheet.cell(header, column), upper.get(column)) if title is not None]
        titles = titles or [sheet.column_name(column)]
        named = ((name, title) for title in titles if (name := field_of(sheet, title, headings)))
        if any(sheet.told(title) == IGNORE for title in titles):
            ignored.append(column)
        elif claim := next(named, None):
            claims[claim[0]].append((_rank(sheet, *claim), column))

    best = {name: [column for rank, column in ranks if rank == min(ranks)[0]] for name, ranks in claims.items()}
    fields = {name: columns[0] for name, columns in best.items()} | given
    others = [column for column in columns if column not in (*fields.values(), *ignored)]
    rows, left_out = rows_below(sheet, header, sorted({*columns, *given.values()}), len(fields))
    rivals = {name: columns for name, columns in best.items() if len(columns) > 1 and name not in given}
    records = Records(sheet.spread, header, fields, rows, others=others, upper=upper, ignored=ignored, rivals=rivals)
    return replace(records, left_out=left_out + records.unused(ignored))


def _rank(sheet: Sheet, name: str, heading: Any) -> int:
    """The user's word comes first, then the template's own heading, and then its other spellings."""
    if sheet.told(heading):
        return 0
    if heading_of(heading) == name and name not in _NAMES:
        return 1
    return 3 if re.fullmatch(HEIGHT, heading_of(heading)) else 2


def _headings_above(
    sheet: Sheet, header: int, columns: list[int], headings: Headings, *, is_sure: bool
) -> dict[int, Any]:
    """The row above counts as headings too if it has a known one that the header lacks."""
    near = range(columns[0] - 3, columns[-1] + 4)
    above = {column: cell for column, cell in sheet.filled(header - 1) if column in near} if header else {}
    adds_a_field = any(field_of(sheet, cell, headings) for k, cell in above.items() if sheet.cell(header, k) is None)
    return above if is_sure or (len(above) > 1 and adds_a_field) else {}


def _goes_on_below(sheet: Sheet, row: int, columns: list[int], headings: Headings) -> bool:
    """A second row of headings leaves the column of names empty, and holds words or rising numbers such as years."""
    fields = {column: field_of(sheet, sheet.cell(row, column), headings) for column in columns}
    names = [column for column, name in fields.items() if name in ("from", "product")]
    cells = [cell for below in sheet.rows[row + 1 : row + 2] for cell in below[columns[0] :] if cell is not None]
    if not names or not cells or any(sheet.cell(row + 1, column) is not None for column in names):
        return False
    if any(name == "to" and sheet.cell(row + 1, column) is not None for column, name in fields.items()):
        return False
    numbers = [int(key) for key in map(key_of, cells) if re.fullmatch("[0-9]{1,4}", key)]
    return len(numbers) == sum(map(is_figure, cells)) != 1 and all(low < high for low, high in pairwise(numbers))
