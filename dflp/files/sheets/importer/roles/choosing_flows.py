"""Which tables are the flows: those that an option names, or else those with the strongest claim."""

from collections import defaultdict
from collections.abc import Callable, Hashable

from dflp.files.sheets.cells.labels import Label
from dflp.files.sheets.cells.options import as_option
from dflp.files.sheets.importer.roles import words
from dflp.files.sheets.importer.roles.naming import described
from dflp.files.sheets.importer.roles.periods import Periods
from dflp.files.sheets.importer.roles.verdicts import Findings, Strength, Told, Unused, Verdict
from dflp.files.sheets.importer.roles.worked_out import drop_sums
from dflp.files.sheets.importer.tables.routings import Routings
from dflp.files.sheets.importer.tables.table import Table
from dflp.files.sheets.schema.declared import Kind
from dflp.problem.errors import brief


def choose_flows(findings: Findings, told: Told, periods: Periods) -> None:
    if told.flows:
        _obey(findings, told, periods)
        return
    _drop_the_unlikely(findings)
    if not findings.of(Kind.FLOWS) and not findings.of(Kind.RATINGS):
        # People call flows 'costs' once they have priced them.
        for verdict in (verdict for verdict in findings.of(Kind.UNIT_COSTS) if not verdict.is_told):
            verdict.change(Kind.FLOWS, "nothing else could be the flows")
        periods.find(findings.of(Kind.FLOWS))
    drop_sums(findings)
    _conclude_or_ask(_strongest(findings.of(Kind.FLOWS), findings), findings, periods)


def _drop_the_unlikely(findings: Findings) -> None:
    """A weak claim may win where there is no other. But it cannot win over ratings, or as the demand for routings."""
    has_ratings = bool(findings.of(Kind.RATINGS))
    for verdict in findings.of(Kind.FLOWS):
        if isinstance(ways := verdict.ways, Routings):
            least = Strength.HINTED if ways.needs_a_title else Strength.SILENT
        else:
            least = Strength.SILENT if has_ratings and not verdict.is_named else Strength.AGAINST
        if verdict.strength < least:
            verdict.role = Unused.LEFT_OUT


def _strongest(claimants: list[Verdict], findings: Findings) -> list[Verdict]:
    """The claimants that remain after three rounds: within each list, on each sheet, and in the whole file."""
    rounds: list[tuple[Callable[[Verdict], Hashable], Callable[[Verdict], Strength]]] = [
        (lambda verdict: verdict.list_key or verdict, lambda verdict: verdict.strength),
        (lambda verdict: verdict.table.sheet.place, _strength_on_its_sheet),
        (lambda _: None, lambda verdict: verdict.rank),
    ]
    for group_of, strength_of in rounds:
        groups = defaultdict(list)
        for verdict in claimants:
            groups[group_of(verdict)].append(verdict)
        for group in groups.values():
            _keep_strongest(group, strength_of, findings)
        claimants = [verdict for verdict in claimants if verdict.role == Kind.FLOWS]
    return claimants


def _strength_on_its_sheet(verdict: Verdict) -> Strength:
    return Strength.TITLED if verdict.is_routed else min(verdict.strength, Strength.TITLED)


def _keep_strongest(group: list[Verdict], strength_of: Callable[[Verdict], Strength], findings: Findings) -> None:
    """A word such as 'Summer' rules nothing out: the table beside it may be a period by another word."""
    most = max(map(strength_of, group))
    winners = [verdict for verdict in group if strength_of(verdict) == most]
    # A word such as 'Summer' rules nothing out, since the table beside it may be a period by another word.
    won_by_a_word = most < Strength.DATED and any(
        winner.period and not words.is_dated(winner.period.text) for winner in winners
    )
    for verdict in group:
        may_be_a_period = verdict.strength >= Strength.SILENT and (verdict.period or most == Strength.HINTED)
        if verdict in winners or (won_by_a_word and may_be_a_period):
            continue
        why = verdict.why
        if verdict.strength > Strength.AGAINST:
            why += f", and {brief(findings.name(winners[0]))} has the better claim to be flows"
        verdict.change(Unused.LEFT_OUT, why)


def _conclude_or_ask(chosen: list[Verdict], findings: Findings, periods: Periods) -> None:
    if periods.conclude(chosen):
        if len(chosen) == 1 and not chosen[0].is_named and chosen[0].strength <= Strength.SILENT:
            chosen[0].why = "nothing else could be the flows"
        return
    rivals = [verdict for verdict in chosen if verdict.role == Kind.FLOWS]
    names = list(map(findings.name, rivals))
    places = " and ".join(described(verdict.table) for verdict in rivals[:2]) + " and more" * (len(rivals) > 2)
    findings.ask(
        rivals,
        f"which table holds the flows? There are {places}. For one of them, give {as_option('--flows', names[0])}, "
        f"and {as_option('--distances', names[1])} if that holds the distances. "
        f"For a period each, give {' '.join(as_option('--flows', name) for name in names)}. "
        f"To add them up, give {as_option('--flows', '+'.join(names))}",
    )


def _obey(findings: Findings, told: Told, periods: Periods) -> None:
    """Each --flows is a period, unless it is the only one, or names tables with periods of their own."""
    groups = [[_meant(part, findings) for part in parts] for parts in told.flows]
    for verdict in findings.of(Kind.FLOWS):
        verdict.change(Unused.LEFT_OUT, "--flows names another table")
    for verdict in (verdict for parts in groups for part in parts for verdict in part):
        if verdict.is_told:
            findings.ask([], f"{described(verdict.table)} is named twice by the options")
        verdict.obey(Kind.FLOWS, "--flows")
    for parts in groups:
        name = Label(" + ".join(periods.own_name(first) or findings.name(first) for first, *_ in parts), "--flows")
        for first, *others in parts:
            if others:
                _conclude_or_ask([first, *others], findings, periods)
            elif len(groups) > 1 and not first.has_periods:
                first.period = first.period if first.period and len(parts) == 1 else name
            elif first.period_key not in periods.listed:
                first.period = None


def _meant(tables: list[Table], findings: Findings) -> list[Verdict]:
    """The flows among the tables that one name fits, such as all those on a sheet."""
    named = [verdict for verdict in findings.verdicts if verdict.table in tables]
    figures = [verdict for verdict in named if verdict.measure.content == "figures"]
    return _strongest([verdict for verdict in named if verdict.role == Kind.FLOWS], findings) or figures or named
