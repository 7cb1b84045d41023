"""Mirror images: renumberings of the locations that change no cost."""

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.instance import Instance, allowed_mask

# A square grid has 8 mirror images. Many more would only slow the code that tries them all.
_MOST_MIRRORS = 16
# The search for them is cut short, since a floor with all distances alike has M! of them.
_MOST_STEPS = 200


def floor_mirrors(instance: Instance, distances: Array | None = None) -> Array:
    """K x M maps that keep every distance and restriction, the identity first. The list may be incomplete.

    `distances` stands in for the instance's own.
    """
    distances = instance.distances if distances is None else distances
    allowed = allowed_mask(instance)
    size = instance.n_locations
    # A location can only map to one with the same distances and the same allowed departments.
    profile = np.hstack([np.sort(distances), np.sort(distances.T), np.diag(distances)[:, None], allowed.T])
    kinds: dict[bytes, int] = {}
    kind = np.array([kinds.setdefault(row.tobytes(), len(kinds)) for row in profile])
    found = [np.arange(size)]
    # This is a depth-first search. Each entry is M x M, and marks the images that each location may still have.
    stack = [kind[:, None] == kind]
    for _ in range(_MOST_STEPS):
        if not stack or len(found) == _MOST_MIRRORS:
            break
        images = stack.pop()
        choices = images.sum(axis=1)
        if (choices == 1).all():
            mirror = images.argmax(axis=1)
            if _keeps(distances, mirror) and (mirror != found[0]).any():
                found.append(mirror)
        elif choices.all() and len(stack) < 64:
            location = int(np.argmax(choices > 1))
            stack += [_fix(distances, images, location, to) for to in np.flatnonzero(images[location])[:8]]
    return np.array(found)


def _fix(distances: Array, images: Array, location: int, image: int) -> Array:
    """The images that remain once `location` maps to `image`."""
    remaining: Array = images & (distances[location][:, None] == distances[image])
    remaining &= distances[:, location][:, None] == distances[:, image]
    remaining[location] = False
    remaining[:, image] = False
    remaining[location, image] = True
    return remaining


def _keeps(table: Array, mirror: Array) -> bool:
    return len(set(mirror.tolist())) == len(mirror) and np.array_equal(table[..., mirror[:, None], mirror], table)


def keeps_rules_and_moves(instance: Instance, mirror: Array) -> bool:
    """Whether a map of the floor keeps the restrictions and the cost of every move."""
    allowed = allowed_mask(instance)
    table = instance.move_cost_table
    return np.array_equal(allowed[:, mirror], allowed) and (table is None or _keeps(table, mirror))


def instance_mirrors(instance: Instance, distances: Array | None = None) -> Array:
    """The floor's mirrors that turn every plan into one of the same cost."""
    initial = instance.initial_layout
    mirrors = [mirror for mirror in floor_mirrors(instance, distances) if keeps_rules_and_moves(instance, mirror)]
    return np.array([mirror for mirror in mirrors if initial is None or (mirror[initial] == initial).all()])


def turned(instance: Instance) -> Instance | None:
    """The instance in which departments and locations have traded places, if that keeps the optimum.

    QAPLIB often gives the distances first.
    """
    is_one_layout = instance.n_periods == 1 and instance.initial_layout is None
    if is_one_layout and not (instance.allowed or instance.apart) and instance.n_departments == instance.n_locations:
        return Instance(instance.distances[None], instance.flows[0])
    return None
