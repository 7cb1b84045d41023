"""The steps from a book to an instance that are the same on any floor."""

from collections.abc import Callable
from typing import Any, TypeVar

from dflp.files.sheets.cells.labels import Label, Register
from dflp.files.sheets.cells.options import ReadOptions
from dflp.files.sheets.cells.periods import in_time_order
from dflp.files.sheets.plant import remarks
from dflp.files.sheets.plant.closeness import Closeness
from dflp.files.sheets.plant.departments import figures_by_period, read_periods, register_of
from dflp.files.sheets.plant.flows import Flows
from dflp.files.sheets.plant.settings import read_settings
from dflp.files.sheets.schema.declared import Kind, Only
from dflp.files.sheets.schema.tables import Book
from dflp.problem.errors import InputError
from dflp.problem.kinds import EitherInstance

_OPTIONS_OR_SETTINGS = ("rating_scale", "rating_weight", "apart_distance", "currency", "length_unit", "max_aspect")

_Plant = TypeVar("_Plant", bound=EitherInstance)


class Assembly:
    """What is known of a plant so far. locations.py and halls/assembly.py call its steps in turn."""

    def __init__(self, book: Book, options: ReadOptions, say: Callable[[str], None], floor: Only) -> None:
        if options.rating_weight is not None and not book.has(Kind.RATINGS):
            raise InputError("--rating-weight is given, but no ratings were found; name their table with --ratings")
        self.book = book
        self.options = options
        self.say = say
        self._floor = floor
        self.departments = register_of(book.roster, "department") if book.roster else Register("department")
        given = {key.replace("_", " "): getattr(options, key) for key in _OPTIONS_OR_SETTINGS}
        self.settings = read_settings(book, floor) | {key: value for key, value in given.items() if value is not None}

    @property
    def cell_size(self) -> list[float] | None:
        """A cell's width and height, if the settings give either. One alone makes the cell square."""
        width, height = (self.settings.get(f"cell {side}") for side in ("width", "height"))
        return [width or height or 1, height or width or 1] if width or height else None

    def read_flows(self) -> None:
        """Read the flows, the ratings and the periods. After this, there are no further departments."""
        self._flows = Flows(self.book, self.departments, self.say)
        self._closeness = Closeness(self.book, self.settings, self.departments, self.say)
        self._close_departments()
        self.periods, self._budget = self._read_periods()

    def terms(self, name: str) -> dict[str, Any]:
        """The instance's arguments that do not depend on the kind of floor."""
        material = self._flows.by_period(self.periods)
        weights = self._closeness.weights
        fees = self.by_period("move cost")
        return {
            "flows": material if weights is None else material + weights,
            "move_costs": fees if self.options.move_cost is None else self.options.move_cost,
            "move_costs_per_distance": self.by_period("move cost per distance"),
            "budget": self._budget,
            "metric": self.settings.get("distances"),
            "name": self.settings.get("name", name),
            "departments": self.departments.names,
            "periods": self.periods.names,
            "ratings": weights,
            "currency": self.settings.get("currency"),
            "length_unit": self.settings.get("length unit"),
        }

    @property
    def rating_letters(self) -> dict[str, Any]:
        return self._closeness.letters

    def by_period(self, field: str) -> Any:
        """A figure for each period and department. A setting of the same name gives the usual one."""
        return figures_by_period(self.book, field, self.departments, self.periods, self.settings.get(field, 0))

    def finished(self, instance: _Plant) -> _Plant:
        """Add the pairs to keep apart, whose usual distance depends on the floor, and say what was read."""
        apart = self._closeness.apart(instance)
        whole: Any = instance.replace(apart=apart) if apart else instance
        left_out = [*self.book.left_out, *remarks.parts_for_another_floor(self.book, self._floor)]
        for remark in (*remarks.on_cells(self.book), *remarks.on_the_plant(whole, left_out)):
            self.say(remark)
        return whole  # type: ignore[no-any-return]

    def _close_departments(self) -> None:
        for listing, row in self.book.records(Kind.DEPARTMENTS):
            # A department with a move cost is in the plant, even without flows.
            if listing.names & {"move cost", "move cost per distance"}:
                self.departments.number(listing.label(row, "department"))
        if not len(self.departments):
            raise InputError("no flows found: the list has no rows")
        if not self.departments.listed_in:
            for remark in remarks.on_similar_names(self.departments.names):
                self.say(remark)
            self.departments.listed_in = "the flows"

    def _read_periods(self) -> tuple[Register, Any]:
        for listing in self.book.lists(Kind.PERIODS):
            return read_periods(listing)
        named = [label for label in self._flows.periods.values() if label]
        return Register("period", in_time_order(named) if named else [Label("1", "")], "the flows"), None
