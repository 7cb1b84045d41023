"""The paper's steps in plain Python. It prices every neighbour in full, and keeps its memories by department."""

from collections import Counter
from itertools import combinations

from dflp.validation.reference import Reference


class PaperTabu:
    def __init__(self, instance, plan, options):
        self.instance = instance
        self.options = options
        self.price = Reference(instance).price
        spare = [sorted(set(range(instance.n_locations)) - set(layout)) for layout in plan]
        self.plan = [[*layout, *empty] for layout, empty in zip(plan, spare, strict=True)]  # with dummy departments
        self.cost = self.best = self.price(plan)
        self.tenure = options.tenure_min if options.dynamic_tenure else (options.tenure_min + options.tenure_max) / 2
        self.iteration = 0
        self.free_from = Counter()
        self.count = Counter()
        self.seen = set()

    def neighbours(self):
        """In the kernel's order, which settles ties: by period, then by the two locations."""
        departments = self.instance.n_departments
        for t, layout in enumerate(self.plan):
            for u, v in combinations(range(len(layout)), 2):
                i, k = sorted((layout.index(u), layout.index(v)))
                plan = [list(row) for row in self.plan]
                plan[t][i], plan[t][k] = plan[t][k], plan[t][i]
                if i < departments and (cost := self.price([row[:departments] for row in plan])) is not None:
                    yield (t, i, k), plan, cost

    def rank(self, neighbour):
        move, _, cost = neighbour
        is_penalized = self.options.penalty and cost >= self.cost
        return cost - self.cost + (self.options.penalty_weight * self.count[move] if is_penalized else 0)

    def step(self):
        neighbours = list(self.neighbours())
        admissible = [
            entry for entry in neighbours if self.free_from[entry[0]] <= self.iteration or entry[2] < self.best
        ]
        if admissible:
            move, plan, cost = min(admissible, key=self.rank)
            self.seen.add("aspiration" if self.free_from[move] > self.iteration else "free")
        else:
            move, plan, cost = min(neighbours, key=lambda entry: self.free_from[entry[0]])
            self.seen.add("all tabu")
        if self.options.dynamic_tenure:
            self.update_tenure(100 * (self.cost - cost) / self.cost if self.cost else 0)
        self.iteration += 1
        self.free_from[move] = self.iteration + int(self.tenure)
        self.count[move] += 1
        self.plan = plan
        self.cost = cost
        self.best = min(self.best, cost)

    def update_tenure(self, reduction):
        options = self.options
        if reduction < 0:
            self.seen.add("row 1")
        elif reduction < options.alpha:
            self.tenure = options.tenure_min + (options.tenure_max - options.tenure_min) * reduction / options.alpha
            self.seen.add("row 2")
        elif reduction < options.beta:
            self.tenure = options.tenure_max
            self.seen.add("row 3")
        else:
            self.tenure = 2 * self.instance.n_departments * self.instance.n_periods
            self.seen.add("row 4")
