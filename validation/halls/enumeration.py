"""Lists the plans of a tiny hall of machines at whole coordinates. A search must do as well as the best of them.

That is no proof of an optimum, since a plan between whole coordinates may be cheaper still.
"""

import math
from itertools import product

from dflp.problem.halls.instance import HallInstance
from dflp.validation.halls.reference import Box, HallReference

# Listing more layouts than this in a period, overlapping ones included, would take too long.
_MOST_LAYOUTS = 50_000

Layout = tuple[Box | None, ...]


def best_at_whole_coordinates(instance: HallInstance) -> float | None:
    """None means that the MIP has the hall, that it is not tiny, or that it has no such plan."""
    if instance.aisle_width is None or (places := _places(instance)) is None:
        return None
    reference = HallReference(instance)
    layers = [_legal_layouts(instance, reference, period, places) for period in range(instance.n_periods)]
    if math.prod(map(len, layers[1:])) > _MOST_LAYOUTS:
        return None
    best = _cheapest(reference, layers, [], 0, math.inf)
    return best if best < math.inf else None


def _places(instance: HallInstance) -> list[list[Box]] | None:
    """Each department's rectangles, if all are machines or fixed, and their layouts are few enough."""
    hall = instance.hall
    places = []
    for name in instance.departments:
        if hall.width * hall.height > _MOST_LAYOUTS or name not in {*instance.sizes, *instance.fixed}:
            return None
        own = {Box(*instance.fixed[name])} if name in instance.fixed else set()
        if name in instance.sizes:
            for width, height in (instance.sizes[name], instance.sizes[name][::-1]):
                corners = product(range(int(hall.width - width + 1)), range(int(hall.height - height + 1)))
                own |= {Box(x, y, width, height) for x, y in corners}
        places.append(sorted(own))
    return places if math.prod(map(len, places)) <= _MOST_LAYOUTS else None


def _legal_layouts(
    instance: HallInstance, reference: HallReference, period: int, places: list[list[Box]]
) -> list[tuple[float, Layout]]:
    """Each with a figure that its handling cost does not go below. The lowest comes first."""
    choices = [own if area else [None] for own, area in zip(places, instance.areas[period], strict=True)]
    rated = ((reference.least_handling(period, layout), layout) for layout in product(*choices))
    return sorted(((least, layout) for least, layout in rated if least is not None), key=lambda each: each[0])


def _cheapest(
    reference: HallReference, layers: list[list[tuple[float, Layout]]], begun: list[Layout], so_far: float, best: float
) -> float:
    """The least cost of a plan that begins with these layouts, whose handling costs `so_far`; or else `best`."""
    period = len(begun)
    if period == len(layers):
        cost = reference.price(begun)
        return best if cost is None else min(cost, best)
    least_later = sum(layer[0][0] for layer in layers[period + 1 :] if layer)
    for least, layout in layers[period]:
        if so_far + least + least_later >= best:
            break
        handling = so_far + reference.handling(period, layout)
        if handling + least_later < best:
            best = _cheapest(reference, layers, [*begun, layout], handling, best)
    return best
