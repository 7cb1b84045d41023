"""Loads a plant's sheets, makes a book of the schema from them, and then the instance."""

from collections.abc import Callable

from dflp.files.sheets.cells.options import ReadOptions
from dflp.files.sheets.cells.sheet import span_of
from dflp.files.sheets.cells.sources import Loader, Source
from dflp.files.sheets.halls.assembly import assemble_hall
from dflp.files.sheets.plant.locations import assemble_locations
from dflp.files.sheets.schema.declared import SHEETS, Kind
from dflp.files.sheets.schema.floors import is_a_hall
from dflp.files.sheets.schema.strict import check_stated_format, read_strictly
from dflp.files.sheets.schema.tables import Book, Drawing, Matrix, SchemaTable, Sighting
from dflp.problem.kinds import EitherInstance


def read_sheets(
    source: Source,
    content: bytes | None,
    options: ReadOptions,
    say: Callable[[str], None],
    show: Callable[[list[Sighting]], None],
) -> EitherInstance:
    """`show` is handed the tables with their roles, before a question about them is raised."""
    loader = Loader(options.decimal, options.encoding, say)
    sheets = loader.load(source, content)
    check_stated_format(sheets)
    book = None if options.names_tables else read_strictly(sheets, has_floor=options.floor is not None)
    if book:
        show([_sighting(kind, table) for kind, table in book.tables])
    else:
        # This is imported late, because its patterns are slow to compile.
        from dflp.files.sheets.importer.importing import import_book

        book = import_book(sheets, source, loader, options, show)
    return assemble(book, options, say, source.path.resolve().stem.encode(errors="replace").decode())


def assemble(book: Book, options: ReadOptions, say: Callable[[str], None], name: str) -> EitherInstance:
    assembler = assemble_hall if is_a_hall(book, options) else assemble_locations
    return assembler(book, options, say, name)


def _sighting(kind: Kind, table: SchemaTable) -> Sighting:
    sheet = table.sheet
    form = "drawing" if isinstance(table, Drawing) else "list"
    period = table.period if isinstance(table, Matrix) else None
    return Sighting(
        sheet=sheet.name,
        cells=sheet.range_of(span_of(sheet)),
        name=sheet.name if SHEETS[kind].may_be_chart else None,
        form=f"{len(table.rows)} x {len(table.columns)} chart" if isinstance(table, Matrix) else form,
        role=str(kind),
        period=period.text if period else None,
        why="the workbook is laid out as the template",
    )
