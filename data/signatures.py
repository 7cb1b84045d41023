"""A digest by which a user's copy of a published instance can be told from other figures. No solver sees it."""

import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np

from dflp.data import signature_parts as locations
from dflp.data.halls import signatures as halls
from dflp.problem.checks import Array
from dflp.problem.kinds import ByKind, EitherInstance

_PARTS = ByKind[Callable[[Any], list[Array]]](locations=locations.signature_parts, hall=halls.signature_parts)


def signature(instance: EitherInstance) -> str:
    """It stays the same in any format, and however the departments and the locations are numbered."""
    parts = _PARTS.of(instance)(instance)
    has_rules = instance.initial_layout is not None or instance.budget is not None or bool(instance.apart)
    digest = hashlib.sha256(bytes([has_rules]))
    for part in parts:
        # Single precision forgives a copy's rounding, and adding 0 turns -0.0 into 0.0.
        rows = np.asarray(part, dtype="<f4") + 0
        digest.update(rows[np.lexsort(rows.T)].tobytes())
    return digest.hexdigest()[:12]
