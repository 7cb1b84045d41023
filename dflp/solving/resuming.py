"""Ties a run to a checkpoint, so that it goes on from the plan, the bound and the proof of an earlier one."""

import logging

import numpy as np

from dflp.files.checkpoints import read_checkpoint, write_checkpoint
from dflp.files.raw.atomic import check_outputs
from dflp.problem.checks import file_path
from dflp.problem.errors import InputError
from dflp.problem.instance import Instance
from dflp.problem.result import printable
from dflp.running.proving import Arrays, Proving
from dflp.running.run import Run


def resume(run: Run[Instance], checkpoint: object) -> None:
    path = file_path("checkpoint", checkpoint)
    check_outputs([path])

    def write(stages: Arrays) -> None:
        proof = run.best.proof
        best = {"plan": run.best.plan, "bound": proof.lower_bound or 0, "method": proof.method or "none"}
        try:
            write_checkpoint(path, run.instance, {**stages, **{name: np.array(value) for name, value in best.items()}})
        except InputError as error:  # A full disk must not cost the proof.
            logging.getLogger("dflp").warning(printable(f"{error}. The run goes on without it."))

    if stored := read_checkpoint(path, run.instance):
        run.best.offer(stored["plan"])
        run.best.raise_bound(stored["bound"].item(), str(stored["method"]))
    run.proving = Proving(stored, write)
