"""Finds out that a copy of a published problem holds other data. Its costs are then compared with no published ones."""

import logging
from dataclasses import replace

from dflp.data.catalogue import paper_rows, published
from dflp.data.signatures import signature
from dflp.problem.kinds import problem_of
from dflp.problem.result import Cost, money, printable
from dflp.validation.campaign import Entry

_log = logging.getLogger("dflp")


def checked_by_figures(entry: Entry) -> Entry:
    """Check a copy by its signature, before any run. The catalogue knows only the size of most problems."""
    known = published().get(entry.published_as)
    if entry.instance is None or not (known or entry.published_as in paper_rows()):
        return entry
    own_signature = signature(entry.instance)
    if known and known.signature == own_signature:
        return entry
    twin = next((other for other in published().values() if other.signature == own_signature), None)
    if twin:
        return _as_other_data(entry, f"its figures are those of {twin.name}")
    if known:
        return _as_other_data(entry, f"its figures are not those that the catalogue knows as {known.name}")
    _log.info(printable(f"{entry.name}: of this problem the catalogue knows only the size, so the copy is unchecked."))
    return entry


def checked_by_costs(entry: Entry, best: Cost | None, bound: Cost | None) -> Entry:
    """Check a copy by what its runs found. The catalogue's costs all have plans, and its proven ones are bounds too."""
    known = published().get(entry.published_as)
    if entry.instance is None or known is None or (cost := known.best_known) is None:
        return entry
    slack = problem_of(entry.instance).tolerance * cost
    if known.standing == "proven" and best is not None and best < cost - slack:
        return _as_other_data(entry, f"a plan costs {money(best)}, below the proven optimum of {money(cost)}")
    if bound is not None and bound > cost + slack:
        return _as_other_data(entry, f"no plan costs under {money(bound)}, but one is known at {money(cost)}")
    return entry


def _as_other_data(entry: Entry, reason: str) -> Entry:
    _log.warning(printable(f"Warning: {entry.name} holds other data: {reason}. No published cost is compared with it."))
    return replace(entry, other_data=reason)
