"""What the page shows of a draft in one period. page/types.js describes the same keys."""

from typing import Any

import numpy as np

from dflp.editor.draft import Draft
from dflp.editor.editing import Editing
from dflp.editor.kinds import editing_of
from dflp.editor.prices import difference, faults_of, figures_of
from dflp.editor.work import Work, check_numbers
from dflp.problem.checks import Array
from dflp.problem.result import printable
from dflp.report.flows import Flow, drawn_flows, heaviest_flows
from dflp.report.phrases import amount, length
from dflp.report.scene import Area, Shape

# The page could not draw a longer list after each edit. The floor marks the departments of all.
_MOST_LISTED_FAULTS = 500


def work_view(work: Work, period: int, selected: int | None) -> dict[str, Any]:
    # This is asked first, so that the page never takes a plan for the last while the solve is still ending.
    search = work.search and work.search.state()
    draft = work.draft
    history = work.store.history(work.key)
    is_as_solved = work.search is not None and work.search.has_made(draft)
    return {
        **draft_view(draft, period, selected),
        **price_view(draft, work.draft_before),
        "title": printable(work.title),
        "notes": list(map(printable, work.notes)),
        "can_undo": history.present > history.first,
        "can_redo": history.present < history.last,
        "alternatives": work.store.alternatives(work.key),
        "search": search if search and (search["is_running"] or is_as_solved) else None,
    }


def price_view(draft: Draft, before: Draft | None = None) -> dict[str, Any]:
    change = [] if before is None else [difference("change", "Last change", draft, before)]
    return {"cost": draft.cost, "figures": [*figures_of(draft), *change]}


def comparison(one: Draft, other: Draft, period: int) -> dict[str, Any]:
    return {
        "views": [draft_view(draft, period, None) | price_view(draft) for draft in (one, other)],
        "difference": difference("difference", "The right one against the left", other, one),
    }


def draft_view(draft: Draft, period: int, selected: int | None) -> dict[str, Any]:
    check_numbers(draft, period, [] if selected is None else [selected])
    instance = draft.instance
    editing = editing_of(draft)
    site = draft.site
    faults = faults_of(draft)
    cells = [] if site.has_own_sizes else site.scene(np.zeros(0, dtype=int)).places
    return {
        "period": period,
        "periods": _periods(draft),
        "departments": list(map(printable, instance.departments)),
        "outline": site.outline,
        "unit": printable(instance.length_unit),
        "has_own_sizes": site.has_own_sizes,
        "is_schematic": site.is_schematic,
        "cells": [{"area": cell.area, "name": printable(cell.caption)} for cell in cells],
        "fixtures": editing.fixtures(),
        "tools": editing.tools,
        "guides": editing.guides(period)._asdict(),
        "places": _places(editing, period),
        **_flows(draft, period, selected),
        "faults": faults[:_MOST_LISTED_FAULTS],
        "fault_count": len(faults),
    }


def _periods(draft: Draft) -> list[dict[str, Any]]:
    moves = draft.problem.has_moved(draft.plan).sum(axis=1).tolist()
    faulty = {violation.period for violation in draft.violations}
    return [
        {"name": printable(name), "moves": moves[period], "is_faulty": period in faulty}
        for period, name in enumerate(draft.instance.periods)
    ]


def _places(editing: Editing, period: int) -> list[dict[str, Any]]:
    """The departments that are there. Each is taken on its own, since two may share a location in an illegal plan."""
    draft = editing.draft
    problem = draft.problem
    has_pin = editing.has_pin.tolist()
    has_moved = problem.has_moved(draft.plan)[period]
    before = problem.previous_layouts(draft.plan)[period]
    faulty = {name for violation in draft.violations if violation.period == period for name in violation.departments}
    return [
        {
            "department": i,
            "area": draft.site.area_of(draft.plan[period, i]),
            "origin": draft.site.area_of(before[i]) if has_moved[i] else None,
            "has_pin": has_pin[i],
            "is_held": bool(editing.is_held[period, i]),
            "is_faulty": draft.instance.departments[i] in faulty,
        }
        for i, place in enumerate(problem.as_layouts(draft.plan[period]))
        if place is not None
    ]


def _flows(draft: Draft, period: int, selected: int | None) -> dict[str, Any]:
    """The heaviest flows, or all those of the selected department. The aisles are always those of all flows."""
    layout = draft.plan[period]
    flows = draft.accounts.flows_in(range(period, period + 1))
    traffic = draft.site.traffic(layout, flows)
    if selected is None:
        shown = drawn_flows(flows)
        routes = traffic
    else:
        own = _flows_of(selected, flows)
        shown = heaviest_flows(own, own.size)
        routes = draft.site.traffic(layout, own)
    distances = draft.problem.distances(layout)
    return {
        "selected": selected,
        "flows": [_flow(draft, flow, distances) for flow in shown],
        "ways": [] if traffic is None else [_way(shape) for shape in (*traffic.floors, *traffic.doors)],
        "routes": None if routes is None else [stretch._asdict() for stretch in routes.stretches],
    }


def _flows_of(department: int, flows: Array) -> Array:
    is_it = np.arange(len(flows)) == department
    return np.asarray(flows * (is_it != is_it[:, None]))


def _flow(draft: Draft, flow: Flow, distances: Array) -> dict[str, Any]:
    instance = draft.instance
    return {
        "source": flow.source,
        "sink": flow.sink,
        "amount": flow.amount,
        "is_both_ways": flow.is_both_ways,
        "amount_text": amount(instance, flow.amount, is_money=False),
        "distance_text": printable(length(instance, distances[flow.source, flow.sink])),
    }


def _way(shape: Shape) -> dict[str, str | Area]:
    return {"state": shape.state, "area": shape.area}
