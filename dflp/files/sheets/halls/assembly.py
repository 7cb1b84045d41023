"""Puts a book's tables together into the instance of a hall."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from dflp.files.sheets.cells.labels import Label
from dflp.files.sheets.cells.options import IGNORE, ReadOptions, column_options
from dflp.files.sheets.cells.units import length_unit_in, square_unit_in
from dflp.files.sheets.halls.drawing import DrawnHall, read_drawn_hall
from dflp.files.sheets.halls.fixtures import Fixtures
from dflp.files.sheets.halls.shapes import Shapes
from dflp.files.sheets.halls.siting import read_walls, read_zones
from dflp.files.sheets.plant.assembly import Assembly
from dflp.files.sheets.schema.declared import SHEETS, USUAL_FORMAT, Kind
from dflp.files.sheets.schema.floors import field_with_a_location
from dflp.files.sheets.schema.tables import Book
from dflp.problem import checks
from dflp.problem.errors import InfeasibleError, InputError
from dflp.problem.halls.distances import DRIVEN
from dflp.problem.halls.hall import Hall, make_hall
from dflp.problem.halls.instance import HallInstance
from dflp.problem.halls.remarks import AISLES_AS_OBSTACLES, remarks_on
from dflp.problem.limits import check_hall_size

# These tables give the departments' sizes and places.
_OF_SHAPES = (Kind.DEPARTMENTS, Kind.TODAY, Kind.FIXED_PLACES)


def assemble_hall(book: Book, options: ReadOptions, say: Callable[[str], None], name: str) -> HallInstance:
    _refuse_locations(book, options)
    assembly = Assembly(book, options, say, "hall")
    departments = assembly.departments
    drawn = read_drawn_hall(book.drawing, departments) if book.drawing else None
    # A department without flows still takes room.
    for listing, row in (record for kind in _OF_SHAPES for record in book.records(kind)):
        departments.number(listing.label(row, "department"))
    assembly.read_flows()
    check_hall_size(len(assembly.periods), len(departments))

    shapes = Shapes(book, departments, assembly.periods)
    _choose_the_unit(assembly)
    hall = _bare_hall(assembly, drawn, shapes)
    fixtures = Fixtures(book, hall, assembly.settings.get("format", USUAL_FORMAT), say)
    hall_keys = fixtures.keys_beside(hall)
    with _with_a_word_on_obstacles(hall_keys):
        instance = HallInstance(
            **assembly.terms(name) | _driving(assembly),
            **shapes.arguments(),
            max_aspect=assembly.by_period("max aspect"),
            min_side=assembly.by_period("min side"),
            hall=hall_keys,
            allowed=read_zones(book, departments, fixtures),
            walls=read_walls(book, departments),
            clearance=assembly.by_period("clearance")[0],
            keep_todays_gaps=assembly.settings.get("keep existing gaps"),
            rating_scale=assembly.rating_letters,
        )

    instance = assembly.finished(instance)
    for remark in (*shapes.remarks(), *remarks_on(instance)):
        say(remark)
    return instance


def _driving(assembly: Assembly) -> dict[str, Any]:
    """An aisle width is all that a planner need give. It overrules Distances, which older templates filled in."""
    given = assembly.options.aisle_width
    width = assembly.settings.get("aisle width") if given is None else checks.amount("aisle_width", given)
    if width:
        return {"metric": DRIVEN, "aisle_width": width}
    if assembly.settings.get("distances") != DRIVEN:
        return {}
    if width is None:
        raise InputError("distances along aisles need their width; write it beside Aisle width in the sheet Settings")
    return {"metric": None}


@contextmanager
def _with_a_word_on_obstacles(hall: dict[str, Any]) -> Iterator[None]:
    """Planners list pillars and aisles as obstacles. A name does not tell what one is, so they are asked."""
    try:
        yield
    except InfeasibleError as error:
        if "landlocked" in str(error) and hall.get("obstacles"):
            raise InfeasibleError(f"{error}. {AISLES_AS_OBSTACLES}") from None
        if "obstacle" not in str(error):
            raise
        raise InfeasibleError(
            f"{error}. If some obstacles are pillars, which a department may contain, list those on a sheet Pillars, "
            "and write Format 3 in the sheet Settings"
        ) from None


def _refuse_locations(book: Book, options: ReadOptions) -> None:
    if options.distances is not None:
        raise InputError("--distances is for equal locations; in a hall, they follow from the rectangles")
    if found := field_with_a_location(book):
        listing, field = found
        heading = listing.heading(listing.fields[field])
        raise InputError(
            f"{heading.place}: this column names equal locations, and a hall has none. Give X, Y, Width and Length "
            f"instead. To leave it out, give {column_options({heading.text: IGNORE})}"
        )


def _choose_the_unit(assembly: Assembly) -> None:
    """The headings of sizes may name a unit. Nothing is converted, so all must agree."""
    given = assembly.settings.get("length unit")
    known = given if given in ("m", "ft") else None
    for heading in _headings_of_lengths(assembly.book):
        unit = square_unit_in(heading.text) or length_unit_in(heading.text)
        if unit and known not in (None, unit):
            raise InputError(
                f"{heading.place}: this is in {unit}, and other lengths are in {known}; give all in one unit"
            )
        known = unit or known
    assembly.settings["length unit"] = given or known


def _headings_of_lengths(book: Book) -> Iterator[Label]:
    for kind in (*_OF_SHAPES, Kind.AISLES, Kind.ZONES):
        names = [field.name for field in SHEETS[kind].columns if field.is_figure and "cost" not in field.name]
        for listing in book.lists(kind):
            yield from (listing.heading(column) for name in names for _, column, _ in listing.columns_of(name))


def _given_size(assembly: Assembly) -> Hall | None:
    settings = assembly.settings
    if (given := assembly.options.hall or settings.get("hall")) is not None:
        return make_hall(given)
    width = settings.get("hall width")
    length = settings.get("hall length")
    if (width is None) != (length is None):
        raise InputError("the sheet Settings gives only one side of the hall; give Hall width and Hall length")
    return None if width is None else make_hall({"width": width, "height": length})


def _bare_hall(assembly: Assembly, drawn: DrawnHall | None, shapes: Shapes) -> Hall:
    """The hall as its size and its drawing give it."""
    hall = _given_size(assembly)
    if drawn:
        cell_width, cell_height = _cell_size(assembly, drawn, hall)
        for department, cells in drawn.today.items():
            shapes.place_today(department, drawn.rectangle(cells, cell_width, cell_height), "the sheet Floor")
        blocked: Any = [drawn.rectangle(cells, cell_width, cell_height) for cells in drawn.blocked]
        hall = hall or Hall(drawn.columns * cell_width, drawn.rows * cell_height)
        hall = replace(hall, obstacles=(*hall.obstacles, *blocked))
    if not hall:
        raise InputError("the hall's size is missing; give --hall 60x40, or Hall width and Hall length in Settings")
    return hall


def _cell_size(assembly: Assembly, drawn: DrawnHall, hall: Hall | None) -> list[float]:
    """Without a size for its cells, the drawing is taken to cover the hall."""
    if size := assembly.cell_size:
        return size
    width, height = (hall.sides / np.array([drawn.columns, drawn.rows])).tolist() if hall else [1, 1]
    assembly.say(
        f"A cell of the drawing is taken to be {width:.4g} x {height:.4g}; "
        "Cell width and Cell height in Settings change that."
    )
    return [width, height]
