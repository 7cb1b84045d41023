"""What is decided about a table, and what the user has said beforehand."""

from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from functools import cached_property

from dflp.files.sheets.cells.labels import Label, Register, key_of
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.roles.naming import short_names
from dflp.files.sheets.tables.lists import Column, Ways
from dflp.files.sheets.tables.records import Records
from dflp.files.sheets.tables.routings import Routings
from dflp.files.sheets.tables.side_tables import SideTable
from dflp.files.sheets.tables.table import Measure, Table
from dflp.problem.errors import InputError


class Role(StrEnum):
    FLOWS = "flows"
    DISTANCES = "distances"
    UNIT_COSTS = "unit costs"
    RATINGS = "ratings"
    ROUTINGS = "routings"
    DEPARTMENTS = "departments"
    PERIODS = "periods"
    SETTINGS = "settings"
    FLOOR = "floor"
    COORDINATES = "coordinates"
    APART = "apart"
    AREAS = "areas"
    TODAY = "today"
    OBSTACLES = "obstacles"
    LEFT_OUT = "left out"
    IN_DOUBT = "in doubt"


class Strength(IntEnum):
    """Of the evidence for a role. Of the tables that could fill a role, the strongest do."""

    AGAINST = 0  # its title speaks of something else
    SHAPED = 1  # its figures could be distances
    SILENT = 2
    HINTED = 3  # by a unit, a corner 'From/To', or a word such as 'Summer'
    TITLED = 4
    DATED = 5
    NAMED = 6  # as the manual names a heading or a sheet


@dataclass(eq=False)
class Verdict:
    table: Table
    role: Role
    why: str
    strength: Strength = Strength.SILENT
    sheet_name: str = ""  # empty for a file of one sheet, whose name is no evidence
    is_untitled: bool = False
    is_named: bool = False  # it is on a sheet whose name says flows or a period, or it goes with routings
    is_told: bool = False  # by an option
    period: Label | None = None

    def change(self, role: Role, why: str) -> None:
        self.role = role
        self.why = why

    def obey(self, role: Role, option: str) -> None:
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
        """The same for all columns of a list, and for all demands of the same routings; None for a chart."""
        return id(self.ways.routes) if self.ways else None

    @property
    def is_routed(self) -> bool:
        return isinstance(self.ways, Routings)

    @property
    def has_periods(self) -> bool:
        """In a column of its list."""
        return self.ways is not None and "period" in self.ways.records.fields

    @property
    def period_key(self) -> str | None:
        return self.period.key if self.period else None

    @property
    def rank(self) -> Strength:
        """As flows, against the tables of other sheets. There a sheet's name counts for most."""
        return Strength.NAMED if self.is_named else min(self.strength, Strength.TITLED)


@dataclass
class Findings:
    verdicts: list[Verdict]
    questions: list[InputError] = field(default_factory=list)

    def of(self, role: Role) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.role == role]

    def sheet_of(self, role: Role) -> Sheet | None:
        return next((verdict.table.sheet for verdict in self.of(role)), None)

    def records_of(self, role: Role) -> Records | None:
        return next((v.table.records for v in self.of(role) if isinstance(v.table, SideTable)), None)

    @cached_property
    def department_keys(self) -> set[str]:
        """Of the flows and the ratings, once those are decided."""
        names = Register("department")
        sources = {verdict.ways or verdict.table: verdict for verdict in self.of(Role.FLOWS) + self.of(Role.RATINGS)}
        for verdict in sources.values():
            with suppress(InputError):  # it is raised when the table is read
                verdict.measure.register_names(names)
        return set(map(key_of, names.names))

    @cached_property
    def _short_names(self) -> dict[Table, str]:
        return short_names([verdict.table for verdict in self.verdicts])

    def name(self, verdict: Verdict) -> str:
        """What an option would call its table."""
        return self._short_names[verdict.table]

    def ask(self, rivals: list[Verdict], question: str) -> None:
        self.questions.append(InputError(question))
        for verdict in rivals:
            verdict.role = Role.IN_DOUBT


@dataclass(frozen=True)
class Told:
    """The options that bear on roles. An option may name several tables, as a sheet's name does."""

    flows: tuple[list[list[Measure]], ...] = ()  # for each period, the parts that add up
    others: dict[Role, list[Measure]] = field(default_factory=dict)
    has_floor: bool = False
    has_move_cost: bool = False
