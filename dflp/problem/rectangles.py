"""Lets the pickles of versions 1.1 and 1.2 open. They name the classes of a hall by these two modules."""

import sys

from dflp.problem.halls import hall, instance

sys.modules[f"{__name__}.hall"] = hall
sys.modules[f"{__name__}.instance"] = instance
