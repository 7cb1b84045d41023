"""The instance file: JSON whose keys are the arguments of Instance."""

from typing import Any

import numpy as np

from dflp.files.raw.text import check_format
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief, suggestion
from dflp.problem.floor import Floor, distances_between
from dflp.problem.instance import KEYS, Instance
from dflp.problem.kinds import EitherInstance
from dflp.problem.rectangles.geometry import as_lists
from dflp.problem.rectangles.instance import HALL_KEYS, HallInstance

FORMAT = 2
_KEYS_OF_FORMAT_2 = ("apart", "ratings", "currency", "length_unit", "hall")


def instance_from_json(document: dict[str, Any]) -> EitherInstance:
    check_format(document, FORMAT)
    if "layouts" in document:
        raise InputError("this is a plan or a result, not an instance")
    is_hall = document.get("hall") is not None
    known = (*(HALL_KEYS if is_hall else KEYS), "format")
    for key in (key for key in document if key not in (*KEYS, *HALL_KEYS, "format")):
        raise InputError(f"unknown key {brief(key)}.{suggestion(key, known)}")
    if document.get("flows") is None:
        raise InputError("the key 'flows' is missing")
    return Instance(**{key: value for key, value in document.items() if key != "format"})  # it may be a hall


def instance_to_json(instance: EitherInstance) -> dict[str, Any]:
    values = (_hall_values(instance) if isinstance(instance, HallInstance) else _floor_values(instance)) | {
        "metric": None if instance.metric == "manhattan" else instance.metric,
        "move_costs": _shortest_form(instance.move_costs),
        "move_costs_per_distance": _shortest_form(instance.move_costs_per_distance),
        "apart": list(map(list, instance.apart)) or None,
        "currency": instance.currency or None,
        "length_unit": instance.length_unit or None,
    }
    document = {key: _plain(value) for key, value in values.items() if value is not None}
    return {"format": 2 if document.keys() & _KEYS_OF_FORMAT_2 else 1} | document  # the oldest that holds it


def _floor_values(instance: Instance) -> dict[str, Any]:
    return {key: getattr(instance, key) for key in KEYS} | {
        "floor": instance.floor and _floor_to_json(instance.floor),
        "distances": None if _follow_from_geometry(instance) else instance.distances,
        "allowed": {name: list(places) for name, places in instance.allowed.items()} or None,
    }


def _hall_values(instance: HallInstance) -> dict[str, Any]:
    hall = instance.hall
    today = instance.initial_layout
    obstacles = {"obstacles": list(map(list, hall.obstacles))} if hall.obstacles else {}
    return {key: getattr(instance, key) for key in HALL_KEYS} | {
        "hall": {"width": hall.width, "height": hall.height, **obstacles},
        "areas": _shortest_form(instance.areas) if instance.areas.any() else 0,
        **{key: _shortest_form(getattr(instance, key)) for key in ("max_aspect", "min_side")},
        **{
            key: {name: list(own) for name, own in getattr(instance, key).items()} or None for key in ("sizes", "fixed")
        },
        "clearance": instance.clearance or None,
        "initial_layout": None if today is None else as_lists(today),
    }


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else list(value) if isinstance(value, tuple) else value


def _floor_to_json(floor: Floor) -> dict[str, Any]:
    document: dict[str, Any] = {"rows": floor.rows, "columns": floor.columns}
    if floor.cell_size != (1, 1):
        document["cell_size"] = list(floor.cell_size)
    if floor.blocked:
        document["blocked"] = [list(cell) for cell in floor.blocked]
    return document


def _follow_from_geometry(instance: Instance) -> bool:
    if instance.floor:
        return np.array_equal(instance.distances, instance.floor.distances(instance.metric))
    points = instance.coordinates
    return points is not None and np.array_equal(instance.distances, distances_between(points, instance.metric))


def _shortest_form(costs: Array) -> Any:
    if not costs.any():
        return None
    return costs[0] if (costs == costs[0]).all() else costs
