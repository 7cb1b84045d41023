"""What files hold only for equal locations: their keys in the instance file, their options and QAPLIB solutions."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from dflp.files.published import read_qaplib_solution
from dflp.files.sheets.cells.options import ReadOptions
from dflp.problem.cost import handling_costs
from dflp.problem.errors import InputError
from dflp.problem.floor import Floor, make_floor
from dflp.problem.instance import KEYS, Instance, follow_from_geometry


def plan_from_numbers(text: str, instance: Instance, say: Callable[[str], None]) -> Any:
    """Read a QAPLIB solution. Some of those files hold the inverse permutation, which their stated cost reveals."""
    permutation, stated = read_qaplib_solution(text, instance.n_departments)
    if not len(permutation) == instance.n_departments == instance.n_locations:
        return [permutation]
    cost = handling_costs(instance, 0, permutation).item()
    if math.isclose(cost, stated):
        return [permutation]
    inverse = np.argsort(permutation)
    if math.isclose(handling_costs(instance, 0, inverse).item(), stated):
        say("The file holds the inverse permutation; it was read as such.")
        return [inverse]
    say(f"The file states a cost of {stated}, but its permutation costs {cost}.")
    return [permutation]


def floor_changes(instance: Instance, options: ReadOptions) -> dict[str, Any]:
    """A floor may only give a shape to the distances that the file already has."""
    if options.hall is not None or options.max_aspect is not None:
        raise InputError("--hall and --max-aspect need departments with areas, and these have none")
    if options.aisle_width is not None:
        raise InputError("--aisle-width is for a hall, and this instance has equal locations")
    if options.floor is None or (floor := make_floor(options.floor)) == instance.floor:
        return {}
    if not np.array_equal(floor.distances("manhattan"), instance.distances):
        raise InputError("--floor does not agree with the distances in the file")
    return {"floor": floor, "distances": instance.distances, "locations": instance.locations}


def json_values(instance: Instance) -> dict[str, Any]:
    return {key: getattr(instance, key) for key in KEYS} | {
        "floor": instance.floor and _floor_to_json(instance.floor),
        "distances": None if follow_from_geometry(instance) else instance.distances,
        "allowed": {name: list(places) for name, places in instance.allowed.items()} or None,
    }


def _floor_to_json(floor: Floor) -> dict[str, Any]:
    document: dict[str, Any] = {"rows": floor.rows, "columns": floor.columns}
    if floor.cell_size != (1, 1):
        document["cell_size"] = list(floor.cell_size)
    if floor.blocked:
        document["blocked"] = [list(cell) for cell in floor.blocked]
    return document
