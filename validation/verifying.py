"""`verify`: hands an instance and a certificate to the checker, which shares no code with the solvers."""

import os
import time

import numpy as np

from dflp.files.instance_json import instance_to_json
from dflp.problem.checks import file_path
from dflp.problem.errors import InputError, cause_of
from dflp.problem.kinds import EitherInstance
from dflp.problem.plant import require_instance
from dflp.solving.kinds import SOLVING
from dflp.solving.solver import Bound
from dflp.validation.check_certificate import UnfitError, lower_bound


def verify(instance: EitherInstance, certificate: str | os.PathLike[str]) -> Bound:
    """Find the lower bound that a certificate proves for an instance, in exact integers.

    Nothing in the file is trusted. If it is damaged, or of another instance, it is refused or proves a weaker bound.

    Parameters
    ----------
    instance
        An `Instance`.
    certificate
        A file that `bound` wrote.

    Returns
    -------
    Bound
        The bound, and the time that the check took. It has no plan.

    Raises
    ------
    InputError
        If the file is no certificate, or does not fit the instance's size; or if the instance is a hall.
    TooLargeError
        If the instance is too large for a certificate.
    """
    require_instance(instance)
    SOLVING.of(instance).check_certificate(instance)
    path = file_path("certificate", certificate)
    plant = instance_to_json(instance)
    started = time.perf_counter()
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    try:
        with file, np.load(file, allow_pickle=False) as archive:
            bound = lower_bound(plant, archive)
    except UnfitError as error:
        raise InputError(f"{path}: proves nothing for this instance: {error}") from None
    except MemoryError as error:
        raise InputError(f"{path}: cannot be checked: {cause_of(error)}") from None
    except Exception:  # A foreign or damaged archive fails in many ways.
        raise InputError(f"{path}: is not a certificate of dflp, or is damaged") from None
    return Bound(bound, "semidefinite", time.perf_counter() - started)
