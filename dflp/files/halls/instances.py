"""What files hold only for a hall: its keys in the instance file, and its options."""

from dataclasses import replace
from typing import Any

import numpy as np

from dflp.files.raw.text import shortest_form
from dflp.files.sheets.cells.options import ReadOptions
from dflp.problem import checks
from dflp.problem.errors import InputError
from dflp.problem.halls.geometry import as_lists
from dflp.problem.halls.hall import FIXTURES, make_hall
from dflp.problem.halls.instance import HALL_KEYS, HallInstance

# These keys of a hall hold lists.
_LISTS = (*FIXTURES, "names")


def json_values(instance: HallInstance) -> dict[str, Any]:
    hall = instance.hall
    today = instance.initial_layout
    lists: dict[str, list[Any]] = {key: list(map(list, getattr(hall, key))) for key in FIXTURES}
    lists["names"] = [[name, list(rectangle)] for name, rectangle in hall.names]
    return {key: getattr(instance, key) for key in HALL_KEYS} | {
        "hall": {"width": hall.width, "height": hall.height} | {key: each for key, each in lists.items() if each},
        "areas": shortest_form(instance.areas) if instance.areas.any() else 0,
        "max_aspect": shortest_form(instance.max_aspect),
        "min_side": shortest_form(instance.min_side),
        "sizes": {name: list(sides) for name, sides in instance.sizes.items()} or None,
        "fixed": {name: list(rectangle) for name, rectangle in instance.fixed.items()} or None,
        "unturned": instance.unturned or None,
        "fixed_from": dict(instance.fixed_from) or None,
        "allowed": {name: list(map(list, zones)) for name, zones in instance.allowed.items()} or None,
        "walls": {name: list(walls) for name, walls in instance.walls.items()} or None,
        "clearance": instance.clearance if np.any(instance.clearance) else None,
        "keep_todays_gaps": instance.keep_todays_gaps or None,
        "rating_scale": dict(instance.rating_scale) or None,
        "initial_layout": None if today is None else as_lists(today),
    }


def floor_changes(instance: HallInstance, options: ReadOptions) -> dict[str, Any]:
    """A hall that is given only as a size keeps the file's obstacles, aisles and pillars.

    An aisle width of 0 measures between the centres again.
    """
    if options.floor is not None:
        raise InputError("--floor gives equal locations, and this instance has a hall; --hall changes its size")
    changes: dict[str, Any] = {"max_aspect": options.max_aspect}
    if options.aisle_width is not None and checks.amount("aisle_width", options.aisle_width):
        changes["aisle_width"] = options.aisle_width
    elif options.aisle_width is not None and instance.aisle_width:
        changes["metric"] = "manhattan"
    if options.hall is not None:
        hall = make_hall(options.hall)
        changes["hall"] = replace(hall, **{key: getattr(hall, key) or getattr(instance.hall, key) for key in _LISTS})
    return changes
