"""Records where a campaign's runs were made, and says it in a sentence for a paper."""

import platform
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from dflp.problem.result import Result, printable
from dflp.report.tables import Row
from dflp.solving.solver import thread_count

_MACHINE_KEYS = ("processor", "cores", "system")


@cache
def this_machine() -> dict[str, Any]:
    """This takes a core for about a second, so ask before the runs start."""
    import cpuinfo

    processor = cpuinfo.get_cpu_info().get("brand_raw") or platform.machine()
    return {"processor": processor, "cores": thread_count(None), "system": platform.system()}


def stamped(document: dict[str, Any], machine: dict[str, Any]) -> dict[str, Any]:
    """A run's file, with the machine that made it."""
    return document | {"settings": document["settings"] | {"machine": machine}}


def setups_of(results: Iterable[Result]) -> list[Row]:
    """A row for each machine and set of versions. A campaign may be resumed elsewhere, or after an upgrade."""
    setups: dict[str, Row] = {}
    for result in results:
        stored = result.settings.get("machine")
        machine = stored if isinstance(stored, dict) else {}
        place = {key: machine.get(key) for key in _MACHINE_KEYS} | {"versions": result.versions}
        setup = setups.setdefault(repr(place), place | {"threads_per_run": 1, "most_runs_at_once": None, "runs": 0})
        setup["runs"] += 1
        if isinstance(at_once := machine.get("runs_at_once"), int):
            setup["most_runs_at_once"] = max(setup["most_runs_at_once"] or 0, at_once)
    return [setup | {"sentence": _sentence(setup, is_only=len(setups) == 1)} for setup in setups.values()]


def _sentence(setup: Row, *, is_only: bool) -> str:
    which = "The runs were" if is_only else f"{setup['runs']:,} of the runs {'was' if setup['runs'] == 1 else 'were'}"
    machine = "a machine that was not recorded"
    if setup["processor"]:
        cores = f"{setup['cores']} logical {'core' if setup['cores'] == 1 else 'cores'}"
        machine = f"{setup['processor']} ({cores}, {setup['system']})"
    at_once = {None: "", 1: " and one at a time"}.get(
        setup["most_runs_at_once"], f" and up to {setup['most_runs_at_once']} at a time"
    )
    versions = [f"{name.replace('python', 'Python')} {version}" for name, version in setup["versions"].items()]
    software = _in_words(versions) or "versions that were not recorded"
    return printable(f"{which} made on {machine}, each on one thread{at_once}, with {software}.")


def _in_words(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
