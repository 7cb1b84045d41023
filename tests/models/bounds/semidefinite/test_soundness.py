"""Neither the bound nor the checker may pass the dynamic program's optimum, whatever the certificate holds."""

from contextlib import suppress

import numpy as np
import pytest

import dflp
from dflp.data.generators import small_instance
from dflp.models.bounds.semidefinite.certificate import certificate_of
from dflp.validation.check_certificate import UnfitError
from tests.models.bounds.semidefinite.relaxing import certificate, checked, highest, iterated, view_of
from tests.support import slow_but

pytestmark = pytest.mark.filterwarnings("error")


def damaged(arrays, random):
    """Copies with one kind of array changed, as by accident or by someone who wants a higher bound."""
    changes = [
        lambda array: array * 2,
        lambda array: array // 2,
        lambda array: -array,
        lambda array: 0 * array,
        lambda array: array + random.integers(0, 3, array.shape),
        lambda array: array + (random.random(array.shape) < 0.05) * 2**40,
        lambda array: array * 2**22,
        lambda array: random.permutation(array) if array.ndim else array * 0.999,
    ]
    for kind in ("G", "L", "corners", "signs", "weights", "prices", "scale"):
        for change in random.choice(changes, 2, replace=False):
            yield {name: change(array * 1) if name.startswith(kind) else array for name, array in arrays.items()}
    yield {name: array for name, array in arrays.items() if name != "G0"}


def another(instance, random):
    """An instance of the same size, with dearer flows and moves, and no rules."""
    flows = instance.flows[::-1] * random.random(instance.flows.shape) * 3
    return dflp.Instance(flows, instance.distances * 1.0, instance.move_costs * 3.0)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", slow_but(range(40), range(500)))
def test_no_bound_and_no_certificate_passes_the_optimum(seed):
    instance = small_instance(seed, (2, 7), mixed=seed % 3 == 2)
    optimum = dflp.solve(instance, "dp").cost
    found = iterated(instance, 60)
    best = highest(found)
    assert best.bound <= optimum

    arrays = certificate_of(view_of(instance), [best])
    assert best.bound - 1e-3 * optimum <= checked(instance, arrays) <= optimum

    random = np.random.default_rng(seed)
    assert checked(instance, certificate(another(instance, random), 20)) <= optimum
    accepted = []
    for copy in damaged(arrays, random):
        with suppress(UnfitError, IndexError):
            accepted.append(checked(instance, copy))
    assert max(accepted) <= optimum
