"""Writes the tables whose roles are decided into a book of the schema."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from dflp.files.sheets.cells.options import ReadOptions
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.importer.apart import find_apart
from dflp.files.sheets.importer.drawings import find_drawing
from dflp.files.sheets.importer.measures import measures_of, periods_of
from dflp.files.sheets.importer.roles.naming import described
from dflp.files.sheets.importer.roles.verdicts import Findings, Strength, Unused
from dflp.files.sheets.importer.settings import FoundSettings, find_settings, refuse_misspelt_settings
from dflp.files.sheets.importer.side_lists import SideLists
from dflp.files.sheets.importer.tables.table import Leftover
from dflp.files.sheets.importer.units import units_in
from dflp.files.sheets.importer.unread import ask_about_unread_sheets
from dflp.files.sheets.schema.declared import Kind, Only
from dflp.files.sheets.schema.floors import is_a_hall
from dflp.files.sheets.schema.tables import Book, Listing, SettingCells


def translate(findings: Findings, options: ReadOptions, say: Callable[[str], None]) -> Book:
    book = Book(list(measures_of(findings)), left_out=list(_left_out(findings)))
    settings = _add_whole_sheets(book, findings)

    # What a list must hold depends on the floor, and so that is told from the lists as they were found.
    lists = SideLists(findings, options, say)
    is_hall = is_a_hall(replace(book, tables=book.tables + lists.as_found()), options)
    floor: Only = "hall" if is_hall else "locations"
    ask_about_unread_sheets(findings, options, floor)
    lists.add_to(book, floor, periods_of(findings))
    if settings:
        refuse_misspelt_settings(settings, is_a_hall=is_hall)

    _add_units(book, findings, settings)
    if not is_hall:
        _add_todays_places(book, findings, say)
        for verdict in findings.of(Kind.DISTANCES):
            if verdict.strength < Strength.TITLED and not verdict.is_told:
                say(f"Took the distances from {described(verdict.table)}: {verdict.why}.")
    return book


def _left_out(findings: Findings) -> Iterator[str]:
    for verdict in findings.of(Unused.LEFT_OUT):
        if not (isinstance(verdict.table, Leftover) and verdict.table.is_guide):
            yield f"{described(verdict.table)} ({verdict.why})"
    for verdict in findings.used:
        yield from verdict.table.left_out


def _add_whole_sheets(book: Book, findings: Findings) -> FoundSettings | None:
    roster = findings.records_of(Kind.DEPARTMENTS, is_named=True)
    departments = findings.department_keys | (roster.keys("department") if roster else set())
    for sheet in (verdict.table.sheet for verdict in findings.of(Kind.FLOOR)):
        drawing, notes = find_drawing(sheet, departments, are_listed=bool(roster))
        book.tables.append((Kind.FLOOR, drawing))
        book.left_out += notes
    for sheet in (verdict.table.sheet for verdict in findings.of(Kind.APART)):
        if pairs := find_apart(sheet, departments):
            book.tables.append((Kind.APART, pairs))
            book.left_out += pairs.left_out + pairs.unused(pairs.others)
    for verdict in findings.of(Kind.SETTINGS):
        settings = find_settings(verdict.table.sheet)
        book.tables.append((Kind.SETTINGS, settings.table))
        book.left_out += settings.left_out
        return settings
    return None


def _add_units(book: Book, findings: Findings, settings: FoundSettings | None) -> None:
    """They come first, so that the user's own settings overrule them."""
    units = units_in(findings, book)
    units["length unit"] = (settings and settings.length_unit) or units["length unit"]
    rows = [[name, unit] for name, unit in units.items() if unit]
    cells = {name: (row, 1) for row, (name, _) in enumerate(rows)}
    book.tables.insert(0, (Kind.SETTINGS, SettingCells(Sheet(Path(), "", "the headings", rows), cells)))


def _add_todays_places(book: Book, findings: Findings, say: Callable[[str], None]) -> None:
    """Where one list gives both the flows and the distances, these are today's, whatever the names look like."""
    has_today = any(listing.keys("today") for listing in book.lists(Kind.DEPARTMENTS))
    flow_lists = [verdict.ways for verdict in findings.of(Kind.FLOWS)]
    for ways in (verdict.ways for verdict in findings.of(Kind.DISTANCES)):
        if ways and ways in flow_lists and not has_today and not book.has(Kind.FLOOR, Kind.COORDINATES):
            book.tables.append((Kind.DEPARTMENTS, _each_at_its_own_name(ways.records)))
            say("The distances stand beside the flows, so they are taken as those of today's layout.")


def _each_at_its_own_name(pairs: Listing) -> Listing:
    names = dict.fromkeys(name for end in ("from", "to") for name in pairs.cells(pairs.fields[end]))
    sheet = Sheet(pairs.sheet.file, pairs.sheet.name, pairs.sheet.place, [[name] for name in names])
    return Listing(sheet, -1, {"department": 0, "today": 0}, list(range(len(names))))
