"""Tables of the schema. Each is a view of the user's own cells, so that a fault is named where it stands."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypedDict, TypeVar

from dflp.files.sheets.cells.entries import Content, content_of
from dflp.files.sheets.cells.labels import Label, Register, key_of, text_of
from dflp.files.sheets.cells.numbers import FigureReader, is_figure
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.schema.declared import FIGURES, Kind
from dflp.problem.checks import Array, figures
from dflp.problem.errors import brief, located
from dflp.problem.result import Cost

T = TypeVar("T")


class Dated(NamedTuple):
    """A column that gives a field for one period. With None for its period, it holds in all."""

    field: str
    column: int
    period: Label | None


@dataclass(frozen=True, eq=False)
class Listing:
    """A list: a row of headings, and a record in each row below."""

    sheet: Sheet
    header: int  # This is the last row of headings. It may be empty, or -1.
    fields: dict[str, int]  # This has the column of each of the schema's fields that the list has.
    rows: list[int]
    dated: tuple[Dated, ...] = ()
    others: list[int] = field(default_factory=list)  # These are not read, but help to tell the decimal mark.
    gathered: list[int] = field(default_factory=list)  # The importer has joined these rows into the records.

    @property
    def columns(self) -> list[int]:
        """The columns that are read."""
        return [*self.fields.values(), *(dated.column for dated in self.dated)]

    @property
    def names(self) -> set[str]:
        """The fields that it gives, for all periods or for some."""
        return {*self.fields, *(dated.field for dated in self.dated)}

    def value(self, row: int, field: str) -> Any:
        return self.sheet.cell(row, self.fields[field]) if field in self.fields else None

    def cells(self, column: int) -> list[Any]:
        return [cell for row in self.rows if (cell := self.sheet.cell(row, column)) is not None]

    def keys(self, field: str) -> set[str]:
        return set(map(key_of, self.cells(self.fields[field]))) if field in self.fields else set()

    def label(self, row: int, field: str) -> Label:
        if field not in self.fields:
            raise self.sheet.error(self.header, min(self.fields.values()), f"there is no column headed {field!r}")
        if self.value(row, field) is None:
            raise self.sheet.error(row, self.fields[field], f"{field!r} is missing in this row")
        return self.sheet.label(row, self.fields[field])

    def heading(self, column: int) -> Label:
        return Label(text_of(self.sheet.cell(self.header, column)), self.sheet.at(max(self.header, 0), column))

    def figure(self, row: int, field: str, default: Cost = 0, *, signed: bool = False) -> Cost:
        return default if self.value(row, field) is None else self.figures.read(row, self.fields[field], signed=signed)

    def columns_of(self, field: str) -> list[Dated]:
        usual = [Dated(field, self.fields[field], None)] if field in self.fields else []
        return usual + [dated for dated in self.dated if dated.field == field]

    def by_period(self, row: int, field: str, periods: Register) -> dict[int, Cost]:
        """The figures that this row has for single periods."""
        numbers = {column: periods.number(period) for name, column, period in self.dated if name == field and period}
        filled = [column for column in numbers if self.sheet.cell(row, column) is not None]
        return {numbers[column]: self.figures.read(row, column) for column in filled}

    def pairs(self, names: Register) -> dict[int, list[int]]:
        """The numbers of From and To, by row."""
        # The same few names come in every row, so each is looked up once.
        numbers: dict[object, int] = {}

        def number(row: int, end: str) -> int:
            if (cell := self.value(row, end)) not in numbers:
                numbers[cell] = names.number(self.label(row, end))
            return numbers[cell]

        return {row: [number(row, "from"), number(row, "to")] for row in self.rows}

    def unused(self, columns: list[int]) -> list[str]:
        line = "row" if self.sheet.is_turned else "column"
        return [f"the {line} {brief(self.heading(column).text)} in {self.sheet.place}" for column in columns]

    @cached_property
    def figures(self) -> FigureReader:
        named = (column for name, column in self.fields.items() if name in FIGURES)
        columns = [*self.others, *named, *(dated.column for dated in self.dated)]
        return FigureReader(self.sheet, (self.sheet.cell(row, column) for row in self.rows for column in columns))


@dataclass(eq=False)
class Matrix:
    """A from-to chart: names along the top and down the side, or a square of figures without any."""

    sheet: Sheet
    rows: list[int]
    columns: list[int]
    row_labels: list[Label]  # This is empty where the chart has no labels.
    column_labels: list[Label]
    period: Label | None = None

    @cached_property
    def entries(self) -> list[list[Any]]:
        """Text on the diagonal counts as blank."""
        cells = [[self.sheet.cell(row, column) for column in self.columns] for row in self.rows]
        keys = {label.key: k for k, label in enumerate(self.column_labels)}
        for i, line in enumerate(cells):
            k = keys.get(self.row_labels[i].key) if self.row_labels else i
            if k is not None and not is_figure(line[k]):
                line[k] = None
        return cells

    @cached_property
    def content(self) -> Content:
        return content_of(cell for line in self.entries for cell in line)

    @cached_property
    def values(self) -> Array:
        reader = FigureReader(self.sheet, (cell for line in self.entries for cell in line))
        # Most figures come many times over, so each is read only once.
        known: dict[Any, Any] = {None: 0}
        for row, line in zip(self.rows, self.entries, strict=True):
            for column, cell in zip(self.columns, line, strict=True):
                if cell not in known or cell is True or cell is False:
                    known[cell] = reader.read(row, column)
        with located(self.sheet.place):
            return figures("table", [[known[cell] for cell in line] for line in self.entries])

    def indices(self, register: Register) -> tuple[list[int], list[int]]:
        """The number of each row and column in the register; by position only where there are no labels."""
        if self.row_labels:
            for labels in (self.row_labels, self.column_labels):
                # Making a register refuses a label that appears twice.
                Register("label", labels)
            return list(map(register.number, self.row_labels)), list(map(register.number, self.column_labels))
        if not len(register):
            for number in range(1, len(self.rows) + 1):
                register.number(Label(f"{register.kind[0].upper()}{number}", self.sheet.place))
        if len(register) != len(self.rows):
            cause = f"the table has no labels and {len(self.rows)} rows, for {len(register)} {register.kind}s"
            raise self.sheet.error(self.rows[0], self.columns[0], cause)
        return list(range(len(register))), list(range(len(register)))


@dataclass(frozen=True, eq=False)
class Drawing:
    """The sheet Floor."""

    sheet: Sheet
    rows: list[int]  # These hold the drawing. Titles and notes stand in others.
    departments: set[str]  # These keys name departments, even if they are also marks.

    @property
    def columns(self) -> range:
        left = min(next(self.sheet.filled(row))[0] for row in self.rows)
        return range(left, max(len(self.sheet.rows[row]) for row in self.rows))

    def repeated_departments(self) -> set[str]:
        """The departments that stand in two neighbouring cells."""
        cells = {(row, column): key_of(value) for row in self.rows for column, value in self.sheet.filled(row)}
        repeated = {key for (row, k), key in cells.items() if key in (cells.get((row + 1, k)), cells.get((row, k + 1)))}
        return repeated & self.departments


@dataclass(frozen=True, eq=False)
class SettingCells:
    """The sheet Settings."""

    sheet: Sheet
    cells: dict[str, tuple[int, int]]  # This has the row and the column of each setting's value.

    @property
    def rows(self) -> list[int]:
        return [row for row, _ in self.cells.values()]

    @property
    def columns(self) -> list[int]:
        return [column for _, column in self.cells.values()]


PairSource = Listing | Matrix
SchemaTable = Listing | Matrix | Drawing | SettingCells


class Sighting(TypedDict):
    """A table as `dflp inspect` shows it."""

    sheet: str | None
    cells: str
    name: str | None  # This is what --flows and its like take.
    form: str
    role: str
    period: str | None
    why: str


@dataclass
class Book:
    """A plant as tables of the schema. A kind may have several. A Demand belongs to the Routings before it."""

    tables: list[tuple[Kind, SchemaTable]] = field(default_factory=list)
    # This table of departments lists them all, so that any other name is an error.
    roster: Listing | None = None
    left_out: list[str] = field(default_factory=list)  # These words tell which parts of the file are not in it.

    def has(self, *kinds: Kind) -> bool:
        return any(kind in kinds for kind, _ in self.tables)

    def of(self, kind: Kind, form: type[T]) -> list[T]:
        return [table for its_kind, table in self.tables if its_kind == kind and isinstance(table, form)]

    def lists(self, kind: Kind) -> list[Listing]:
        return self.of(kind, Listing)

    def pair_sources(self, kind: Kind) -> list[PairSource]:
        return [table for its_kind, table in self.tables if its_kind == kind and isinstance(table, PairSource)]

    def records(self, kind: Kind) -> Iterator[tuple[Listing, int]]:
        """Each row of each list of this kind."""
        return ((listing, row) for listing in self.lists(kind) for row in listing.rows)

    @property
    def drawing(self) -> Drawing | None:
        return next(iter(self.of(Kind.FLOOR, Drawing)), None)
