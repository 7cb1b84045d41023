"""What files hold only for a hall: its keys in the instance file, and its options."""

from dataclasses import replace
from typing import Any

from dflp.files.raw.text import shortest_form
from dflp.files.sheets.cells.options import ReadOptions
from dflp.problem.errors import InputError
from dflp.problem.halls.geometry import as_lists
from dflp.problem.halls.hall import make_hall
from dflp.problem.halls.instance import HALL_KEYS, HallInstance


def json_values(instance: HallInstance) -> dict[str, Any]:
    hall = instance.hall
    today = instance.initial_layout
    obstacles = {"obstacles": list(map(list, hall.obstacles))} if hall.obstacles else {}
    return {key: getattr(instance, key) for key in HALL_KEYS} | {
        "hall": {"width": hall.width, "height": hall.height, **obstacles},
        "areas": shortest_form(instance.areas) if instance.areas.any() else 0,
        "max_aspect": shortest_form(instance.max_aspect),
        "min_side": shortest_form(instance.min_side),
        "sizes": {name: list(sides) for name, sides in instance.sizes.items()} or None,
        "fixed": {name: list(rectangle) for name, rectangle in instance.fixed.items()} or None,
        "clearance": instance.clearance or None,
        "initial_layout": None if today is None else as_lists(today),
    }


def floor_changes(instance: HallInstance, options: ReadOptions) -> dict[str, Any]:
    """A hall that is given only as a size keeps the file's obstacles."""
    if options.floor is not None:
        raise InputError("--floor gives equal locations, and this instance has a hall; --hall changes its size")
    changes: dict[str, Any] = {"max_aspect": options.max_aspect}
    if options.hall is not None:
        hall = make_hall(options.hall)
        changes["hall"] = replace(hall, obstacles=hall.obstacles or instance.hall.obstacles)
    return changes
