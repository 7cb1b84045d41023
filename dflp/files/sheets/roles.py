"""Sorts a plant's sheets by what they hold, going by their names and then by their titles."""

import re
from dataclasses import dataclass, field

from dflp.files.sheets.cells import Sheet
from dflp.files.sheets.charts import Chart, find_charts, stray_figures
from dflp.files.sheets.flows import find_list, find_routings, guess_list
from dflp.files.sheets.labels import Label, heading_of
from dflp.files.sheets.periods import looks_like_period
from dflp.files.sheets.records import Records
from dflp.problem.errors import InputError

Table = Chart | Records

_SINGLE_SHEETS = {
    "departments": ("departments", "department"),
    "periods": ("periods", "budget", "budgets"),
    "settings": ("settings",),
    "floor": ("floor", "floor plan"),
    "coordinates": ("coordinates", "locations"),
    "demand": ("demand",),
}
_GUIDES = ("read me", "readme", "help", "notes", "instructions")
_FLOW_WORDS = re.compile(r"(?i)(?<![a-z])(from[ _/\\-]*to|flows?|charts?|matrix|trips)(?![a-z])")
_DISTANCE_WORDS = re.compile(r"\bdist(ances?|ancias?)?\b")
_COST_WORDS = re.compile(r"\b(unit|handling) costs?\b|^costs?( matrix)?$|^cost per\b")


@dataclass
class Roles:
    singles: dict[str, Sheet] = field(default_factory=dict)
    flows: list[tuple[Table, Label | None]] = field(default_factory=list)
    routings: list[Records] = field(default_factory=list)
    distances: list[Table] = field(default_factory=list)
    unit_costs: list[Table] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def tables_in(sheet: Sheet) -> list[Table]:
    if records := find_list(sheet):
        return [records]
    if (records := guess_list(sheet)) and len(records.rows) > 1:
        return [records]
    return [*find_charts(sheet)] or ([records] if records else [])


def assign_roles(sheets: list[Sheet]) -> Roles:
    roles = Roles()
    for sheet in sheets:
        name = heading_of(sheet.name)
        if single := next((role for role, words in _SINGLE_SHEETS.items() if name in words and len(sheets) > 1), None):
            if roles.singles.setdefault(single, sheet) is not sheet:
                raise InputError(
                    f"{sheet.place}: a second sheet for the {single}, beside {roles.singles[single].name!r}"
                )
        elif name not in _GUIDES and any(sheet.rows):
            _assign_tables(roles, sheet, is_alone=len(sheets) == 1)
    _settle_flows(roles)
    return roles


def _assign_tables(roles: Roles, sheet: Sheet, *, is_alone: bool) -> None:
    if routings := find_routings(sheet):
        roles.routings.append(routings)
        return
    tables = tables_in(sheet)
    if not tables and _FLOW_WORDS.search(sheet.name) and not is_alone:
        raise no_table_error(sheet)
    roles.left_out += [] if tables else [f"{sheet.place} (no table found)"]
    if charts := [table for table in tables if isinstance(table, Chart)]:
        roles.left_out += stray_figures(sheet, charts)
    for table in tables:
        titles = table.titles if isinstance(table, Chart) else []
        if kind := None if is_alone and len(tables) == 1 else _kind([*titles, *([] if is_alone else [sheet.name])]):
            (roles.distances if kind == "distances" else roles.unit_costs).append(table)
        else:
            roles.flows.append((table, None))


def _kind(titles: list[str]) -> str | None:
    for title in map(heading_of, titles):
        if _COST_WORDS.search(title):
            return "unit costs"
        if _DISTANCE_WORDS.search(title):
            return "distances"
        if _FLOW_WORDS.search(title) and not _FLOW_WORDS.fullmatch(title):
            return None
    return None


def _settle_flows(roles: Roles) -> None:
    """Give each table of flows its period. Beside sheets that are named as flows, the others are scratch work."""
    tables = [table for table, _ in roles.flows]
    named = [table for table in tables if _FLOW_WORDS.search(table.sheet.name) or _is_dated(table.sheet.name)]
    if named or roles.routings:
        roles.left_out += [
            f"{table.sheet.place} (its name does not say 'flows')"
            for table in tables
            if not any(table is other for other in named)
        ]
        tables = named
    is_alone = len(tables) == 1 and not roles.routings and "periods" not in roles.singles
    roles.flows = [(table, None if is_alone else _period_of(table, tables)) for table in tables]


def _is_dated(name: str) -> bool:
    return looks_like_period(key := heading_of(name)) and not re.fullmatch(
        r"(sheet|tabelle|feuil|hoja|planilha) ?[0-9]+", key
    )


def _period_of(table: Table, tables: list[Table]) -> Label | None:
    """From the sheet's name; for one of several charts on a sheet, from the title that sets it apart."""
    if isinstance(table, Records):
        is_dated = "period" in table.fields or ("amount" not in table.fields and len(table.others) > 1)
        return None if is_dated else _period_in(table.sheet.name, table.sheet.place)
    siblings = [
        other for other in tables if other.sheet is table.sheet and other is not table and isinstance(other, Chart)
    ]
    own = [title for title in table.titles if not any(title in other.titles for other in siblings)]
    titles = sorted(own, key=lambda title: not looks_like_period(heading_of(title)))
    periods = (_period_in(title, table.place) for title in ([*titles] if siblings else [table.sheet.name, *titles]))
    return next(filter(None, periods), None)


def _period_in(title: str, place: str) -> Label | None:
    text = _FLOW_WORDS.sub("", title).strip(" _-:,()/\\")
    return Label(re.sub(r"(?i)^(in|for) ", "", text), place) if text else None


def no_table_error(sheet: Sheet) -> InputError:
    return InputError(
        f"{sheet.place}: no table found. Expected a square chart with the same labels along the top and down the side "
        "(or with none), or a list with the headings from, to and amount"
    )
