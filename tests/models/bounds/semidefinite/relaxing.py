"""The relaxation and its checker, for a given number of iterations and without a run."""

import io
import math

import numpy as np

from dflp.files.instance_json import instance_to_json
from dflp.models.bounds.semidefinite.admm import Relaxation
from dflp.models.bounds.semidefinite.certificate import certificate_of
from dflp.models.bounds.semidefinite.eigen import one_blas_thread
from dflp.models.bounds.semidefinite.stretches import stretches_for
from dflp.validation.check_certificate import lower_bound


def view_of(instance):
    return stretches_for(instance, math.inf, 1).view


def iterated(instance, iterations, periods=None, view=None, threads=1):
    """The multipliers of every fifth iteration."""
    plant, symmetry, _ = view or view_of(instance)
    relaxation = Relaxation(plant, symmetry, periods or range(plant.n_periods), threads, lambda: None)
    found = []
    with one_blas_thread():
        for iteration in range(1, iterations + 1):
            if iteration % 5:
                relaxation.iterate()
            else:
                found.append(relaxation.iterate_with_bound())
    return found


def highest(found):
    return max(found, key=lambda each: each.bound)


def certificate(instance, iterations):
    return certificate_of(view_of(instance), [highest(iterated(instance, iterations))])


def checked(instance, arrays):
    archive = io.BytesIO()
    np.savez(archive, **{"format": 2} | arrays)
    archive.seek(0)
    return lower_bound(instance_to_json(instance), np.load(archive))
