"""The figures that steer the hybrid search, by the steps of docs/methods.md.

A *heat* is a multiple of the critical temperature. A *length* is a multiple of the usual annealing's sweeps.
A *share* is the most of the whole run that one annealing may take.
"""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Parts:
    """Switches for the ablation study."""

    spans: bool = True
    move_weights: bool = True
    spreads: bool = True
    regrowth: bool = True
    crossover: bool = True
    paths: bool = True
    niches: bool = True
    penalties: bool = True
    sketches: bool = True
    near_pairs: bool = True
    tabu: bool = True


class Style(NamedTuple):
    """How to anneal from scratch. Children inherit it, so a run settles on what suits its instance."""

    heat: float
    move_weight: float = 1  # how many times over moves count while the plan takes shape
    sketched: bool = False  # it starts from a sketch, and not from chance


class Child(NamedTuple):
    heat: float
    length: float
    scatter: float = 0.35  # of the logarithm of the heat


class Chances(NamedTuple):
    """Of each way to breed, in proportion."""

    scratch: float
    reheat: float
    spread: float
    crossover: float
    regrowth: float


# The sweeps. Near pairs pay from so many locations, and from so many more for each partner that a department has.
NEAR_FROM = 60
NEAR_FROM_PER_PARTNER = 6
MOST_NEAR_STRETCH = 2.4
MOST_NEAR_SIDES = 0.15  # a flow's mean length on its map: in cells, or else in floor sides
SWEEPS_PER_DEPARTMENT = 25
NEAR_SWEEPS = 1500  # of the usual annealing

# Calibrating. Plans of every kind take their shape where about this part of the departments climbs in each sweep.
CLIMB_RATE = 0.12
CLIMB_RATE_PER_DEPARTMENT = 0.002
NEAR_CLIMB_RATE = 0.2
DESCENT_SWEEPS = 3
NEAR_DESCENT_SWEEPS = 20
PROBE_PLACES = 1500  # a probe sweeps this many departments x periods
FIRST_PROBE = 40
NEAR_FIRST_PROBE = 400
LAST_PROBE = 2  # they divide the molten temperature
PROBE_STEP = 1.5

# Opening. A run that is shorter than SHORT_RUN, a length, has no time for a population.
FREE_CHILDREN = 6
FREE_PAIRS = 5_000_000  # the most that the coarse search gets before sweeps are counted
POLISH = Child(0.5, 1)
TAKE_OVER = Child(0.6, 0.15)
POLISH_SHARE = 0.1  # of a start; of the coarse search's plan
MOST_SAVING_TO_TAKE_OVER = 0.01
SHORT_RUN = 0.4
SHORT_COARSE = Child(1.3, 1)
SHORT_COARSE_SHARE = 0.25
SHORT_FINE = Child(1, 1)

# Sharing the effort, against 1 for the fine search.
LEAST_COARSE = 0.02
MOST_COARSE = 0.2
MOST_NEAR_COARSE = 2.5
TABU_AHEAD = 5
TABU_CLOSE = 0.5
TABU_BEHIND = 0.04
TABU_BEHIND_IN_ONE_PERIOD = 0.15
TABU_FROM = 16
TABU_MOST_ENTRIES = 250_000  # locations; periods x locations^2
SWAPS_PER_SWEEP = 16
TABU_TURN_SHARE = 0.01
TABU_PATIENCE = 120
LATER_TENURE = 0.7  # swaps without a better plan, for each department and period; of the usual
TABU_FROM_CHANCE = 0.15
TABU_LUCKY = 4
LUCK_STEP = 0.3  # the weight if all walks from chance keep up
AFTER_TABU = Child(0.3, 0.03)

# Sketching. An evenness is the part of the flows that count alike; the first is tried first.
SKETCH_FROM = 20
MOST_SKETCHED_PARTNERS = 8  # departments; partners of each, unless sweeps are over near pairs
EVENNESSES = (1.0, 0.5)
POSE_BIAS = 8
MOST_VIEWS = 4
SKETCH = Child(1.3, 1.5)
GROWTH = Child(0.8, 0.15)
SKETCH_SHARE = 0.2

# Founding. Dense flows do best as they are; sparse ones do better if the periods first take shape together.
PLAIN = Style(heat=1.3)
TOGETHER = Style(heat=2.0, move_weight=2)
SKETCHED = Style(heat=1.1, sketched=True)
POPULATION = 8
FOUNDER_SHARE = 0.06
SCRATCH_LENGTH = 0.6
MEMBERS_PER_ROOT = 1.15
MOST_POPULATION = 16  # on sparse flows; the root is of the run's length
INHERIT_CHANCE = 0.7
FOUNDING_STYLE_CHANCE = 0.2  # of a style; else it takes any heat
FEWEST_FOR_EXPERIMENTS = 10  # a length: in a shorter run, every style is inherited
NICHE = 0.13
NEAR_NICHE = 0.02
NICHES_END = 0.9
SHAPE_FLOWS = 2000  # they close at that part of the run

# Breeding. With near pairs, or in a run shorter than ROOMY_RUN, a length, a few good children beat many.
ROOMY_RUN = 25
FEW = Chances(0.3, 0.4, 0.1, 0.2, 0)
MANY_DENSE = Chances(0.1, 0.1, 0.1, 0.7, 0)
MANY_SPARSE = Chances(0.06, 0.07, 0.4, 0.47, 0.6)
MOST_SPARSE = 0.25  # of the flows are above 0
REHEAT = Child(0.75, 0.5)
REGION = Child(1.3, 0.4)
SPREAD = Child(1.4, 0.25)
CROSSOVER = Child(1.05, 0.45)
SCRATCH_SHARE = 0.4
CHILD_SHARE = 0.2
SPLICE_CHANCE = 0.35
GRAFT_CHANCE = 0.8  # the second of what is no splice; the rest is blended
REGROWTH = Child(1.2, 0.25, 0.12)
REGROWTH_STALL = 40  # so many children in vain double its chance
TOGETHER_CHANCE = 0.35  # that any other child's moves count as in that style
ANY_HEAT_CHANCE = 0.2
ANY_HEAT_BELOW_MOLTEN = 4
LONGEST_WINDOW = 4
REGION_SIZES = (30, 200)  # in periods; in locations
STRICT_CHANCE = 0.15  # penalties alone can miss a plan that just fits the budget
FEWEST_PENALIZED_SWEEPS = 50  # in fewer, the penalties do not settle

# Joining paths.
PLANS_IN_PATH = 6
PATH_HEAT = 0.2
PATH_SWEEPS = 16

# Meeting, and starting afresh. Both count the children since the population last improved.
MEETING_INTERVAL = 10
PATIENCE = 25  # the second for each member
LENGTHENING = 1.25
FEWEST_SWEEPS = 8
MOST_SWEEPS = 1e6
LONG_SHARE = 0.3
FEW_ANNEALINGS = 8
LONGER = 4  # where a long share holds only few annealings, they are longer
MOST_OF_REST = 0.95  # of the sweeps that are left
USUAL_PATIENCE = 200
LEAST_PATIENCE = 2000  # sweeps without a record, with no limit given: the first times T x N x M

_LEAD_IN_ABOVE_SLOW = 1.5
_STRETCH_RATIO = 1.4
_QUENCH_RATIO = 10
_QUENCH_HOTTEST = 0.5  # heats
