"""Puts a book's tables together into an instance of equal locations."""

import re
from collections.abc import Callable, Iterable

from dflp.files.sheets.cells.labels import Label, key_of
from dflp.files.sheets.cells.options import ReadOptions
from dflp.files.sheets.plant.assembly import Assembly
from dflp.files.sheets.plant.departments import allowed_locations, move_cost_table, place_today, register_of
from dflp.files.sheets.plant.site import (
    Site,
    check_distances,
    read_coordinates,
    read_distances,
    read_drawn_floor,
    site_of_floor,
)
from dflp.files.sheets.schema.declared import Kind
from dflp.files.sheets.schema.floors import heading_of_sizes
from dflp.files.sheets.schema.tables import Book
from dflp.problem.errors import InputError, brief
from dflp.problem.floor import make_floor
from dflp.problem.instance import Instance, allowed_mask
from dflp.problem.limits import check_size

_FOR_AREAS = (
    "To use them, give the hall instead: as --hall 60x40, or as Hall width and Hall length in the sheet Settings."
)


def assemble_locations(book: Book, options: ReadOptions, say: Callable[[str], None], name: str) -> Instance:
    if options.max_aspect is not None:
        raise InputError("--max-aspect is for a hall; give --hall too, such as --hall 60x40")
    if options.aisle_width is not None:
        raise InputError("--aisle-width is for a hall; give --hall too, such as --hall 60x40")
    assembly = Assembly(book, options, say, "locations")
    drawn = _drawn_site(assembly)
    assembly.read_flows()
    site = _whole_site(assembly, drawn)

    # The rules come before the initial layout, which they may fill in.
    rules = _rules(assembly, site)
    instance = Instance(
        **assembly.terms(name),
        **site.arguments,
        move_cost_table=move_cost_table(book, assembly.departments, assembly.periods, site.locations),
        allowed=rules,
        initial_layout=_initial_layout(assembly, site),
        locations=site.locations.names,
    )
    check_distances(site, instance.flows, allowed_mask(instance), bool(instance.move_costs_per_distance.any()))

    instance = assembly.finished(instance)
    if heading := heading_of_sizes(book):
        say(f"The areas in {heading.place} are not used, since this floor has equal locations. {_FOR_AREAS}")
    return instance


def _drawn_site(assembly: Assembly) -> Site | None:
    """Today's floor lists the departments as the sheet Departments does, so it is read before the flows."""
    drawing = assembly.book.drawing
    points = next(iter(assembly.book.lists(Kind.COORDINATES)), None)
    sources = {"floor": drawing, "coordinates": points, "--floor": assembly.options.floor}
    if len(given := [name for name, source in sources.items() if source is not None]) > 1:
        raise InputError(f"the locations are given twice, by {given[0]} and by {given[1]}; keep one")
    size = assembly.cell_size or [1, 1]
    if assembly.options.floor is not None:
        floor = make_floor(assembly.options.floor)
        return site_of_floor(make_floor(vars(floor) | {"cell_size": size}) if floor.cell_size == (1, 1) else floor)
    if drawing:
        site = read_drawn_floor(drawing, assembly.departments, size)
        place = drawing.sheet.place
        if drawing.rows[-1] - drawing.rows[0] >= len(drawing.rows):
            assembly.book.left_out.append(f"the empty rows inside the floor in {place}")
    elif points:
        site = read_coordinates(points, assembly.departments)
        place = points.sheet.place
    else:
        return None
    if site.today:
        assembly.departments.listed_in = assembly.departments.listed_in or place
    return site


def _whole_site(assembly: Assembly, site: Site | None) -> Site:
    """The site with its locations' names and its distances. It must have room for all departments."""
    book = assembly.book
    count = len(assembly.departments)
    heading = heading_of_sizes(book)
    or_a_hall = f"; or give --hall 60x40, to use the areas in {heading.place}" if heading else ""
    for listing in book.lists(Kind.LOCATION_NAMES):
        if site is None or len(listing.rows) != len(site.locations):
            raise InputError(f"{listing.sheet.place}: expected a floor, and a name for each cell that is not blocked")
        site.locations = register_of(listing, "location")
    for source in book.pair_sources(Kind.DISTANCES):
        site = read_distances(source, site)
    if site is None:
        raise InputError(
            f"found {count} departments, but no floor. Give --floor ROWSxCOLUMNS or --distances FILE{or_a_hall}"
        )
    check_size(count, len(site.locations), len(assembly.periods))
    if count > len(site.locations):
        raise InputError(f"there are {count} departments, but only {len(site.locations)} locations{or_a_hall}")
    return site


def _rules(assembly: Assembly, site: Site) -> dict[str, list[int]]:
    """A location that bears a department's name is its place: for today if all have one, else for good."""
    departments = assembly.departments
    place_today(assembly.book, departments, site)
    is_placed = site.today or "floor" in site.arguments or assembly.settings.get("literal names")
    names = [] if is_placed else namesakes(departments.names, site.locations.names)
    named = {name: [site.locations.number(Label(name, ""))] for name in names}
    if len(named) == len(departments):
        site.today = {department: places[0] for department, places in enumerate(named.values())}
        assembly.say("The locations bear the departments' names, so they are taken as today's layout.")
        named = {}
    elif not site.table:
        named = {}
    elif named:
        assembly.say(f"Pinned to the locations of the same name: {', '.join(named)}.")
    return named | allowed_locations(assembly.book, departments, site)


def namesakes(departments: Iterable[str], locations: Iterable[str]) -> list[str]:
    """The departments whose names are also locations'. Plain numbers and letters may coincide by chance."""
    keys = set(map(key_of, locations))
    names = [name for name in departments if key_of(name) in keys]
    return [] if any(re.fullmatch("[0-9]+|[a-z]", key_of(name)) for name in names) else names


def _initial_layout(assembly: Assembly, site: Site) -> list[int] | None:
    names = assembly.departments.names
    missing = [name for number, name in enumerate(names) if number not in site.today]
    if site.today and missing:
        raise InputError(
            f"{site.locations.listed_in}: {brief(missing[0])} has no place today. Place every department, or none"
        )
    return [site.today[number] for number in range(len(names))] if site.today else None
