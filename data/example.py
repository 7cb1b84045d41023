"""`example`: an invented bicycle works, whose range shifts from steel town bikes to electric and cargo bikes."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.instance import Instance

PERIODS = ("2027", "2028", "2029", "2030")
# These are a cell's width and height.
CELL_METRES = (15, 12)
TODAY = (
    ("Receiving", "Tube cutting", "Welding", "Heat treat"),
    ("Machining", "Wheel build", "Assembly", "Paint shop"),
    ("Battery pack", "Test bench", "Packing", "Shipping"),
)
MOVE_COSTS = {
    "Receiving": 0,
    "Tube cutting": 9000,
    "Machining": 21000,
    "Welding": 16000,
    "Heat treat": 45000,
    "Paint shop": 90000,
    "Wheel build": 4000,
    "Battery pack": 7000,
    "Assembly": 12000,
    "Test bench": 6000,
    "Packing": 3000,
    "Shipping": 0,
}
# These stand at the loading docks.
PINNED = ("Receiving", "Shipping")
_FRAME = ("Receiving", "Tube cutting", "Welding")
_FINISH = ("Assembly", "Packing", "Shipping")
# Each product's route, and its pallet loads in each year. Carrying a load one metre costs one unit.
PRODUCTS = {
    "Steel town bike": ((*_FRAME, "Paint shop", *_FINISH), (2400, 1500, 600, 100)),
    "Alloy road bike": ((*_FRAME, "Heat treat", "Paint shop", *_FINISH), (900, 900, 600, 300)),
    "Wheel set": (("Receiving", "Wheel build", "Assembly"), (1400, 1300, 900, 400)),
    "E-bike drive": (
        ("Receiving", "Battery pack", "Assembly", "Test bench", "Packing", "Shipping"),
        (100, 900, 2600, 3400),
    ),
    "Cargo frame": (
        ("Receiving", "Tube cutting", "Machining", "Welding", "Paint shop", "Assembly"),
        (0, 200, 700, 1900),
    ),
    "Spare battery": (("Receiving", "Battery pack", "Test bench", "Packing", "Shipping"), (0, 200, 900, 1800)),
}


def example() -> Instance:
    names = list(MOVE_COSTS)
    today = [name for row in TODAY for name in row]
    return Instance(
        routed_flows(names, len(PERIODS), PRODUCTS.values()),
        move_costs=list(MOVE_COSTS.values()),
        floor={"rows": len(TODAY), "columns": len(TODAY[0]), "cell_size": CELL_METRES},
        initial_layout=[today.index(name) for name in names],
        allowed={name: [today.index(name)] for name in PINNED},
        name="Bicycle works (example)",
        departments=names,
        periods=PERIODS,
    )


def routed_flows(names: list[str], periods: int, products: Iterable[tuple[Sequence[str], Sequence[int]]]) -> Array:
    """The flows that follow from each product's route, and from its loads in each period."""
    flows = np.zeros((periods, len(names), len(names)), dtype=np.int64)
    for route, loads in products:
        for source, sink in pairwise(route):
            flows[:, names.index(source), names.index(sink)] += loads
    return flows
