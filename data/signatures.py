"""A digest by which a user's copy of a published instance can be told from other figures. No solver sees it."""

import hashlib

import numpy as np

from dflp.files.kinds import FILING
from dflp.problem.kinds import EitherInstance


def signature(instance: EitherInstance) -> str:
    """It stays the same in any format, and however the departments and the locations are numbered."""
    parts = FILING.of(instance).signature_parts(instance)
    has_rules = instance.initial_layout is not None or instance.budget is not None or bool(instance.apart)
    digest = hashlib.sha256(bytes([has_rules]))
    for part in parts:
        # Single precision forgives a copy's rounding, and adding 0 turns -0.0 into 0.0.
        rows = np.asarray(part, dtype="<f4") + 0
        digest.update(rows[np.lexsort(rows.T)].tobytes())
    return digest.hexdigest()[:12]
