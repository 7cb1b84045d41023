"""Turns ratings into weights, and X and the sheet Apart into the rule `apart`."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from dflp.files.sheets.cells.labels import Register
from dflp.files.sheets.plant.ratings import checked_scale, has_scores, read_ratings, register_names
from dflp.files.sheets.schema.declared import Kind
from dflp.files.sheets.schema.tables import Book, Listing
from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.result import Cost, money

# A rule is two departments and their least distance. None stands for 'not neighbours'.
Rule = tuple[int, int, Cost | None]


class Closeness:
    """The ratings of a plant. They may name further departments, so this is made before that list is closed."""

    def __init__(
        self, book: Book, settings: Mapping[str, Any], departments: Register, say: Callable[[str], None]
    ) -> None:
        self._settings = settings
        self._departments = departments
        self._say = say
        self._book = book
        self._tables = book.pair_sources(Kind.RATINGS)
        is_alone = not book.has(Kind.FLOWS, Kind.ROUTINGS)
        self._weight = checks.amount("the rating weight", settings.get("rating weight", int(is_alone)))
        if self._weight or is_alone:
            for table in self._tables:
                register_names(table, departments)
        self._ratings = read_ratings([table for table in self._tables if self._weight or not has_scores(table)])
        self.letters: dict[str, Cost] = {}  # This has the weight that stands for each letter, if the chart has letters.
        self.weights = self._weights() if self._tables else None

    def _weights(self) -> Array | None:
        if not self._weight:
            place = self._tables[0].sheet.place
            self._say(f"The ratings in {place} are not added to the flows; --rating-weight adds them.")
            return None
        scale = checked_scale(self._settings.get("rating scale"))
        times = f", times {self._weight:g}" if self._weight != 1 else ""
        if any(rating.value in scale for rating in self._ratings):
            self.letters = {letter: weight * self._weight for letter, weight in scale.items()}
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
        rules = [_rule_in(listing, row, self._departments) for listing, row in self._book.records(Kind.APART)]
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
                self._book.left_out.append(f"the X in {place}, since one of its departments is not in the plant")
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


def _rule_in(listing: Listing, row: int, departments: Register) -> Rule:
    one, other = (departments.number(listing.label(row, end)) for end in ("department", "other department"))
    if one == other:
        raise listing.sheet.error(
            row, listing.fields["other department"], "a department cannot be kept apart from itself"
        )
    return one, other, None if listing.value(row, "distance") is None else listing.figure(row, "distance")
