"""Simulated annealing of rectangles and aisles together.

The cost is that of annealing with overlap, plus the detours, the fees of the own aisles, and each department's fault
at its price. That price rises while the department stands on an aisle or at none, and falls otherwise.
"""

import numpy as np

from dflp.heuristics.halls.aisles.access import all_detours
from dflp.heuristics.halls.aisles.department_steps import department_step
from dflp.heuristics.halls.aisles.network import area_on_barriers, copy_aisles
from dflp.heuristics.halls.aisles.network_steps import network_step
from dflp.heuristics.halls.aisles.state import AISLES, AisleProblem, AisleState, Plant, aisle_at
from dflp.heuristics.halls.overlap_costs import count_spending
from dflp.heuristics.halls.overlap_prices import adapt_prices, adapted, note_if_clear
from dflp.heuristics.halls.overlap_state import OverlapProblem, OverlapState, Stage
from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import peek, poke
from dflp.kernels.references import by_reference
from dflp.kernels.rng import uniform


@Kernel
def anneal_with_aisles(
    rectangles: OverlapProblem, roads: AisleProblem, boxes: OverlapState, aisles: AisleState, stage: Stage, steps: int
) -> None:
    """Each call first finds the doors anew, since the caller may have changed the boxes, the aisles or the stage."""
    plant = by_reference((rectangles, roads, boxes, aisles))
    state = plant[2]
    countdown = state.countdown[0]
    for step in range(steps):
        draw = uniform(state.random)
        if not step or draw < roads.stage.bay_share + roads.stage.aisle_share:
            network_step(plant, stage.temperature, draw < roads.stage.bay_share, not step)
        if not countdown:
            countdown = state.interval[0]
            _adapt(plant, stage)
        department_step(plant, stage.temperature)
        countdown -= 1
    state.countdown[0] = countdown


@inlined
def _adapt(plant: Plant, stage: Stage) -> None:
    """Adapt all prices, and keep the plan with its network if it is the cheapest clear one."""
    problem, roads, state, network = plant
    lowest = stage.lowest_price * state.strictness[0]
    on_barriers = np.float32(0)
    for number in range(roads.given, network.counts[AISLES]):
        on_barriers += area_on_barriers(roads, aisle_at(network, number))
    floor = lowest * roads.barrier_stiffness
    network.barrier_price[0] = adapted(network.barrier_price[0], on_barriers > stage.leeway, floor)

    all_faults = on_barriers
    worst = on_barriers
    for period in range(len(network.faults)):
        for i in range(len(problem.gaps)):
            fault = peek(network.faults, (period, i))
            floor = lowest * peek(roads.stiffness, (i,))
            poke(network.prices, (period, i), adapted(peek(network.prices, (period, i)), fault > stage.leeway, floor))
            all_faults += fault
            worst = max(worst, fault)

    count_spending(problem, state)
    handling = adapt_prices(problem, state, stage, all_faults)
    is_clear = handling < np.inf and worst <= problem.overlap_tolerance
    if is_clear and note_if_clear(problem, state, handling + all_detours(plant)):
        copy_aisles(network.aisles, network.clear_aisles)
