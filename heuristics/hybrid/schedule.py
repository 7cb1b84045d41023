"""The figures that steer the hybrid search, in the order of docs/methods.md. They were tuned on generated plants.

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
    regrowth: bool = True
    crossover: bool = True
    paths: bool = True
    penalties: bool = True
    sketches: bool = True
    near_pairs: bool = True
    tabu: bool = True


class Style(NamedTuple):
    """How to anneal from scratch. Children inherit it, so a run comes to use the style that suits its instance."""

    heat: float
    move_weight: float = 1  # Moves count this many times over while the plan takes shape.
    sketched: bool = False  # It starts from a sketch, and not from a random plan.


class Child(NamedTuple):
    """How to anneal one kind of child."""

    heat: float
    length: float
    scatter: float = 0.35  # This is the standard deviation of the heat's logarithm.


class Chances(NamedTuple):
    """How likely each way to breed is, relative to the others."""

    scratch: float
    reheat: float
    crossover: float
    regrowth: float


# The two kinds of sweep.

# Sweeps over near pairs pay from this many locations.
NEAR_FROM = 60
# That number rises by this much for each partner that a department exchanges material with.
NEAR_FROM_PER_PARTNER = 6
# They pay only if the flows are short on their own map: on average, at most this many cells long.
MOST_NEAR_STRETCH = 2.4
# On a large floor, the flows may also be as long as this part of its side.
MOST_NEAR_SIDES = 0.15
# The usual annealing over all pairs has this many sweeps for each department.
SWEEPS_PER_DEPARTMENT = 25
# The usual annealing over near pairs has this many sweeps.
NEAR_SWEEPS = 1500

# Calibrating.

# At the critical temperature, this part of the departments takes an uphill move in each sweep.
# Plans of every kind take their shape there.
CLIMB_RATE = 0.12
# On a large plant the part is greater: this much for each department.
CLIMB_RATE_PER_DEPARTMENT = 0.002
# This is the part for sweeps over near pairs.
NEAR_CLIMB_RATE = 0.2
# A descent to a local optimum has this many sweeps over all pairs.
DESCENT_SWEEPS = 3
# It needs this many sweeps over near pairs.
NEAR_DESCENT_SWEEPS = 20
# A probe measures the climb rate. It sweeps until it has seen this many departments, counted in every period.
PROBE_PLACES = 1500
# The first probe is this many times colder than the molten temperature.
FIRST_PROBE = 40
# With near pairs, it is this many times colder.
NEAR_FIRST_PROBE = 400
# The last probe is about this many times colder than the molten temperature.
LAST_PROBE = 2
# Each probe is hotter than the one before by this factor.
PROBE_STEP = 1.5

# Opening.

# Under an iteration limit, the coarse search gets this many children before its sweeps are counted.
FREE_CHILDREN = 6
# It gets fewer where they would price more than this many pairs of locations.
FREE_PAIRS = 5_000_000
# A given start is annealed gently, so that it keeps its shape.
POLISH = Child(heat=0.5, length=1)
# The fine search anneals a plan of the coarse search like this.
TAKE_OVER = Child(heat=0.6, length=0.15)
# The annealing of a plan from elsewhere has this share.
POLISH_SHARE = 0.1
# The fine search takes over only a coarse plan that costs at most this part more than its own best.
MOST_SAVING_TO_TAKE_OVER = 0.01
# A run below this length has no time for a population.
SHORT_RUN = 0.4
# Such a run first anneals its one layout like this.
SHORT_COARSE = Child(heat=1.3, length=1)
# That annealing has this share.
SHORT_COARSE_SHARE = 0.25
# The run then anneals the whole plan like this.
SHORT_FINE = Child(heat=1, length=1)

# Sharing the effort. Each search gets effort in proportion to its weight, and the fine search's weight is 1.

# The coarse search has at least this weight.
LEAST_COARSE = 0.02
# It has at most this weight.
MOST_COARSE = 0.2
# With near pairs it may have this weight, since the shape of the one layout decides most of the cost there.
MOST_NEAR_COARSE = 2.5
# The tabu search has this weight while it has the best plan.
TABU_AHEAD = 5
# It has this weight while its plan is as good as half of the population.
TABU_CLOSE = 0.5
# Otherwise it has this weight.
TABU_BEHIND = 0.04
# It keeps more with one period, where span swaps give annealing no advantage.
TABU_BEHIND_IN_ONE_PERIOD = 0.15
# It has this weight if all of its recent walks from random plans were as good as half of the population.
TABU_LUCKY = 4
# The latest such walk counts for this part in a moving average.
LUCK_STEP = 0.3

# The tabu search's walks.

# The tabu search takes part from this many locations.
TABU_FROM = 16
# It takes part while the periods times the square of the locations are at most this.
TABU_MOST_ENTRIES = 250_000
# This many tabu swaps count as one sweep.
SWAPS_PER_SWEEP = 16
# One turn of the tabu search has this share.
TABU_TURN_SHARE = 0.01
# A walk ends after this many swaps without a better plan, for each department and period.
TABU_PATIENCE = 120
# A walk from a member has this part of the usual tenures, so that it stays near that plan.
LATER_TENURE = 0.7
# A walk starts from a random plan with at least this chance.
TABU_FROM_CHANCE = 0.15
# A walk's best plan is annealed like this before it joins the population.
AFTER_TABU = Child(heat=0.3, length=0.03)

# Sketching.

# Plants are sketched from this many departments.
SKETCH_FROM = 20
# Unless the sweeps are over near pairs, a department may have at most this many partners on average.
MOST_SKETCHED_PARTNERS = 8
# A sketch makes one of these parts of the flows count alike. The first is tried first.
EVENNESSES = (1.0, 0.5)
# The higher this power, the likelier a sketch is to turn the map in the way that fits the floor best.
POSE_BIAS = 8
# The maps and tables of at most this many sets of flows are kept in memory.
MOST_VIEWS = 4
# A sketched layout is annealed like this.
SKETCH = Child(heat=1.3, length=1.5)
# Each further period grows from its neighbour like this.
GROWTH = Child(heat=0.8, length=0.15)
# Each annealing for a sketch has this share.
SKETCH_SHARE = 0.2

# Founding a population.

# Dense flows do best in this style.
PLAIN = Style(heat=1.3)
# Sparse flows do better if the periods first take shape together.
TOGETHER = Style(heat=2.0, move_weight=2)
# A sketch already has its shape, so it gets less heat.
SKETCHED = Style(heat=1.1, sketched=True)
# A population has this many members.
POPULATION = 8
# On sparse flows it has this many members times the square root of the run's length, if that is more.
MEMBERS_PER_ROOT = 1.15
# It never has more members than this.
MOST_POPULATION = 16
# The first annealing in each style has this share.
FOUNDER_SHARE = 0.06
# Where there will be many children, an annealing from scratch has this length.
SCRATCH_LENGTH = 0.6
# A later annealing from scratch inherits a good plan's style with this chance.
INHERIT_CHANCE = 0.7
# It takes one of the founding styles with this chance. In the remaining cases it takes a random heat.
FOUNDING_STYLE_CHANCE = 0.2
# In a run below this length, every style is inherited.
FEWEST_FOR_EXPERIMENTS = 10

# Breeding.

# A run of at least this length has room for many children.
ROOMY_RUN = 25
# In a shorter run, or with near pairs, a few good children beat many.
FEW = Chances(scratch=0.3, reheat=0.4, crossover=0.2, regrowth=0)
# These are the chances with many children on dense flows.
MANY_DENSE = Chances(scratch=0.1, reheat=0.1, crossover=0.7, regrowth=0)
# These are the chances with many children on sparse flows.
MANY_SPARSE = Chances(scratch=0.06, reheat=0.07, crossover=0.47, regrowth=0.6)
# Flows count as sparse if less than this part of them is above 0.
MOST_SPARSE = 0.25
# A few periods are reheated like this. The heat is a multiple of the parent's.
REHEAT = Child(heat=0.75, length=0.5)
# A reheat covers at most this many periods.
LONGEST_WINDOW = 4
# A reheat takes a random heat with this chance.
ANY_HEAT_CHANCE = 0.2
# A random heat is at least this many times colder than the molten temperature.
ANY_HEAT_BELOW_MOLTEN = 4
# With near pairs, a region of the floor is reheated instead, like this.
REGION = Child(heat=1.3, length=0.4)
# The number of locations in that region lies in this range.
REGION_SIZES = (30, 200)
# A regrowth is annealed like this.
REGROWTH = Child(heat=1.2, length=0.25, scatter=0.12)
# This many children without progress double the chance of a regrowth.
REGROWTH_STALL = 40
# A crossover's child is annealed like this.
CROSSOVER = Child(heat=1.05, length=0.45)
# A crossover is a splice with this chance.
SPLICE_CHANCE = 0.35
# One that is no splice is a graft with this chance, and else a blend.
GRAFT_CHANCE = 0.8
# An annealing from scratch has this share.
SCRATCH_SHARE = 0.4
# Any other child has this share.
CHILD_SHARE = 0.2
# With this chance, such a child has the move weight of the style `TOGETHER`.
TOGETHER_CHANCE = 0.35
# A child keeps the rules throughout with this chance. Penalties alone can miss a plan that just fits the budget.
STRICT_CHANCE = 0.15
# An annealing with fewer sweeps than this keeps the rules too, since its penalties would have no time to adapt.
FEWEST_PENALIZED_SWEEPS = 50

# Joining paths.

# The shortest path picks its layouts from a child and this many of the best members.
PLANS_IN_PATH = 6
# The path is then annealed at this heat.
PATH_HEAT = 0.2
# That annealing has this many sweeps.
PATH_SWEEPS = 16

# Meeting other threads, and starting afresh.

# A thread meets the others after this many children without progress.
MEETING_INTERVAL = 10
# A population is given up after this many children without progress, for each member.
PATIENCE = 25
# Each new population's annealings are longer by this factor.
LENGTHENING = 1.25

# Fitting an annealing into the run.

# An annealing has at least this many sweeps.
FEWEST_SWEEPS = 8
# A population's usual annealing has at most this many.
MOST_SWEEPS = 1e6
# A share above this one is long.
LONG_SHARE = 0.3
# If a long share holds fewer annealings than this, one longer annealing does better.
FEW_ANNEALINGS = 8
# It is longer by this factor.
LONGER = 4
# An annealing takes at most this part of the sweeps that are left.
MOST_OF_REST = 0.95

# Ending a run that has no limit.

# It ends after this many sweeps without a better plan, times the periods, the departments and the locations.
USUAL_PATIENCE = 200
# This many sweeps are added, for the smallest plants.
LEAST_PATIENCE = 2000
