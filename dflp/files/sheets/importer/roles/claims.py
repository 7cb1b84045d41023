"""Each table's claim to a role, from its own content and titles alone."""

import re
from collections import Counter
from typing import NamedTuple

from dflp.files.sheets.cells.labels import Label, heading_of
from dflp.files.sheets.importer.roles import words
from dflp.files.sheets.importer.roles.verdicts import Role, Strength, Unused, Verdict
from dflp.files.sheets.importer.roles.words import Clue
from dflp.files.sheets.importer.tables.headings import PRODUCT, kind_named
from dflp.files.sheets.importer.tables.lists import Column
from dflp.files.sheets.importer.tables.routings import Routings
from dflp.files.sheets.importer.tables.side_tables import SideTable
from dflp.files.sheets.importer.tables.table import Leftover, Measure, Table
from dflp.files.sheets.schema.declared import SHEETS, Kind, split_dated
from dflp.problem.errors import brief

_ROLE_OF_A_COLUMN = {
    "amount": Kind.FLOWS,
    "demand": Kind.FLOWS,
    "distance": Kind.DISTANCES,
    "unit cost": Kind.UNIT_COSTS,
    "rating": Kind.RATINGS,
}


class _Claim(NamedTuple):
    role: Role
    strength: Strength
    why: str


class _Evidence(NamedTuple):
    """A title, and what it says."""

    title: str
    clue: Clue

    @property
    def why(self) -> str:
        return f"{brief(self.title)} says {self.clue.says}"


def claims_of(tables: list[Table], lone_sheet: str | None) -> list[Verdict]:
    on_sheet = Counter(table.sheet.place for table in tables if isinstance(table, Measure) and table.content != "words")
    verdicts = []
    for table in tables:
        sheet_name = "" if table.sheet.place == lone_sheet else table.sheet.title
        verdict = Verdict(table, Unused.LEFT_OUT, "", sheet_name=sheet_name)
        if isinstance(table, Leftover):
            verdict.why = table.why
        elif isinstance(table, SideTable):
            verdict.is_named = table.is_named
            verdict.change(*_claim_of_a_side_table(table))
        else:
            verdict.is_named = _is_named_as_flows(verdict)
            is_alone = on_sheet[table.sheet.place] == 1
            stated = _stated_claim(verdict, has_sheet_to_itself=is_alone)
            claim = stated or _claim(verdict, has_sheet_to_itself=is_alone)
            verdict.strength = claim.strength
            verdict.change(claim.role, claim.why)
        verdicts.append(verdict)
    return verdicts


def _claim_of_a_side_table(table: SideTable) -> tuple[Role, str]:
    if table.is_named:
        return table.kind, "--table says so" if table.sheet.role else "its sheet's name says so"
    return table.kind, "its headings say so"


def _stated_claim(verdict: Verdict, *, has_sheet_to_itself: bool) -> _Claim | None:
    """What --column says of a column, or --table of a sheet that has one table. Either may name a period too."""
    table = verdict.table
    if isinstance(table, Column) and table.meaning:
        field, period = split_dated(table.meaning) or (table.meaning, "")
        role = _ROLE_OF_A_COLUMN.get(field)
        claim = _Claim(role or Unused.LEFT_OUT, Strength.STATED, f"--column says {table.meaning}")
    elif table.sheet.role and has_sheet_to_itself and not verdict.is_routed and verdict.measure.content != "words":
        kind = kind_named(table.sheet.role) or Kind.FLOWS
        period = table.sheet.role.removeprefix(kind).strip()
        if not SHEETS[kind].may_be_chart:
            return _Claim(Unused.LEFT_OUT, Strength.AGAINST, "it is a table of pairs")
        claim = _Claim(kind, Strength.STATED, "--table says so")
    else:
        return None
    if period and not verdict.has_periods:
        verdict.period = Label(period, table.place)
    verdict.is_told = claim.role not in (Kind.FLOWS, Unused.LEFT_OUT)
    return claim


def _is_named_as_flows(verdict: Verdict) -> bool:
    """Routings count as named, unless they have a row for each operation. Lists of machine times look like that too."""
    if isinstance(ways := verdict.ways, Routings):
        return not ways.is_by_operation or heading_of(ways.routes.sheet.title).startswith("rout")
    return words.is_flow_sheet(verdict.sheet_name)


def _claim(verdict: Verdict, *, has_sheet_to_itself: bool) -> _Claim:
    """The claim of a chart, or of a list's column. Its titles make the claim, and its content may overrule them."""
    content = verdict.measure.content
    names_products = any(re.fullmatch(PRODUCT, heading_of(title)) for title in verdict.table.titles[:1] if verdict.ways)
    if content == "ratings" and not verdict.is_routed and not names_products:
        return _Claim(Kind.RATINGS, Strength.NAMED, "it holds the letters A, E, I, O, U and X")

    evidence = _best_evidence(verdict, has_sheet_to_itself=has_sheet_to_itself)
    if evidence and _is_for_another_role(verdict, evidence.clue):
        claim = _Claim(evidence.clue.role, _strength_for_another_role(verdict, evidence), evidence.why)
    else:
        claim = _claim_to_flows(verdict, evidence)

    if content == "figures" or (claim.role == Kind.FLOWS and _is_flows_whatever_it_holds(verdict, claim.strength)):
        return claim
    if content == "nothing":
        return _Claim(Kind.FLOWS, Strength.AGAINST, "it holds no figures")
    return _Claim(Unused.LEFT_OUT, Strength.AGAINST, "it holds words")


def _best_evidence(verdict: Verdict, *, has_sheet_to_itself: bool) -> _Evidence | None:
    """A table's own titles come before those that it shares with others. 'From-to' fits any role, and is left aside."""
    its_own = _evidence_in(verdict.table.titles)
    shared = _evidence_in([*verdict.table.context, verdict.sheet_name])
    if has_sheet_to_itself:
        # The sheet's name comes first if it names another role: 'Amount' on a sheet 'Distances' is a distance.
        its_own = [each for each in _evidence_in([verdict.sheet_name]) if each.clue.role != Kind.FLOWS] + its_own
    else:
        # A shared 'Flows' cannot tell which of the sheet's tables it means.
        shared = [each for each in shared if each.clue != words.SAYS_FLOWS]
    return next((each for each in its_own + shared if each.clue != words.SAYS_FROM_TO), None)


def _evidence_in(titles: list[str]) -> list[_Evidence]:
    return [_Evidence(title, clue) for title in titles if (clue := words.clue_in(title))]


def _is_for_another_role(verdict: Verdict, clue: Clue) -> bool:
    """Figures beside routings can only be a demand. Ratings do not change, so 'ratings' for a period are flows."""
    is_dated = verdict.is_named or any(map(words.is_dated, verdict.table.titles))
    return clue.role != Kind.FLOWS and not verdict.is_routed and not (clue.role == Kind.RATINGS and is_dated)


def _strength_for_another_role(verdict: Verdict, evidence: _Evidence) -> Strength:
    """A sheet 'Distances' counts for more than a column of distances beside the flows."""
    title, clue = evidence
    if title == verdict.sheet_name and heading_of(title).rstrip("s") == clue.role.rstrip("s"):
        return Strength.NAMED
    if verdict.ways and title in verdict.table.titles:
        is_one_of_several = len(verdict.ways.records.others) > 1
        if is_one_of_several or heading_of(title) == "cost":
            return min(clue.strength, Strength.HINTED)
    return clue.strength


def _claim_to_flows(verdict: Verdict, evidence: _Evidence | None) -> _Claim:
    """The strongest reason that applies counts. A table without any is marked as untitled."""
    titles = verdict.table.titles
    if isinstance(verdict.ways, Routings) and verdict.ways.needs_a_title and any(map(words.is_per_thing, titles)):
        return _Claim(Kind.FLOWS, Strength.AGAINST, "it is an amount for each of something else")
    if verdict.ways and titles and words.is_amount_heading(titles[0]):
        return _Claim(Kind.FLOWS, Strength.NAMED, f"it is headed {brief(titles[0])}")
    if evidence and _speaks_against_flows(verdict, evidence.clue):
        return _Claim(Kind.FLOWS, Strength.AGAINST, evidence.why)
    if not verdict.has_periods and (dated := next(filter(words.is_dated, titles), None)):
        return _Claim(Kind.FLOWS, Strength.DATED, f"{brief(dated)} names a period")
    if evidence:
        return _Claim(Kind.FLOWS, evidence.clue.strength, evidence.why)

    verdict.is_untitled = not verdict.is_named
    general = titles or [verdict.sheet_name]
    if all(words.clue_in(title) == words.SAYS_FROM_TO for title in general):
        return _Claim(Kind.FLOWS, Strength.HINTED, f"{brief(general[0])} says from-to")
    if verdict.is_named and not verdict.is_routed:
        return _Claim(Kind.FLOWS, Strength.SILENT, "its sheet's name says flows or a period")
    return _Claim(Kind.FLOWS, Strength.SILENT, "no title says what it holds")


def _speaks_against_flows(verdict: Verdict, clue: Clue) -> bool:
    return clue.strength == Strength.AGAINST or (verdict.is_routed and clue.role != Kind.FLOWS)


def _is_flows_whatever_it_holds(verdict: Verdict, strength: Strength) -> bool:
    """A column of amounts, or a period's table, keeps its claim. If it is blank it is idle, and words are a fault."""
    sheet_name = "" if verdict.ways else verdict.sheet_name
    times = list(filter(words.is_time, [*verdict.table.titles, sheet_name]))
    is_only_a_period = any(" " not in words.period_in(time) for time in times)
    return strength == Strength.NAMED or is_only_a_period or (bool(times) and verdict.measure.content == "nothing")
