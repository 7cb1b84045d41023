"""What is decided about a table, and what the user has said beforehand."""

from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from functools import cached_property

from dflp.files.sheets.cells.labels import Label
from dflp.files.sheets.cells.options import IGNORE, table_option
from dflp.files.sheets.importer.roles.naming import short_names
from dflp.files.sheets.importer.tables.lists import Column, Ways
from dflp.files.sheets.importer.tables.records import Records
from dflp.files.sheets.importer.tables.routings import Routings
from dflp.files.sheets.importer.tables.second_look import keys_in
from dflp.files.sheets.importer.tables.side_tables import SideTable
from dflp.files.sheets.importer.tables.table import Measure, Table
from dflp.files.sheets.schema.declared import Kind
from dflp.problem.errors import InputError


class Unused(StrEnum):
    LEFT_OUT = "left out"
    IN_DOUBT = "in doubt"


# A table's role is the sheet of the schema that it will become, if any.
Role = Kind | Unused


class Strength(IntEnum):
    """How strong the evidence for a role is. Of the tables that could fill a role, the strongest do."""

    AGAINST = 0  # The table's title speaks of something else.
    SHAPED = 1  # It has no title, and its figures could as well be distances.
    SILENT = 2  # Nothing speaks for it or against it.
    HINTED = 3  # It has a unit, a corner such as 'From/To', or a word such as 'Summer'.
    TITLED = 4  # A title names the role.
    DATED = 5  # A title names a period, which only flows have.
    NAMED = 6  # Its heading or its sheet is named as the manual says.
    STATED = 7  # --column or --table says what it is.


@dataclass(eq=False)
class Verdict:
    """A table's role so far. `why` gives the reason as `dflp inspect` shows it."""

    table: Table
    role: Role
    why: str
    strength: Strength = Strength.SILENT
    sheet_name: str = ""  # This is empty for a file of one sheet, whose name is no evidence.
    is_untitled: bool = False
    is_named: bool = False  # Its sheet's name says flows or a period, or it goes with routings.
    is_told: bool = False  # An option has named the table.
    period: Label | None = None

    def change(self, role: Role, why: str) -> None:
        self.role = role
        self.why = why

    def obey(self, role: Role, option: str) -> None:
        """Take the role that an option gives."""
        self.strength = self.strength if self.role == role else Strength.TITLED
        self.role = role
        self.why = f"{option} names it"
        self.is_told = True

    @property
    def measure(self) -> Measure:
        assert isinstance(self.table, Measure)
        return self.table

    @property
    def ways(self) -> Ways | None:
        """The list, if the table is a column of one."""
        return self.table.ways if isinstance(self.table, Column) else None

    @property
    def list_key(self) -> int | None:
        """A number that all columns of a list share, and all demands of the same routings. A chart has None."""
        return id(self.ways.routes) if self.ways else None

    @property
    def is_stated(self) -> bool:
        return self.strength == Strength.STATED

    @property
    def is_routed(self) -> bool:
        return isinstance(self.ways, Routings)

    @property
    def has_periods(self) -> bool:
        """Whether the table's list has a column of periods."""
        return self.ways is not None and "period" in self.ways.records.fields

    @property
    def period_key(self) -> str | None:
        return self.period.key if self.period else None

    @property
    def rank(self) -> Strength:
        """The strength of its claim to be flows, against tables on other sheets.

        There a sheet's name counts for most.
        """
        return Strength.NAMED if self.is_named else min(self.strength, Strength.TITLED)


@dataclass
class Findings:
    """The verdicts on all of a plant's tables, and the questions that only the user can answer."""

    verdicts: list[Verdict]
    questions: list[InputError] = field(default_factory=list)

    def of(self, role: Role) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.role == role]

    @property
    def used(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.role != Unused.LEFT_OUT]

    def records_of(self, role: Role, *, is_named: bool = False) -> Records | None:
        """The first list with this role. If it must be named, its sheet's name must say that role."""
        tables = (verdict.table for verdict in self.of(role) if verdict.is_named or not is_named)
        return next((table.records for table in tables if isinstance(table, SideTable)), None)

    @cached_property
    def department_keys(self) -> set[str]:
        """The keys of the names in the flows and the ratings. Ask for them only once those roles are decided."""
        return keys_in([verdict.table for verdict in self.of(Kind.FLOWS) + self.of(Kind.RATINGS)])

    @cached_property
    def _short_names(self) -> dict[Table, str]:
        return short_names([verdict.table for verdict in self.verdicts])

    def name(self, verdict: Verdict) -> str:
        """What an option would call its table."""
        return self._short_names[verdict.table]

    def option_to_ignore(self, table: Table) -> str:
        """--table calls a table by its sheet, and by its cells too if the sheet holds more."""
        is_alone = sum(verdict.table.sheet.name == table.sheet.name for verdict in self.verdicts) == 1
        return table_option(table.sheet.name if is_alone else f"{table.sheet.name}!{table.cells}", IGNORE)

    def ask(self, rivals: list[Verdict], question: str) -> None:
        """Note a question, and put the tables that it is about in doubt."""
        self.questions.append(InputError(question))
        for verdict in rivals:
            verdict.role = Unused.IN_DOUBT


@dataclass(frozen=True)
class Told:
    """The options that bear on roles. An option may name several tables, as a sheet's name does."""

    flows: tuple[list[list[Table]], ...] = ()  # Each period has the parts that add up to its flows.
    others: dict[Kind, list[Table]] = field(default_factory=dict)
    has_floor: bool = False
    may_be_a_hall: bool = False
