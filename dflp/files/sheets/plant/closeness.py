"""Turns ratings into weights, and X and the sheet Apart into the rule `apart`."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from dflp.files.sheets.cells.labels import Register, heading_of, text_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.plant.ratings import checked_scale, read_ratings
from dflp.files.sheets.roles.verdicts import Findings, Role
from dflp.files.sheets.tables.records import make_records
from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.result import Cost, money

# A rule is two departments and their least distance. None stands for 'not neighbours'.
Rule = tuple[int, int, Cost | None]


class Closeness:
    """The ratings of a plant. They may name further departments, so this is made before that list is closed."""

    def __init__(
        self, findings: Findings, settings: Mapping[str, Any], departments: Register, say: Callable[[str], None]
    ) -> None:
        self._settings = settings
        self._departments = departments
        self._say = say
        self._tables = [verdict.measure for verdict in findings.of(Role.RATINGS)]
        self._sheet = findings.sheet_of(Role.APART)
        is_alone = not findings.of(Role.FLOWS)
        self._weight = checks.amount("the rating weight", settings.get("rating weight", int(is_alone)))
        if self._weight or is_alone:
            for table in self._tables:
                table.register_names(departments)
        self._ratings = read_ratings([table for table in self._tables if self._weight or table.content == "ratings"])
        self.left_out: list[str] = []
        self.weights = self._weights() if self._tables else None

    def _weights(self) -> Array | None:
        if not self._weight:
            self._say(f"The ratings in {self._tables[0].place} are not added to the flows; --rating-weight adds them.")
            return None
        scale = checked_scale(self._settings.get("rating scale"))
        times = f", times {self._weight:g}" if self._weight != 1 else ""
        if any(rating.value in scale for rating in self._ratings):
            words = ", ".join(f"{letter}={money(weight)}" for letter, weight in scale.items())
            self._say(f"Ratings count as {words}{times}, once for each pair; --rating-scale changes that.")
        else:
            self._say(f"Ratings count as their scores{times}.")
        number = self._departments.number
        values = {(number(rating.one), number(rating.other)): rating.value for rating in self._ratings}
        weights = np.zeros((len(self._departments),) * 2)
        for pair, value in values.items():
            weights[pair] = scale.get(value, 0) if isinstance(value, str) else value
        return checks.figures("ratings", weights * self._weight)

    def apart(self, instance: EitherInstance) -> list[tuple[str, str, Cost]]:
        """The sheet Apart may give the distance for a pair that is rated X."""
        rules, left_out = _read_apart(self._sheet, self._departments) if self._sheet else ([], [])
        self.left_out += left_out
        listed = {frozenset((i, k)) for i, k, _ in rules}
        rules += [(i, k, None) for i, k in self._rated_x() if frozenset((i, k)) not in listed and i != k]
        count = sum(distance is None for *_, distance in rules)
        usual = self._usual_distance(instance, count) if count else 0
        names = self._departments.names
        apart = [(names[i], names[k], usual if distance is None else distance) for i, k, distance in rules]
        return [(one, other, distance) for one, other, distance in apart if distance]

    def _rated_x(self) -> list[tuple[int, int]]:
        known = self._departments
        pairs = []
        for one, other, _, place in (rating for rating in self._ratings if rating.value == "X"):
            if one.text in known and other.text in known:
                pairs.append((known.number(one), known.number(other)))
            else:
                self.left_out.append(f"the X in {place}, since one of its departments is not in the plant")
        return pairs

    def _usual_distance(self, instance: EitherInstance, count: int) -> Cost:
        if (given := self._settings.get("apart distance")) is not None:
            return checks.amount("the apart distance", given)
        distance = problem_of(instance).gap_beyond_neighbours()
        self._say(
            f"{count} pair(s) must not be neighbours, which here is at least {money(distance)} apart; "
            "--apart-distance changes that, and 0 lifts it."
        )
        return distance


def _read_apart(sheet: Sheet, departments: Register) -> tuple[list[Rule], list[str]]:
    """Two departments and a distance in each row, under any headings or none; and what was left out."""
    rows = [row for row in sheet.filled_rows() if len(sheet.rows[row]) - sheet.rows[row].count(None) > 1]
    if not rows:
        return [], []
    columns, cells = map(list, zip(*sheet.filled(rows[0]), strict=True))
    has_header = not any(text_of(cell) in departments or is_figure(cell) for cell in cells[:3])
    rest = columns[2:] if has_header else [columns[1] + 1]
    named = [k for k in rest if re.search("dist|apart|least|min", heading_of(sheet.cell(rows[0], k)))]
    figured = [k for k in rest if any(is_figure(sheet.cell(row, k)) for row in rows)]
    fields = dict(zip(("department", "other department", "distance"), [*columns[:2], *named, *figured], strict=False))
    records = make_records(sheet, rows[0] - (not has_header), fields, [])
    rules: list[Rule] = []
    for row in records.rows:
        one, other = (departments.number(records.label(row, end)) for end in ("department", "other department"))
        if one == other:
            raise sheet.error(row, columns[1], "a department cannot be kept apart from itself")
        rules.append((one, other, None if records.value(row, "distance") is None else records.figure(row, "distance")))
    return rules, records.left_out + records.unused([k for k in rest if has_header and k not in fields.values()])
