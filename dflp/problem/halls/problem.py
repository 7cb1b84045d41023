"""The problem of a hall. A place is a rectangle, so a plan is T x N x 4 floats."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dflp.problem.base import LayoutProblem
from dflp.problem.checks import Array
from dflp.problem.halls import cost, geometry, static
from dflp.problem.halls.figures import with_fewest_decimals, without_noise
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.violations import layout_violations
from dflp.problem.proofs import HALL_TOLERANCE
from dflp.problem.result import Cost, Costs
from dflp.problem.units import figure_text
from dflp.problem.violations import Violation


class HallProblem(LayoutProblem[HallInstance]):
    """`LayoutProblem` says what each method answers."""

    always_has_a_plan = False

    def as_plan(self, layouts: Any) -> Array:
        return cost.as_plan(self.instance, layouts)

    def as_layouts(self, plan: Array) -> Any:
        return geometry.as_lists(plan)

    @property
    def is_present(self) -> Array:
        return rules_of(self.instance).is_present

    def first_plan(self) -> Array:
        """Today's layout in all periods, with the fixed departments in their places."""
        rules = rules_of(self.instance)
        return rules.with_fixed(rules.today)

    def kept_throughout(self, layout: Any, plan: Array) -> tuple[Array, Array]:
        count = self.instance.n_departments
        given = geometry.checked_layout("reference", layout, count)
        is_placed = geometry.is_there(plan)
        first_places = plan[is_placed.argmax(axis=0), np.arange(count)]
        completed = np.where(geometry.is_there(given)[:, None], given, first_places)
        return given, completed * is_placed[..., None]

    def violations(self, plan: Array) -> Iterator[Violation]:
        return cost.violations(self.instance, plan)

    def layout_violations(self, period: int, layout: Array) -> Iterator[Violation]:
        return layout_violations(rules_of(self.instance), period, layout * self.is_present[period, :, None])

    def as_saved(self, layouts: Any) -> Array:
        return without_noise(self.instance, super().as_saved(layouts))

    def as_printed(self, layouts: Any) -> Array:
        return with_fewest_decimals(self.instance, self.as_saved(layouts))

    def priced(self, plan: Array) -> tuple[Array, Costs] | None:
        if any(self.violations(plan)):
            return None
        return plan + 0.0, self.costs(plan)  # Adding 0 makes a copy, and turns -0.0 into 0.0.

    def costs(self, plan: Array) -> Costs:
        return cost.costs_of_plan(self.instance, plan)

    @property
    def has_whole_costs(self) -> bool:
        return False

    def distances(self, layout: Array) -> Array:
        return cost.distances_in(self.instance, layout)

    def gaps(self, plan: Array, one: int, other: int) -> Array:
        has_both = geometry.is_there(plan[:, one]) & geometry.is_there(plan[:, other])
        return geometry.gaps(plan[has_both, one], plan[has_both, other])

    def gap_beyond_neighbours(self) -> Cost:
        """About half of a usual department fits between the two. The figure is rounded to one digit."""
        usual_side = np.sqrt(np.median(self.instance.areas.max(axis=0)))
        return float(f"{usual_side / 2:.1g}")

    def previous_layouts(self, plan: Array) -> Array:
        return cost.previous_layouts(self.instance, plan)

    def has_moved(self, plan: Array) -> Array:
        return cost.has_moved(self.instance, plan)

    def move_costs(self, plan: Array) -> Array:
        return cost.department_move_costs(self.instance, plan)

    @property
    def has_free_moves(self) -> bool:
        return not (self.instance.move_costs.any() or self.instance.move_costs_per_distance.any())

    def least_spending(self) -> Cost:
        """Only the fees that are certain count, so there may be no plan for so little."""
        return float(rules_of(self.instance).least_moves.sum()) or 0

    def _overlaps(self, ones: Array, others: Array) -> Array:
        return np.asarray(geometry.gaps(ones[:, None], others) < -self.instance.hall.length_tolerance)

    def _bulks(self, places: Array) -> Array:
        return geometry.areas_of(places)

    def static_instance(self) -> HallInstance:
        return static.static_instance(self.instance)

    @property
    def tolerance(self) -> float:
        return HALL_TOLERANCE

    def place_name(self, place: Any) -> str:
        x, y, width, height = map(figure_text, place.tolist())
        return f"{width} \u00d7 {height} at {x}, {y}"

    def floor_words(self) -> str:
        hall = self.instance.hall
        size = f"{hall.width:g} x {hall.height:g} {self.instance.length_unit}".rstrip()
        fill = self.instance.areas.sum(axis=1).max() / hall.free_area
        return f"a hall of {size}, {fill:.0%} of it filled,"
