"""One thread's search at one level: a population, and the ways in which it gets a child."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from dflp.heuristics.hybrid import schedule
from dflp.heuristics.hybrid.annealer import Annealer
from dflp.heuristics.hybrid.breeding import blend, graft, hold, random_region, random_window, splice
from dflp.heuristics.hybrid.cooling import Cooling
from dflp.heuristics.hybrid.population import Member, Population
from dflp.heuristics.hybrid.recombination import recombine
from dflp.heuristics.hybrid.schedule import PLAIN, SKETCHED, TOGETHER, Chances, Child, Parts, Style
from dflp.heuristics.hybrid.sketches import Sketcher
from dflp.problem.checks import Array
from dflp.problem.plans import random_resting_plan
from dflp.problem.result import Cost


@dataclass(frozen=True)
class Surroundings:
    """What the searches of one thread share."""

    random: np.random.Generator
    parts: Parts
    sketcher: Sketcher | None
    report: Callable[[Cost, Array], None]  # This is told of each plan that is as good as its search's best.
    strangers: Callable[[], list[Array]]  # This gives the best plans of other threads, over all periods.


class Evolution:
    """A population of plans, which gains one annealed child with each step."""

    def __init__(self, annealer: Annealer, surroundings: Surroundings) -> None:
        self.annealer = annealer
        self._level = annealer.level
        self._around = surroundings
        self._random = surroundings.random
        self._parts = surroundings.parts
        self._periods = annealer.plant.periods
        self._population = Population(annealer.usual_sweeps)
        self._together = TOGETHER if self._parts.move_weights else PLAIN
        self.best: Member | None = None  # This is the best of all its populations.
        self._children = self._generations()

    @property
    def costs(self) -> list[Cost]:
        """The members' costs, the cheapest first. While there are no members, it has that of the best plan."""
        return [member.cost for member in self._population.members] or [self.best_cost]

    @property
    def best_cost(self) -> Cost:
        return self.best.cost if self.best else math.inf

    @property
    def best_plan(self) -> Array:
        return self.best.plan if self.best else self.annealer.best_plan

    @property
    def members(self) -> list[Member]:
        return self._population.members

    def step(self) -> None:
        next(self._children)

    def refine(self, plan: Array, child: Child, share: float) -> Member:
        """Anneal a plan from elsewhere, and take it in."""
        cooling = Cooling(child.heat, self._affordable(child.length, share), keeps_start=True)
        member = self._anneal(plan, cooling, self._together if self._level.graph else PLAIN)
        self._admit(member)
        return member

    def _generations(self) -> Iterator[None]:
        """The steps of docs/methods.md. It pauses after each child."""
        while True:
            yield from self._found()
            while self._population.stalled < schedule.PATIENCE * self._population.size:
                self._population.stalled += 1
                self._breed()
                if (self._population.stalled + 1) % schedule.MEETING_INTERVAL == 0:
                    self._meet(self._around.strangers())
                yield
            self._meet(self._around.strangers() + self._best_of_earlier_populations())
            self._population = Population(min(self._population.length * schedule.LENGTHENING, schedule.MOST_SWEEPS))

    def _found(self) -> Iterator[None]:
        """Anneal once in each style, and again in the best of them. A long run then fills the population."""
        styles = self._founding_styles()
        for style in styles:
            self._from_scratch(style, schedule.FOUNDER_SHARE)
            yield
        self._from_scratch(self._population.members[0].style, schedule.SCRATCH_SHARE)
        yield
        self._population.size = self._fitting_size()
        if self._has_many_children:
            for _ in range(len(styles) + 1, self._population.size):
                self._from_scratch(self._next_style(), schedule.SCRATCH_SHARE)
                yield

    def _fitting_size(self) -> int:
        """On sparse flows, a longer run does better with more plans."""
        if not (self._level.is_sparse and self._has_many_children):
            return schedule.POPULATION
        size = schedule.MEMBERS_PER_ROOT * math.sqrt(self.annealer.sweeps_in_run / self._population.length)
        return int(min(max(size, schedule.POPULATION), schedule.MOST_POPULATION))

    def _founding_styles(self) -> list[Style]:
        if not self._around.sketcher:
            return [PLAIN, self._together]
        return [SKETCHED, self._together] if self._level.graph else [SKETCHED, PLAIN, self._together]

    @property
    def _has_many_children(self) -> bool:
        return not self._level.graph and self.annealer.sweeps_in_run >= schedule.ROOMY_RUN * self._population.length

    def _breed(self) -> None:
        """Make one child, in a way that is drawn at random."""
        chances = self._chances()
        parent = self._population.pick(self._random)
        ways: list[tuple[float, Callable[[], None]]] = [
            (chances.scratch, lambda: self._from_scratch(self._next_style(), schedule.SCRATCH_SHARE)),
            (chances.reheat, lambda: self._reheat(parent)),
            (chances.regrowth, self._regrow),
            (chances.crossover, lambda: self._cross(parent, self._any_mate(parent))),
        ]
        ends = np.cumsum([chance for chance, _ in ways])
        _, way = ways[np.searchsorted(ends, self._random.random() * ends[-1], "right")]
        way()

    def _chances(self) -> Chances:
        """A regrowth gets likelier with each child that brings no progress."""
        many = schedule.MANY_SPARSE if self._level.is_sparse else schedule.MANY_DENSE
        usual = many if self._has_many_children else schedule.FEW
        urge = 1 + (self._population.stalled / schedule.REGROWTH_STALL) ** 2
        can_regrow = self._parts.regrowth and self._periods > 1
        return usual._replace(
            regrowth=usual.regrowth * urge if can_regrow else 0,
            crossover=usual.crossover if self._parts.crossover else 0,
        )

    def _any_mate(self, mother: Member) -> Array:
        others = [member for member in self._population.members if member is not mother] or [mother]
        return others[self._random.integers(len(others))].plan

    def _meet(self, strangers: list[Array]) -> None:
        """Join paths with the plans of other threads or populations, and cross the best member with each."""
        for plan in strangers:
            self._join_paths([self._population.members[0].plan, plan[: self._periods]])
            if self._parts.crossover:
                self._cross(self._population.members[0], plan[: self._periods])

    def _best_of_earlier_populations(self) -> list[Array]:
        return [self.best.plan] if self.best and self.best not in self._population.members else []

    def _from_scratch(self, style: Style, share: float) -> None:
        if style.sketched and self._around.sketcher:
            share = min(share, schedule.SKETCH_SHARE)
            plan = self._around.sketcher.plan(self.annealer, share)
        else:
            plan = random_resting_plan(self._level.instance, self._random)
        sweeps = self._affordable(schedule.SCRATCH_LENGTH if self._has_many_children or style.sketched else 1, share)
        cooling = Cooling(
            style.heat, sweeps, style.move_weight, from_molten=not style.sketched, keeps_start=style.sketched
        )
        self._admit(self._anneal(plan, cooling, style))

    def _reheat(self, parent: Member) -> None:
        if self._level.graph:
            region = random_region(self._level.instance, schedule.REGION_SIZES, self._random)
            cooling = replace(self._cooling_for(schedule.REGION), region=region)
        else:
            cooling = self._cooling_for(schedule.REHEAT)
            is_any = self._random.random() < schedule.ANY_HEAT_CHANCE
            heat = self._any_heat() if is_any else cooling.heat * parent.style.heat
            window = random_window(self._periods, schedule.LONGEST_WINDOW, self._random)
            cooling = replace(cooling, heat=heat, window=window)
        self._admit(self._anneal(parent.plan, cooling, parent.style))

    def _regrow(self) -> None:
        """A plan grows anew from one layout. The aim is another shape, so the best member is no likelier a source."""
        parent = self.members[self._random.integers(len(self.members))]
        child = hold(self._level.instance, parent.plan, self._random)
        cooling = replace(self._cooling_for(schedule.REGROWTH), move_weight=self._together.move_weight)
        self._admit(self._anneal(parent.plan if child is None else child, cooling, parent.style))

    def _cross(self, mother: Member, father: Array) -> None:
        if self._periods > 1 and self._random.random() < schedule.SPLICE_CHANCE:
            mate = splice
        elif self._random.random() < schedule.GRAFT_CHANCE:
            mate = graft
        else:
            mate = blend
        child = mate(self._level.instance, mother.plan, self._level.mirrors[:, father], self._random)
        cooling = self._cooling_for(schedule.CROSSOVER)
        self._admit(self._anneal(mother.plan if child is None else child, cooling, mother.style))

    def _next_style(self) -> Style:
        draw = self._random.random() - schedule.INHERIT_CHANCE
        inherited = self._population.pick(self._random).style
        if draw < 0 or self.annealer.sweeps_in_run < schedule.FEWEST_FOR_EXPERIMENTS * self._population.length:
            return inherited
        styles = self._founding_styles()
        is_founding = draw < schedule.FOUNDING_STYLE_CHANCE
        return styles[self._random.integers(len(styles))] if is_founding else Style(self._any_heat())

    def _any_heat(self) -> float:
        """Where flows differ by orders of magnitude, heavy departments freeze far above the critical temperature."""
        hottest = self.annealer.molten / self.annealer.critical / schedule.ANY_HEAT_BELOW_MOLTEN
        return float(max(hottest, 1) ** self._random.random())

    def _cooling_for(self, child: Child) -> Cooling:
        heat = child.heat * math.exp(self._random.normal(0, child.scatter))
        style = self._together if self._random.random() < schedule.TOGETHER_CHANCE else PLAIN
        return Cooling(heat, self._affordable(child.length, schedule.CHILD_SHARE), style.move_weight)

    def _affordable(self, length: float, share: float) -> int:
        return self.annealer.affordable(length * self._population.length, share)

    def _anneal(self, plan: Array, cooling: Cooling, style: Style) -> Member:
        is_penalized = self._parts.penalties and self.annealer.has_rules
        if is_penalized and self._population.members:
            is_penalized = self._random.random() > schedule.STRICT_CHANCE
        self.annealer.cool(plan, replace(cooling, penalized=is_penalized))
        return Member(self.annealer.best_cost, self.annealer.best_plan, style)

    def _admit(self, child: Member) -> None:
        rivals = [member.plan for member in self._population.members[: schedule.PLANS_IN_PATH]]
        if self._insert(child) or child.cost not in self.costs:
            self._join_paths([child.plan, *rivals])

    def _join_paths(self, plans: list[Array]) -> None:
        """Find the cheapest plan made of these plans' layouts, and take it in if it beats every member."""
        if self._periods == 1 or len(plans) == 1 or not self._parts.paths:
            return
        path = recombine(self._level.plant, plans, self._level.mirrors)
        leader = self._population.members[0]
        if path and path.cost < leader.cost * (1 - self.annealer.precision):
            self._insert(self._anneal(path.plan, Cooling(schedule.PATH_HEAT, schedule.PATH_SWEEPS), leader.style))

    def _insert(self, child: Member) -> bool:
        margin = self.annealer.precision * child.cost
        if child.cost < self.best_cost - margin:
            self.best = child
        if child.cost <= self.best_cost + margin:
            self._around.report(child.cost, child.plan)
        return self._population.insert(child, margin)
