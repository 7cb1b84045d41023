"""Decides the roles.

Each table makes a claim, tables that are worked out from others drop out, and the strongest win.
"""

import math
import re
from collections import defaultdict
from contextlib import suppress

from dflp.files.sheets.cells.labels import Register, key_of
from dflp.files.sheets.cells.options import as_option
from dflp.files.sheets.importer.roles.choosing_flows import choose_flows
from dflp.files.sheets.importer.roles.claims import claims_of
from dflp.files.sheets.importer.roles.demand import ask_about_an_unused_demand
from dflp.files.sheets.importer.roles.figures import Comparison, is_metric
from dflp.files.sheets.importer.roles.naming import described
from dflp.files.sheets.importer.roles.needs import ask_for_what_is_needed, drop_unrelated
from dflp.files.sheets.importer.roles.one_sided import ask_about_one_sided_labels
from dflp.files.sheets.importer.roles.periods import Periods
from dflp.files.sheets.importer.roles.verdicts import Findings, Strength, Told, Unused, Verdict
from dflp.files.sheets.importer.roles.worked_out import drop_products
from dflp.files.sheets.importer.tables.lists import Column
from dflp.files.sheets.importer.tables.records import Records
from dflp.files.sheets.importer.tables.table import Measure, Table
from dflp.files.sheets.schema.declared import Kind
from dflp.problem.errors import InputError, brief

# These options name the table for a role.
_FLAGS = {Kind.DISTANCES: "--distances", Kind.UNIT_COSTS: "--unit-costs", Kind.RATINGS: "--ratings"}


def decide(tables: list[Table], told: Told, *, lone_sheet: str | None) -> Findings:
    """`lone_sheet` is the place of a file's only sheet, or None if the file has several."""
    findings = Findings(claims_of(tables, lone_sheet))
    _obey(findings, told)

    periods = Periods(findings)
    periods.find(findings.of(Kind.FLOWS))
    drop_products(findings)
    _prefer_letters(findings)

    shaped = _weaken_those_shaped_as_distances(findings, told)
    choose_flows(findings, told, periods)
    _take_losers_as_distances(shaped)

    drop_unrelated(findings)
    _choose_the_locations(findings, told)
    _choose_the_distances(findings, told)
    _choose_the_unit_costs(findings)
    ask_for_what_is_needed(findings)
    ask_about_an_unused_demand(findings)
    ask_about_one_sided_labels(findings, may_be_a_hall=told.may_be_a_hall)
    return findings


def _obey(findings: Findings, told: Told) -> None:
    """Where an option names several tables, such as all those of a file, their claims tell which is meant."""
    for role, tables in told.others.items():
        named = [verdict for verdict in findings.verdicts if verdict.table in tables]
        measures = [verdict for verdict in named if isinstance(verdict.table, Measure)]
        shaped = [verdict for verdict in measures if role == Kind.DISTANCES and is_metric(verdict.measure)]
        usable = [verdict for verdict in named if verdict.role != Unused.LEFT_OUT]
        meant = [verdict for verdict in named if verdict.role == role] or shaped or usable or named
        for verdict in findings.of(role):
            verdict.change(Unused.LEFT_OUT, f"{_FLAGS[role]} names another table")
        for verdict in meant:
            # Coordinates may give the distances too.
            verdict.obey(role if measures else Kind.COORDINATES, _FLAGS[role])


def _prefer_letters(findings: Findings) -> None:
    """Ratings that are given both as letters and as scores count once."""
    ratings = findings.of(Kind.RATINGS)
    scores = [verdict for verdict in ratings if verdict.measure.content == "figures"]
    if len(scores) < len(ratings):
        for verdict in scores:
            verdict.change(Unused.LEFT_OUT, "the ratings are also given as letters")


def _weaken_those_shaped_as_distances(findings: Findings, told: Told) -> list[Verdict]:
    """Weaken the claims of untitled tables whose figures could be distances, and return those tables.

    The shape counts only where distances are lacking. Beside a floor, such a table could as well be flows.
    """
    if told.has_floor or any(findings.of(role) for role in (Kind.FLOOR, Kind.COORDINATES, Kind.DISTANCES)):
        return []
    shaped = [verdict for verdict in findings.of(Kind.FLOWS) if verdict.is_untitled and is_metric(verdict.measure)]
    for verdict in shaped:
        verdict.strength = Strength.SHAPED
    return shaped


def _take_losers_as_distances(shaped: list[Verdict]) -> None:
    why = "every pair has a figure, no detour is shorter, and no other table has distances"
    for verdict in shaped:
        if verdict.role == Unused.LEFT_OUT:
            verdict.change(Kind.DISTANCES, why)


def _has_a_floor(findings: Findings, told: Told) -> bool:
    return told.has_floor or bool(findings.of(Kind.FLOOR))


def _choose_the_locations(findings: Findings, told: Told) -> None:
    """Coordinates that only their headings reveal count only if nothing else gives the locations."""
    coordinates = findings.of(Kind.COORDINATES)
    has_distances = any(verdict.strength >= Strength.TITLED for verdict in findings.of(Kind.DISTANCES))
    named = [verdict for verdict in coordinates if verdict.is_told] or [
        verdict for verdict in coordinates if verdict.is_named
    ]
    if _has_a_floor(findings, told) or has_distances or named:
        for verdict in (verdict for verdict in coordinates if verdict not in named):
            verdict.change(Unused.LEFT_OUT, "something else gives the locations")


def _choose_the_distances(findings: Findings, told: Told) -> None:
    """Beside a floor or coordinates, a table of distances counts only if it is between the same locations."""
    has_floor = _has_a_floor(findings, told)
    points = None if has_floor else findings.records_of(Kind.COORDINATES)
    names = points or findings.records_of(Kind.LOCATION_NAMES)
    for verdict in findings.of(Kind.DISTANCES) if has_floor or points else ():
        if not verdict.is_told and not _is_of_the_locations(verdict.measure, names):
            verdict.change(Unused.LEFT_OUT, f"{verdict.why}, but not between all the locations that are given")
    _keep_one(findings.of(Kind.DISTANCES), findings)


def _is_of_the_locations(distances: Measure, points: Records | None) -> bool:
    """Whether the table names a location of the coordinates, or of a floor. One without labels is taken to do so."""
    names = Register("location")
    # A fault is raised later, when the table is read.
    with suppress(InputError):
        distances.register_names(names)
    listed = points.keys("location") if points else set()
    usual = "l[0-9]+" if points else "r[0-9]+c[0-9]+"
    # A column beside the flows has only the pairs with a flow.
    if isinstance(distances, Column) and len(distances.ways.records.rows) < math.comb(len(names), 2):
        return False
    return not names.names or any(key in listed or re.fullmatch(usual, key) for key in map(key_of, names.names))


def _choose_the_unit_costs(findings: Findings) -> None:
    """A column of costs belongs to the amounts beside it. In any other list it needs a title that says more."""
    lists = [verdict.ways for verdict in findings.of(Kind.FLOWS) if verdict.ways]
    groups = defaultdict(list)
    for verdict in findings.of(Kind.UNIT_COSTS):
        if verdict.ways and verdict.ways not in lists and verdict.strength < Strength.TITLED and not verdict.is_told:
            verdict.change(Unused.LEFT_OUT, "the amounts beside it are not the flows")
        else:
            groups[verdict.ways if verdict.ways in lists else None].append(verdict)
    for group in groups.values():
        _keep_one(group, findings)


def _keep_one(group: list[Verdict], findings: Findings) -> None:
    """Keep the strongest table of one role.

    A copy of it drops out, and a different one of equal strength is a question.
    """
    if len(group) < 2:
        return
    first, *others = sorted(group, key=lambda verdict: -verdict.strength)
    role = Kind(first.role)
    comparison = Comparison(verdict.measure for verdict in group)
    for verdict in others:
        is_compared = verdict.table in comparison and first.table in comparison
        if verdict.strength < first.strength or (is_compared and comparison.is_sum(verdict.measure, [first.measure])):
            verdict.change(Unused.LEFT_OUT, f"{brief(findings.name(first))} gives the {role}")
    rivals = [verdict for verdict in group if verdict.role == role]
    if len(rivals) > 1:
        options = " or ".join(as_option(_FLAGS[role], findings.name(verdict)) for verdict in rivals[:4])
        places = " and ".join(described(verdict.table) for verdict in rivals[:2])
        findings.ask(rivals, f"which table holds the {role}? There are {places}. Give {options}")
