"""The result file. A saved result also holds its instance, so that it can be reported on by itself."""

from dataclasses import asdict
from typing import Any

from dflp.files.raw.text import check_format
from dflp.problem import checks
from dflp.problem.errors import InputError, brief
from dflp.problem.halls.geometry import as_lists, checked_layout
from dflp.problem.result import IN_SETTINGS, Result, RunSummary

# This is the newest format. A result is written in format 1, or 2 in a hall, unless its instance needs a later one.
FORMAT = 3
# A stored result must have one of these.
_STATUSES = ("optimal", "feasible", "interrupted")


def result_to_json(result: Result) -> dict[str, Any]:
    """The result's fields, with the figures that readers look for first at the top."""
    fields = asdict(result) | {"runs": list(map(asdict, result.runs)), "history": list(map(list, result.history))}
    stored = {key: value for key, value in fields.items() if key not in IN_SETTINGS}
    head = ("method", "status", "cost", "handling_cost", "rearrangement_cost", "lower_bound")
    summary = {key: getattr(result, key) for key in ("gap", "mean_cost", "worst_cost", "mean_seconds")}
    version = 2 if _has_rectangles(result.layouts) else 1
    return {"format": version} | {key: stored[key] for key in head} | summary | stored


def result_from_json(document: Any) -> Result:
    if not isinstance(document, dict):
        raise InputError(f"a result must be an object, not {brief(document)}")
    check_format(document, FORMAT)
    if document.get("status") not in _STATUSES:
        raise InputError(f"status must be one of {', '.join(_STATUSES)}, not {brief(document.get('status'))}")
    layouts = _checked_layouts(document.get("layouts"))
    bound_method = document.get("bound_method")
    return Result(
        method=checks.text("method", document.get("method")),
        status=document["status"],
        **{key: _figure(key, document.get(key)) for key in ("cost", "handling_cost", "rearrangement_cost", "seconds")},
        **{key: _figure(key, document.get(key)) for key in ("seed", "iterations")},
        layouts=layouts,
        lower_bound=None if document.get("lower_bound") is None else _figure("lower_bound", document["lower_bound"]),
        bound_method=None if bound_method is None else checks.text("bound_method", bound_method),
        runs=tuple(map(_run_summary, _part(document, "runs", list))),
        history=tuple(map(_history_point, _part(document, "history", list))),
        settings=_part(document, "settings", dict),
        fingerprint=_part(document, "fingerprint", str),
        versions=_part(document, "versions", dict),
    )


def _has_rectangles(layouts: Any) -> bool:
    return bool(checks.claimed_shape("layouts", layouts)[1:2] > (0,) and isinstance(layouts[0][0], list | None))


def _checked_layouts(layouts: Any) -> Any:
    if _has_rectangles(layouts):
        return [as_lists(checked_layout(f"layouts[{t}]", layout, len(layouts[0]))) for t, layout in enumerate(layouts)]
    if (table := checks.figures("layouts", layouts)).ndim != 2:
        raise InputError("layouts must be T x N")
    return table.tolist()


def _figure(key: str, value: Any) -> Any:
    checks.amount(key, value)
    return value


def _part(document: dict[str, Any], key: str, kind: type) -> Any:
    value = document.get(key, kind())
    if not isinstance(value, kind):
        raise InputError(f"{key} must not be {brief(value)}")
    return value


def _run_summary(entry: Any) -> RunSummary:
    fields = entry if isinstance(entry, dict) else {}
    return RunSummary(**{key: _figure(f"runs: {key}", fields.get(key)) for key in RunSummary.__dataclass_fields__})


def _history_point(entry: Any) -> tuple[float, float]:
    checks.shaped("history", entry, (2,), "seconds and cost")
    return entry[0], entry[1]
