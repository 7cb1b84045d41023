"""The columns of a list that its finder did not know: those for one period, and those that the user is asked about."""

import re
from dataclasses import replace

from dflp.files.sheets.cells.labels import Label, key_of
from dflp.files.sheets.importer.roles.words import is_dated
from dflp.files.sheets.importer.tables.by_names import has_a_known_key
from dflp.files.sheets.importer.tables.headings import field_of, headings_of
from dflp.files.sheets.importer.tables.records import Records
from dflp.files.sheets.importer.tables.unknown_lists import ask_for_meanings
from dflp.files.sheets.schema.declared import SHEETS, Kind, Only, split_dated
from dflp.files.sheets.schema.tables import Dated
from dflp.problem.errors import brief, nearest

# A heading that is this near to one of the schema's is taken for a slip.
_MISSPELT = 0.8


def with_periods(records: Records, kind: Kind, floor: Only, periods: set[str]) -> Records:
    """The list with its columns for single periods, such as 'Area 2028'. `periods` has the keys of the plant's."""
    fields = SHEETS[kind].fields
    dated = []
    for column in records.others:
        name, period = _field_and_period(records, column, periods) or ("", "")
        if name not in fields or not fields[name].by_period_since:
            continue
        if key_of(period) in periods or records.is_told(column) or is_dated(period):
            dated.append(Dated(name, column, Label(period, records.heading(column).place)))
        elif fields[name].suits(floor) and name not in records.fields and column in records.figure_columns():
            raise ask_for_meanings(records, {column: name}, f"{brief(period)} is not a period of this plant")
    taken = {column for _, column, _ in dated}
    return replace(records, dated=tuple(dated), others=[column for column in records.others if column not in taken])


def _field_and_period(records: Records, column: int, periods: set[str]) -> tuple[str, str] | None:
    """Brackets hold a unit, unless they belong to a period's name."""
    heading = records.words(column) if records.is_told(column) else records.heading(column).text
    whole = split_dated(heading)
    if whole and key_of(whole[1]) in periods:
        return whole
    return split_dated(" ".join(re.sub(r"\(.*?\)|_", " ", heading).split()))


def refuse_unclear_columns(records: Records, kind: Kind, floor: Only, *, is_loose: bool) -> None:
    """A table is not read in half: not with two columns for one thing, a misspelt heading, or none that is known."""
    fields = [field for field in SHEETS[kind].columns if field.suits(floor)]
    records.refuse_ties(field.name for field in fields)
    if is_loose and floor != "hall":
        return

    given = records.fields.keys() | {field.stands_for for field in fields if field.name in records.fields}
    lacking = [field.name for field in fields if field.name not in given and not field.stands_for]
    guesses = {column: _meant_by(records, column, lacking) for column in records.others if not records.is_told(column)}
    if meanings := {column: meaning for column, meaning in guesses.items() if meaning}:
        column, meaning = next(iter(meanings.items()))
        cause = f"unknown heading {brief(records.name_of(column))}. Did you mean {meaning!r}?"
        raise ask_for_meanings(records, meanings, cause)

    if not is_loose and records.names == {"department"} and records.figure_columns():
        key = records.fields["department"]
        if records.heading(key).text and not has_a_known_key(records):
            raise ask_for_meanings(records, {key: "department"}, "none of this table's headings is known")


def _meant_by(records: Records, column: int, lacking: list[str]) -> str | None:
    """Beside a size, a heading such as 'X position' may mean the corner or the centre."""
    axis = field_of(records.sheet, records.name_of(column), headings_of(Kind.COORDINATES))
    if axis in ("x", "y") and axis in lacking and {"width", "length"} <= records.names:
        return axis
    return nearest(records.words(column), set(lacking) - {"department", "name", "location"}, _MISSPELT)
