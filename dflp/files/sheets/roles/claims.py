"""Each table's claim to a role, from its own content and titles alone."""

from collections import Counter

from dflp.files.sheets.cells.labels import heading_of
from dflp.files.sheets.roles import words
from dflp.files.sheets.roles.verdicts import Role, Strength, Verdict
from dflp.files.sheets.roles.words import Clue
from dflp.files.sheets.tables.lists import Pairs
from dflp.files.sheets.tables.routings import Routings
from dflp.files.sheets.tables.side_tables import SideTable
from dflp.files.sheets.tables.table import Leftover, Measure, Table
from dflp.problem.errors import brief

Claim = tuple[Role, Strength, str]


def claims_of(tables: list[Table], lone_sheet: str | None) -> list[Verdict]:
    counts = Counter(table.sheet.place for table in tables if isinstance(table, Measure) and table.content != "words")
    verdicts = []
    for table in tables:
        verdict = Verdict(table, Role.LEFT_OUT, "", sheet_name=table.sheet.name * (table.sheet.place != lone_sheet))
        if isinstance(table, Leftover):
            verdict.why = table.why
        elif isinstance(table, SideTable):
            verdict.is_named = table.is_named
            verdict.change(Role(table.kind), "its sheet's name says so" if table.is_named else "its headings say so")
        else:
            verdict.is_named = _is_named_as_flows(verdict)
            verdict.role, verdict.strength, verdict.why = _claim(verdict, counts[table.sheet.place] == 1)
        verdicts.append(verdict)
    return verdicts


def _is_named_as_flows(verdict: Verdict) -> bool:
    """A row for each operation is also the form of many a list of machine times, so it needs its sheet's name."""
    if isinstance(ways := verdict.ways, Routings):
        return not ways.is_by_operation or heading_of(ways.routes.sheet.name).startswith("rout")
    return words.is_flow_sheet(verdict.sheet_name)


def _claim(verdict: Verdict, has_sheet_to_itself: bool) -> Claim:
    table, content = verdict.measure, verdict.measure.content
    if isinstance(verdict.ways, Pairs) and verdict.ways.is_doubtful and _says_nothing(verdict.sheet_name):
        return Role.FLOWS if content == "figures" else Role.LEFT_OUT, Strength.AGAINST, "its list links no names"
    if content == "ratings" and not verdict.is_routed:
        return Role.RATINGS, Strength.NAMED, "it holds the letters A, E, I, O, U and X"
    role, strength, why = _claim_by_titles(verdict, has_sheet_to_itself)
    if verdict.is_routed and role != Role.FLOWS:
        role, strength = Role.FLOWS, Strength.AGAINST
    times = [title for title in [*table.titles, verdict.sheet_name * (not verdict.ways)] if words.is_time(title)]
    is_period = role == Role.FLOWS and any(content == "nothing" or " " not in words.period_in(time) for time in times)
    if content == "figures" or is_period or (role, strength) == (Role.FLOWS, Strength.NAMED):  # its faults are told
        return role, strength, why
    if content == "nothing":
        return Role.FLOWS, Strength.AGAINST, "it holds no figures"
    return Role.LEFT_OUT, strength, "it holds words"


def _says_nothing(sheet_name: str) -> bool:
    return bool(sheet_name) and not words.clue_in(sheet_name) and not words.is_time(sheet_name)


def _claim_by_titles(verdict: Verdict, has_sheet_to_itself: bool) -> Claim:
    """Its own titles come before those that it shares, but 'Amount' on a sheet 'Distances' is a distance."""
    table, ways = verdict.table, verdict.ways
    own, shared = _clues(table.titles), _clues([*table.context, verdict.sheet_name])
    by_sheet = [found for found in _clues([verdict.sheet_name]) if has_sheet_to_itself and found[1].role != Role.FLOWS]
    shared = [found for found in shared if has_sheet_to_itself or found[1] != words.SAYS_FLOWS]
    title, clue = next((found for found in (*by_sheet, *own, *shared) if found[1] != words.SAYS_FROM_TO), ("", None))
    dated = next(filter(words.is_dated, table.titles * (not verdict.has_periods)), None)
    if clue and clue.role != Role.FLOWS and not (clue.role == Role.RATINGS and (dated or verdict.is_named)):
        return clue.role, _strength_beside_flows(verdict, title, clue), f"{brief(title)} says {clue.says}"
    if ways and table.titles and words.is_amount_heading(table.titles[0]):
        return Role.FLOWS, Strength.NAMED, f"it is headed {brief(table.titles[0])}"
    if dated and not (clue and clue.strength == Strength.AGAINST):
        return Role.FLOWS, Strength.DATED, f"{brief(dated)} names a period"
    if clue:
        return Role.FLOWS, clue.strength, f"{brief(title)} says {clue.says}"
    verdict.is_untitled = not verdict.is_named
    if verdict.is_named and not verdict.is_routed:
        return Role.FLOWS, Strength.SILENT, "its sheet's name says flows or a period"
    if own + shared:
        return Role.FLOWS, Strength.HINTED, f"{brief((own + shared)[0][0])} says from-to"
    return Role.FLOWS, Strength.SILENT, "no title says what it holds"


def _strength_beside_flows(verdict: Verdict, title: str, clue: Clue) -> Strength:
    """A sheet Distances counts for more than a column of distances beside the flows."""
    if title == verdict.sheet_name and heading_of(title).rstrip("s") == clue.role.rstrip("s"):
        return Strength.NAMED
    is_aside = verdict.ways and title in verdict.table.titles and len(verdict.ways.records.others) > 1
    is_mere_cost = verdict.ways and title in verdict.table.titles and heading_of(title) == "cost"
    return min(clue.strength, Strength.HINTED) if is_aside or is_mere_cost else clue.strength


def _clues(titles: list[str]) -> list[tuple[str, Clue]]:
    return [(title, clue) for title in titles if (clue := words.clue_in(title))]
