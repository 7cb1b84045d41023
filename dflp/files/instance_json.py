"""The instance file: JSON whose keys are the arguments of Instance."""

from typing import Any

from dflp.files.kinds import FILING
from dflp.files.raw.text import check_format, shortest_form
from dflp.problem.errors import InputError, brief, suggestion
from dflp.problem.halls.instance import HALL_KEYS
from dflp.problem.instance import KEYS, Instance
from dflp.problem.kinds import EitherInstance

# This is the newest format that this release reads and writes.
FORMAT = 3
# A file without any of these keys is written as format 1, so that older releases can read it.
_KEYS_OF_FORMAT_2 = ("apart", "ratings", "currency", "length_unit")
# A hall with any of these is format 3. So is one whose clearance is a list.
_KEYS_OF_FORMAT_3 = (
    *("aisles", "pillars", "names", "allowed", "walls", "unturned"),
    *("fixed_from", "keep_todays_gaps", "aisle_width"),
)


def instance_from_json(document: dict[str, Any]) -> EitherInstance:
    check_format(document, FORMAT)
    if "layouts" in document:
        raise InputError("this is a plan or a result, not an instance")
    for key in document:
        if key not in (*KEYS, *HALL_KEYS, "format"):
            likely = KEYS if document.get("hall") is None else HALL_KEYS
            hint = suggestion(key, (*likely, "format"))
            raise InputError(f"unknown key {brief(key)}.{hint} docs/formats.md describes a dflp instance file")
    if document.get("flows") is None:
        raise InputError("the key 'flows' is missing")
    # Instance makes a HallInstance if it is given a hall.
    return Instance(**{key: value for key, value in document.items() if key != "format"})


def instance_to_json(instance: EitherInstance) -> dict[str, Any]:
    values = FILING.of(instance).json_values(instance) | {
        "metric": None if instance.metric == "manhattan" else instance.metric,
        "move_costs": shortest_form(instance.move_costs),
        "move_costs_per_distance": shortest_form(instance.move_costs_per_distance),
        "apart": list(map(list, instance.apart)) or None,
        "currency": instance.currency or None,
        "length_unit": instance.length_unit or None,
    }
    document = {key: _plain(value) for key, value in values.items() if value is not None}
    least_format = _least_format(document)
    if least_format < FORMAT:
        # The letters of the ratings are no reason to shut older releases out.
        document.pop("rating_scale", None)
    return {"format": least_format} | document


def _least_format(document: dict[str, Any]) -> int:
    if hall := document.get("hall"):
        is_newest = (document | hall).keys() & _KEYS_OF_FORMAT_3 or isinstance(document.get("clearance"), list)
        return 3 if is_newest else 2
    return 2 if document.keys() & _KEYS_OF_FORMAT_2 else 1


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value
