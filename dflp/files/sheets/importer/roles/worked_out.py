"""Leaves out tables that are copies, sums or products of others, so that nothing counts twice."""

from itertools import combinations

from dflp.files.sheets.importer.roles import words
from dflp.files.sheets.importer.roles.figures import Comparison, is_metric
from dflp.files.sheets.importer.roles.verdicts import Findings, Strength, Unused, Verdict
from dflp.files.sheets.importer.tables.table import Measure
from dflp.files.sheets.schema.declared import Kind
from dflp.problem.errors import brief

# Among up to this many tables, any two are tried as factors or as parts. More would take too long.
_MOST_COMBINED = 12


def drop_products(findings: Findings) -> None:
    """Leave out each table that is two others multiplied, such as the flows times the distances."""
    tables = [each for each in findings.verdicts if isinstance(each.table, Measure) and each.role != Unused.LEFT_OUT]
    if not 3 <= len(tables) <= _MOST_COMBINED or all(each.role == Kind.FLOWS and each.period for each in tables):
        return
    comparison = Comparison(verdict.measure for verdict in tables)
    tables = [verdict for verdict in tables if verdict.table in comparison]
    for product in (
        verdict for verdict in tables if not (verdict.is_told or verdict.is_stated or verdict.role == Kind.DISTANCES)
    ):
        others = [verdict for verdict in tables if verdict is not product and verdict.role != Unused.LEFT_OUT]
        for one, other in combinations(others, 2):
            if comparison.is_product(product.measure, one.measure, other.measure) and _is_result(product, one, other):
                product.change(
                    Unused.LEFT_OUT, f"it is {brief(findings.name(one))} times {brief(findings.name(other))}"
                )
                break


def _is_result(product: Verdict, *factors: Verdict) -> bool:
    """Whether the product is a mere result. It is the flows themselves if both factors have no better claim."""
    return product.role != Kind.FLOWS or any(
        factor.role != Kind.FLOWS or factor.strength > product.strength or is_metric(factor.measure)
        for factor in factors
    )


def drop_sums(findings: Findings) -> None:
    """Of a total and its parts, keep only one. The parts stay if they may be periods, or are routings."""
    claimants = [verdict for verdict in findings.of(Kind.FLOWS) if not verdict.is_stated]
    periods = {verdict.period_key for verdict in claimants}
    if len(claimants) < 2 or (None not in periods and len(periods) == len(claimants)):
        return
    comparison = Comparison(verdict.measure for verdict in claimants)
    claimants = [verdict for verdict in claimants if verdict.table in comparison]
    best_first = sorted(
        claimants, key=lambda each: (each.rank, each.has_periods, each.is_routed, each.strength), reverse=True
    )
    for total in reversed(best_first):
        if total.role != Kind.FLOWS:
            continue
        others = [verdict for verdict in claimants if verdict is not total and verdict.role == Kind.FLOWS]
        for parts in _possible_parts(total, others):
            if comparison.is_sum(total.measure, [part.measure for part in parts]):
                _keep_total_or_parts(total, parts, findings)
                break


def _possible_parts(total: Verdict, others: list[Verdict]) -> list[list[Verdict]]:
    """The groups of tables that a total might be the sum of.

    One period may be the sum of two others by chance, so a period's table is held only against tables of that period.
    """
    alike = [verdict for verdict in others if verdict.period_key == total.period_key]
    groups = [alike]
    if not total.period:
        beside = [verdict for verdict in others if verdict.table.sheet.place == total.table.sheet.place]
        pairs = map(list, combinations(others, 2)) if len(others) <= _MOST_COMBINED else []
        groups += [[verdict for verdict in others if verdict.period], beside, others, *pairs]
    copies = [[verdict] for verdict in alike if verdict.rank >= total.rank]
    return copies + [group for group in groups if len(group) > 1]


def _keep_total_or_parts(total: Verdict, parts: list[Verdict], findings: Findings) -> None:
    names = " and ".join(brief(findings.name(part)) for part in parts) if len(parts) < 3 else f"{len(parts)} others"
    are_periods = not total.period and any(
        part.period or words.follows_the_convention(part.sheet_name) for part in parts
    )
    are_routings = len({part.ways for part in parts if part.is_routed}) == len(parts)
    if len(parts) == 1 or are_periods or are_routings:
        total.change(Unused.LEFT_OUT, f"it repeats {names}" if len(parts) == 1 else f"it is the sum of {names}")
        return
    total.why = f"it is the sum of {names}, which are no periods"
    total.is_untitled = False
    total.strength = max(Strength.HINTED, *(verdict.strength for verdict in (total, *parts)))
    total.is_named = any(verdict.is_named for verdict in (total, *parts))
    for part in parts:
        part.change(Unused.LEFT_OUT, f"it is a part of the sum {brief(findings.name(total))}")
