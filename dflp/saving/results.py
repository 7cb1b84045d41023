"""Saves instances and results in the format that a file's name asks for, and opens saved results."""

import math
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from dflp.files.instance_json import instance_from_json, instance_to_json
from dflp.files.instance_sheets import check_reads_back, instance_to_sheets
from dflp.files.raw.atomic import write_file
from dflp.files.raw.text import json_text, parse_json, read_text
from dflp.files.result_json import result_from_json, result_to_json
from dflp.problem.errors import InputError, located
from dflp.problem.kinds import EitherInstance, evaluate, problem_of
from dflp.problem.plant import fingerprint, require_instance
from dflp.problem.proofs import warn_of, without_proof
from dflp.problem.result import Result, without_static_layout
from dflp.report import cad, sheets
from dflp.report.workbook import plant_workbook
from dflp.saving.baselines import as_page
from dflp.solving.stored_claims import with_claims_checked

# A result can be saved under these endings. Each has its renderer at the end of this module.
RESULT_SUFFIXES = (".json", ".xlsx", ".csv", ".html", ".png", ".svg", ".dxf")


def save(path: str | os.PathLike[str], instance: EitherInstance, result: Result | None = None) -> None:
    """Write an instance or its result, in the format that the file's name asks for. A failed write harms no file.

    Parameters
    ----------
    path
        For an instance, a name that ends in .json, or in .xlsx for a workbook that is laid out as the template. For a
        result it may also end in .csv, .html, .png, .svg or .dxf. The .html report makes some short solves of its own.
    instance
        An `Instance` or a `HallInstance`.
    result
        A result for that instance, which is priced again first. Without one, the instance itself is written.

    Raises
    ------
    InputError
        If the ending is unknown, if the file cannot be written, or if a workbook would not read back the same.
    InfeasibleError
        If the result's plan breaks one of the instance's rules.
    """
    write_file(Path(path), file_content(Path(path), instance, result))


def file_content(path: Path, instance: EitherInstance, result: Result | None) -> bytes | str:
    """What `save` writes under this name."""
    require_instance(instance)
    check_suffixes([path], RESULT_SUFFIXES if result else (".json", ".xlsx"))
    if result is not None:
        return _RENDERERS[path.suffix.lower() or ".json"](instance, repriced(instance, result))
    if path.suffix.lower() != ".xlsx":
        return json_text(instance_to_json(instance))
    with located(path):
        content = plant_workbook(instance_to_sheets(instance))
        check_reads_back(content, instance)
    return content


def given_plan(instance: EitherInstance, layouts: Any) -> Result:
    """A result for a legal plan that no method made."""
    costs = evaluate(instance, layouts)
    return Result(
        "given plan", "feasible", costs.cost, costs.handling_cost, costs.rearrangement_cost, layouts, None, 0, 0, 0
    )


def check_suffixes(paths: Iterable[Path], known: tuple[str, ...]) -> None:
    for path in paths:
        if path.suffix and path.suffix.lower() not in known:
            raise InputError(f"{path}: the name must end in {', '.join(known)}")


def check_result_paths(paths: list[Path], instance: EitherInstance) -> None:
    """Check the outputs before a solve, so that none is made in vain."""
    check_suffixes(paths, RESULT_SUFFIXES)
    for path in (path for path in paths if path.suffix.lower() == ".dxf"):
        with located(path):
            cad.check_drawable(instance)


def load_result(path: str | os.PathLike[str], instance: EitherInstance | None = None) -> tuple[EitherInstance, Result]:
    """Open a saved result, and price its plan again.

    A bound or an `optimal` that does not stand is withdrawn, with a RuntimeWarning.

    Parameters
    ----------
    path
        A result in JSON, as `save` or a campaign writes it.
    instance
        The instance to price it under. By default it is the one that the file holds.

    Returns
    -------
    tuple
        The instance and the `Result`.

    Raises
    ------
    InputError
        If the file cannot be read, is of a newer format, or holds no instance when none is given.
    InfeasibleError
        If the plan breaks one of the instance's rules.
    """
    with located(path):
        document = parse_json(read_text(Path(path)))
        result = result_from_json(document)
        if instance is None:
            if not isinstance(document.get("instance"), dict):
                raise InputError("the file does not hold its instance; name that too: dflp report INSTANCE RESULT")
            instance = instance_from_json(document["instance"])
        return instance, with_claims_checked(instance, repriced(instance, result), path)


def is_result_file(path: Path) -> bool:
    """Whether the file is a result, and not a bare plan."""
    with suppress(InputError):
        return "status" in parse_json(read_text(path))
    return False


def repriced(instance: EitherInstance, result: Result) -> Result:
    """The result with its costs computed anew. A proof holds only for the figures and the plan that it was made for."""
    costs = evaluate(instance, result.layouts)
    is_same_plant = result.fingerprint == fingerprint(instance)
    if not is_same_plant or not math.isclose(costs.cost, result.cost, rel_tol=1e-14):
        bound = result.lower_bound if is_same_plant else None
        result = replace(without_static_layout(result), status="feasible", history=(), runs=(), lower_bound=bound)
    claimant = result.bound_method or result.method
    if contradictions := problem_of(instance).judge(costs.cost, {claimant: result.lower_bound}).contradictions:
        warn_of(contradictions.values(), instance.name)
        result = without_proof(result)
    return replace(
        result, cost=costs.cost, handling_cost=costs.handling_cost, rearrangement_cost=costs.rearrangement_cost
    )


def _as_json(instance: EitherInstance, result: Result) -> str:
    plant = instance_to_json(instance)
    return json_text(result_to_json(result) | {"format": plant["format"], "instance": plant})


def _as_image(kind: str) -> Callable[[EitherInstance, Result], bytes]:
    def render(instance: EitherInstance, result: Result) -> bytes:
        from dflp.report.plots import plot_as_image, plot_plan

        return plot_as_image(kind, plot_plan, instance, result)

    return render


_RENDERERS: dict[str, Callable[[EitherInstance, Result], bytes | str]] = {
    ".json": _as_json,
    ".xlsx": sheets.plan_workbook,
    ".csv": sheets.plan_csv,
    ".html": as_page,
    ".dxf": cad.plan_dxf,
    ".png": _as_image("png"),
    ".svg": _as_image("svg"),
}
