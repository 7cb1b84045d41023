"""Finds the tables in a plant's sheets, decides their roles, and makes a book of them."""

from collections.abc import Callable
from typing import Any

from dflp.files.sheets.cells.options import ReadOptions
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.cells.sources import Loader, Source
from dflp.files.sheets.importer.drawings import repeats_a_name
from dflp.files.sheets.importer.roles.deciding import decide
from dflp.files.sheets.importer.roles.verdicts import Findings, Told
from dflp.files.sheets.importer.settings import find_settings
from dflp.files.sheets.importer.shelf import Shelf
from dflp.files.sheets.importer.tables.finding import find_tables
from dflp.files.sheets.importer.tables.second_look import with_lists_of_names
from dflp.files.sheets.importer.tables.side_tables import side_kind_of
from dflp.files.sheets.importer.tables.table import Measure
from dflp.files.sheets.importer.telling import Telling
from dflp.files.sheets.importer.translating import translate
from dflp.files.sheets.schema.declared import Kind
from dflp.files.sheets.schema.floors import gives_a_halls_size
from dflp.files.sheets.schema.tables import Book, Sighting


def import_book(
    sheets: list[Sheet], source: Source, loader: Loader, options: ReadOptions, show: Callable[[list[Sighting]], None]
) -> Book:
    """`show` is handed the tables with their roles, before a question about them is raised."""
    telling = Telling(options, loader)
    findings = _survey(telling.applied_to(sheets), source, telling, options)
    show(_sightings(findings))
    telling.check_headings_exist()
    for question in findings.questions:
        raise question
    book = translate(findings, options, loader.say)
    telling.check_followed(findings)
    return book


def _survey(sheets: list[Sheet], source: Source, telling: Telling, options: ReadOptions) -> Findings:
    # A file's only sheet is named for what it holds if the options bring the flows or the ratings from elsewhere.
    is_alone = len(sheets) == 1 and not any(map(Shelf.is_a_file, [*_flows_named(options), options.ratings]))
    may_be_a_hall = _may_be_a_hall(sheets, options)
    tables = find_tables(sheets, is_alone=is_alone, may_be_a_hall=may_be_a_hall)

    shelf = Shelf(tables, source, telling)
    named = {Kind.DISTANCES: options.distances, Kind.UNIT_COSTS: options.unit_costs, Kind.RATINGS: options.ratings}
    told = Told(
        flows=tuple(map(shelf.parts_named, _flows_named(options))),
        others={role: shelf.named(name, role) for role, name in named.items() if name is not None},
        has_floor=options.floor is not None or options.hall is not None,
        may_be_a_hall=may_be_a_hall,
    )
    lone_sheet = sheets[0].place if len(sheets) == 1 and not sheets[0].role else None
    return decide(with_lists_of_names(shelf.tables, is_alone=is_alone), told, lone_sheet=lone_sheet)


def _flows_named(options: ReadOptions) -> list[Any]:
    flows = [] if options.flows is None else options.flows
    return list(flows) if isinstance(flows, list | tuple) else [flows]


def _may_be_a_hall(sheets: list[Sheet], options: ReadOptions) -> bool:
    if options.floor is not None or options.hall is not None:
        return options.hall is not None
    return any(
        (side_kind_of(sheet) == Kind.SETTINGS and gives_a_halls_size(find_settings(sheet).table))
        or (side_kind_of(sheet) == Kind.FLOOR and repeats_a_name(sheet))
        for sheet in sheets
    )


def _sightings(findings: Findings) -> list[Sighting]:
    has_sheets = len({verdict.table.sheet.place for verdict in findings.verdicts}) > 1
    return [
        Sighting(
            sheet=verdict.table.sheet.name if has_sheets else None,
            cells=verdict.table.cells,
            name=findings.name(verdict) if isinstance(verdict.table, Measure) else None,
            form=verdict.table.form,
            role=str(verdict.role),
            period=verdict.period.text if verdict.period and verdict.role == Kind.FLOWS else None,
            why=verdict.why,
        )
        for verdict in findings.verdicts
    ]
