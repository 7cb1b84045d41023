"""Published instances and costs by name. The project holds their costs and checksums, and none of their files."""

import csv
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from dflp.data.generators import KINDS
from dflp.problem.errors import InputError
from dflp.problem.result import Cost

PAPER_SETS = {"balakrishnan-cheng": "bc", "lacksonen-enscore": "le"}
# The built-in set has these numbers of periods, by the number of departments.
_BUILT_IN_PERIODS = {6: (3, 5, 10), 12: (3, 5), 15: (5, 10), 20: (3, 5), 30: (3, 5, 10)}
_BUILT_IN_SIZES = tuple((size, periods) for size, choices in _BUILT_IN_PERIODS.items() for periods in choices)
_HELD_SETS = ("dynamic", "qaplib", "halls", "dynamic-halls", "double-rows")
# The set 'quick' has these numbers of departments and periods.
_QUICK_SIZES = ((6, 5), (12, 3), (15, 5))


@dataclass(frozen=True)
class Published:
    """An instance whose files are known. A Balakrishnan-Cheng instance may have a problem number."""

    name: str
    set: str
    problem: str
    departments: int
    periods: int
    cost: Cost | None
    standing: str
    source: str
    path: str  # This lies below the data directory.
    proof: str  # For a proven cost, this command proves it again.
    signature: str  # Other copies are checked against this digest of its figures.
    our_cost: Cost | None  # This is the cost of our plan in data/plans, where that is below `cost`.
    note: str  # This is told in every campaign that has the instance.
    legs: Cost | None  # In a double row, our hall adds this to every plan's cost, and `cost` leaves it out.

    @property
    def cost_in_our_terms(self) -> Cost | None:
        return self.cost if self.cost is None or self.legs is None else self.cost + self.legs

    @property
    def best_known(self) -> Cost | None:
        """The lowest cost that has a plan. A cost that a paper only claims does not count."""
        return self.cost_in_our_terms if self.our_cost is None else self.our_cost


@dataclass(frozen=True)
class PaperRow:
    """A row of Tables 2 to 5 of Bozorgi and Abedzadeh. `standing` is that of the paper's own cost."""

    set: str
    problem: str
    departments: int
    periods: int
    paper_cost: int
    standing: str
    best_other: int
    mean_time: float
    source: str
    note: str

    @property
    def name(self) -> str:
        return f"{PAPER_SETS[self.set]}-{self.problem.lower()}"

    @property
    def is_uncertain(self) -> bool:
        return self.standing == "uncertain in the scan"


def _table(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()))


def _typed(row: dict[str, str]) -> dict[str, object]:
    numbers: dict[str, Cost | None] = {
        key: (float if "." in row[key] else int)(row[key]) if row[key] else None
        for key in ("departments", "periods", "cost", "our_cost", "legs", "paper_cost", "best_other")
        if key in row
    }
    return {**row, **numbers, **({"mean_time": float(row["mean_time"])} if "mean_time" in row else {})}


@cache
def published() -> dict[str, Published]:
    return {row["name"]: Published(**_typed(row)) for row in _table("instances.csv")}  # type: ignore[arg-type]


@cache
def paper_rows() -> dict[str, PaperRow]:
    return {row.name: row for row in (PaperRow(**_typed(row)) for row in _table("paper_costs.csv"))}  # type: ignore[arg-type]


def rival_costs(name: str) -> dict[int, str]:
    """Costs that the paper prints for other methods, each with its method. Only some have been read from the scan."""
    return {int(row["cost"]): row["method"] for row in _table("rival_costs.csv") if row["instance"] == name}


def rows_of(name: str) -> int | None:
    """In how many rows the machines of a published instance stand, if that is its kind."""
    return 2 if name in published() and published()[name].set == "double-rows" else None


def checksums(name: str) -> dict[str, str]:
    """An instance's files, below the data directory, with their SHA-256 sums."""
    return {row["file"]: row["sha256"] for row in _table("checksums.csv") if row["instance"] == name}


def data_directory(given: str | os.PathLike[str] | None = None) -> Path:
    if chosen := given or os.environ.get("DFLP_DATA"):
        return Path(chosen).expanduser()
    from platformdirs import user_cache_path

    return user_cache_path("dflp", appauthor=False)


def is_present(name: str, data: Path) -> bool:
    return name in published() and all((data / file).is_file() for file in checksums(name))


def how_to_get(name: str, data: Path) -> str:
    if name not in published():
        return "dflp knows no public copy of it. If you hold the file, give its path, or see --map in dflp bench --help"
    if published()[name].path.startswith(("single-file/", "dynamic-areas/")):
        return f"dflp fetch cannot download it; save your copy as {data / published()[name].path} (see docs/formats.md)"
    return f"run 'dflp fetch {name}' to download it into {data}, or point --data or DFLP_DATA at a copy"


def locate(name: str, data: Path) -> Path:
    if not is_present(name, data):
        raise InputError(f"{name}: this published instance is not in the data directory: {how_to_get(name, data)}")
    return data / published()[name].path


def sets() -> dict[str, list[str]]:
    """The names in each set that `dflp bench` knows."""
    built_in = {
        name: [f"gen-{kind}-n{departments}-t{periods}-s1" for departments, periods in sizes for kind in KINDS]
        for name, sizes in (("quick", _QUICK_SIZES), ("generated", _BUILT_IN_SIZES))
    }
    held = {name: [entry.name for entry in published().values() if entry.set == name] for name in _HELD_SETS}
    paper = {name: [row.name for row in paper_rows().values() if row.set == name] for name in PAPER_SETS}
    return built_in | held | {"published": [*held["dynamic"], *held["qaplib"]]} | paper
