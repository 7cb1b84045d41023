"""The Pyomo models, for users who want to read, extend or export them."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from dflp.files.atomic import write_file
from dflp.methods import PROOF_SECONDS
from dflp.models.linear import linear_model, linearized
from dflp.models.mip import solve_linear_model
from dflp.models.quadratic import Model, quadratic_model
from dflp.models.sizes import choose_formulation
from dflp.problem import checks
from dflp.problem.cost import require_instance
from dflp.problem.errors import InputError, brief
from dflp.problem.instance import Instance
from dflp.problem.options import FORMULATIONS
from dflp.problem.result import Result
from dflp.problem.run import Run, Stopping, check_time
from dflp.solver import supervised_result, thread_count
from dflp.supervisor import Supervisor


def build_model(instance: Instance, formulation: str = "quadratic") -> Model:
    """The paper's model ('quadratic') or an exact linearization ('rlt', 'compact' or 'auto'), as a Pyomo model.

    `model.X[i, j, t]` is 1 when department i stands at location j in period t. No symmetry is broken,
    so constraints may be added freely.
    """
    require_instance(instance)
    if formulation not in (known := ("quadratic", *FORMULATIONS)):
        raise InputError(f"formulation must be one of {', '.join(known)}, not {brief(formulation)}")
    formulation = choose_formulation(instance, formulation)
    model = quadratic_model(instance) if formulation == "quadratic" else linear_model(instance, formulation)
    model.dflp_origin = _Origin(instance, formulation, model.cost.expr)
    return model


class _Origin:
    def __init__(self, instance: Instance, formulation: str, objective: Any) -> None:
        self.instance, self.formulation, self.objective = instance, formulation, objective


def solve_model(model: Model, *, time_limit: float = PROOF_SECONDS, threads: int | None = None) -> Result:
    """Solve a model of `build_model` with HiGHS, under the linear constraints that were added to it.

    The status and the bound then speak of the plans that meet those constraints.
    """
    origin = getattr(model, "dflp_origin", None)
    if not isinstance(origin, _Origin):
        raise InputError("solve_model needs a model made by build_model")
    if not (model.cost.active and model.cost.is_minimizing() and model.cost.expr is origin.objective):
        raise InputError("the model's objective was changed; solve such a model with a Pyomo solver directly")
    run = Run(
        origin.instance, Stopping(checks.amount("time_limit", time_limit, positive=True)), threads=thread_count(threads)
    )
    run.method, run.settings = "mip", {"method": "mip", "time_limit": time_limit, "own_constraints": True}
    run.discard_plan()

    def method(_: Run) -> None:
        if origin.formulation == "quadratic":
            formulation = choose_formulation(origin.instance, "auto")
            solve_linear_model(run, linearized(model, origin.instance, formulation, partial(check_time, run)))
        else:
            solve_linear_model(run, model)

    return supervised_result(Supervisor([lambda: run], method, 1), None)


def export_model(instance: Instance, path: Path, formulation: str) -> None:
    kind = path.suffix.lower()
    if kind not in (".lp", ".mps"):
        raise InputError(f"{path}: the name must end in .lp or .mps")
    model = build_model(instance, formulation)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{kind}")
        model.write(str(draft), io_options={"symbolic_solver_labels": True})
        write_file(path, draft.read_bytes())
