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
    content = verdict.measure.content
    if _is_chance_list(verdict):
        return Role.FLOWS if content == "figures" else Role.LEFT_OUT, Strength.AGAINST, "its list links no names"
    if content == "ratings" and not verdict.is_routed:
        return Role.RATINGS, Strength.NAMED, "it holds the letters A, E, I, O, U and X"
    title, clue = _first_clue(verdict, has_sheet_to_itself)
    if clue and _is_for_another_role(verdict, clue):
        claim = clue.role, _strength_beside_flows(verdict, title, clue), f"{brief(title)} says {clue.says}"
    else:
        claim = Role.FLOWS, *_claim_to_flows(verdict, title, clue)
    if content == "figures" or (claim[0] == Role.FLOWS and _must_hold_figures(verdict, claim[1])):
        return claim
    if content == "nothing":
        return Role.FLOWS, Strength.AGAINST, "it holds no figures"
    return Role.LEFT_OUT, Strength.AGAINST, "it holds words"


def _is_chance_list(verdict: Verdict) -> bool:
    """Two columns of words that share no name, on one of several sheets, whose name says nothing."""
    name = verdict.sheet_name
    is_doubtful = isinstance(verdict.ways, Pairs) and verdict.ways.is_doubtful
    return is_doubtful and bool(name) and not words.clue_in(name) and not words.is_time(name)


def _first_clue(verdict: Verdict, has_sheet_to_itself: bool) -> tuple[str, Clue | None]:
    """Its own titles come before those that it shares, but 'Amount' on a sheet 'Distances' is a distance."""
    own = _clues(verdict.table.titles)
    shared = _clues([*verdict.table.context, verdict.sheet_name])
    if has_sheet_to_itself:
        own = [found for found in _clues([verdict.sheet_name]) if found[1].role != Role.FLOWS] + own
    else:
        shared = [found for found in shared if found[1] != words.SAYS_FLOWS]  # it cannot tell them apart
    return next((found for found in own + shared if found[1] != words.SAYS_FROM_TO), ("", None))


def _is_for_another_role(verdict: Verdict, clue: Clue) -> bool:
    """Figures for products are never more than their demand, and 'ratings' for each period are flows."""
    is_dated = verdict.is_named or any(map(words.is_dated, verdict.table.titles))
    return clue.role != Role.FLOWS and not verdict.is_routed and not (clue.role == Role.RATINGS and is_dated)


def _claim_to_flows(verdict: Verdict, title: str, clue: Clue | None) -> tuple[Strength, str]:
    titles = verdict.table.titles
    if verdict.ways and titles and words.is_amount_heading(titles[0]):
        return Strength.NAMED, f"it is headed {brief(titles[0])}"
    if clue and (clue.strength == Strength.AGAINST or (verdict.is_routed and clue.role != Role.FLOWS)):
        return Strength.AGAINST, f"{brief(title)} says {clue.says}"
    if not verdict.has_periods and (dated := next(filter(words.is_dated, titles), None)):
        return Strength.DATED, f"{brief(dated)} names a period"
    if clue:
        return clue.strength, f"{brief(title)} says {clue.says}"
    verdict.is_untitled = not verdict.is_named
    general = titles or [verdict.sheet_name]
    if all(words.clue_in(title) == words.SAYS_FROM_TO for title in general):
        return Strength.HINTED, f"{brief(general[0])} says from-to"
    is_by_sheet = verdict.is_named and not verdict.is_routed
    return Strength.SILENT, "its sheet's name says flows or a period" if is_by_sheet else "no title says what it holds"


def _must_hold_figures(verdict: Verdict, strength: Strength) -> bool:
    """An amount or a period keeps its claim whatever it holds. A blank one is idle, and words in one are a fault."""
    times = list(filter(words.is_time, [*verdict.table.titles, "" if verdict.ways else verdict.sheet_name]))
    is_bare = any(" " not in words.period_in(time) for time in times)
    return strength == Strength.NAMED or is_bare or (bool(times) and verdict.measure.content == "nothing")


def _strength_beside_flows(verdict: Verdict, title: str, clue: Clue) -> Strength:
    """A sheet Distances counts for more than a column of distances beside the flows."""
    if title == verdict.sheet_name and heading_of(title).rstrip("s") == clue.role.rstrip("s"):
        return Strength.NAMED
    is_aside = verdict.ways and title in verdict.table.titles and len(verdict.ways.records.others) > 1
    is_mere_cost = verdict.ways and title in verdict.table.titles and heading_of(title) == "cost"
    return min(clue.strength, Strength.HINTED) if is_aside or is_mere_cost else clue.strength


def _clues(titles: list[str]) -> list[tuple[str, Clue]]:
    return [(title, clue) for title in titles if (clue := words.clue_in(title))]
