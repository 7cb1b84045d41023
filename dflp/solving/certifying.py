"""A run of the bounds that also leaves the semidefinite bound's certificate in a file."""

import os
from typing import TYPE_CHECKING

from dflp.files.certificates import write_certificate
from dflp.files.raw.atomic import check_outputs
from dflp.models.bounds.ladder import Rungs
from dflp.models.sizes import is_provable
from dflp.problem.checks import file_path
from dflp.problem.instance import Instance
from dflp.problem.loading import loading_code
from dflp.running.run import Run
from dflp.running.setbacks import surviving
from dflp.solving import recipes

if TYPE_CHECKING:
    from dflp.models.bounds.semidefinite.admm import Multipliers

# The dynamic program goes first if it needs at most this share of the time, so that a small optimum is never missed.
_DP_SHARE = 0.2
# On a floor so small that another bound may prove the optimum, the relaxation gets at most this share.
_SHARE_BEFORE_A_PROOF = 0.5


class Certifying:
    def __init__(self, run: Run[Instance], path: object, checkpoint: str | os.PathLike[str] | None) -> None:
        """All that would prevent a certificate is found here, before any work."""
        self._path = file_path("certificate", path)
        check_outputs([self._path, file_path("checkpoint", checkpoint) if checkpoint else None])
        with run.clock.paused(), loading_code():
            from dflp.models.bounds.semidefinite.stretches import stretches_for_a_certificate

            self._stretches = stretches_for_a_certificate(run.instance, run.deadline, run.threads)
        self._found: dict[range, Multipliers] = {}

    def run_bound(self, run: Run[Instance]) -> None:
        """The relaxation comes first, and the other bounds get the time that it leaves."""
        with run.child(_DP_SHARE * run.seconds_left) as child:
            recipes.run_bound(child, rungs=Rungs.QUICK)
        share = _SHARE_BEFORE_A_PROOF if is_provable(run.instance) else 1
        with run.child(share * run.seconds_left) as child, surviving("the semidefinite bound", run.notes):
            with loading_code():
                from dflp.models.bounds.semidefinite.course import relax
            relax(child, self._stretches, [0.0] * run.instance.n_periods, keep=self._keep)
        if not (run.satisfied or run.out_of_time):
            recipes.run_bound(run, rungs=Rungs.SEARCH)

    def _keep(self, multipliers: "Multipliers") -> None:
        self._found[multipliers.periods] = multipliers

    def write(self) -> None:
        with loading_code():
            from dflp.models.bounds.semidefinite.certificate import certificate_of
        write_certificate(self._path, certificate_of(self._stretches.view, list(self._found.copy().values())))
