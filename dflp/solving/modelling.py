"""The Pyomo models, for users who want to read, extend or export them."""

import tempfile
from pathlib import Path

import numpy as np

from dflp.files.raw.atomic import write_file
from dflp.models.mip.branching import Branching
from dflp.models.mip.extended import Origin, check_changes, load_values, parts_of_extended
from dflp.models.mip.linear import linear_model
from dflp.models.mip.program import compile_program, using_pyomo
from dflp.models.mip.quadratic import Model, quadratic_model
from dflp.models.rectangles.model import HallModel
from dflp.models.sizes import check_hall_model_size, choose_formulation
from dflp.problem import checks
from dflp.problem.equal_areas import EqualAreas
from dflp.problem.errors import InputError, UnsuitedError, brief
from dflp.problem.instance import Instance
from dflp.problem.kinds import EitherInstance
from dflp.problem.options import FORMULATIONS
from dflp.problem.plant import require_instance
from dflp.problem.rectangles.instance import HallInstance
from dflp.problem.result import Interrupted, Result
from dflp.running.run import Run, Stopping
from dflp.solving.methods import PROOF_SECONDS
from dflp.solving.solver import supervised_result, thread_count
from dflp.solving.supervisor import Supervisor


def build_model(instance: EitherInstance, formulation: str = "quadratic") -> Model:
    """The paper's model ('quadratic') or an exact linearization ('rlt', 'compact' or 'auto'), as a Pyomo model.

    `model.X[i, j, t]` is 1 when department i stands at location j in period t. No symmetry is broken,
    so constraints may be added freely. A hall has one model, which docs/halls.md describes.
    """
    require_instance(instance)
    if formulation not in (known := ("quadratic", *FORMULATIONS)):
        raise InputError(f"formulation must be one of {', '.join(known)}, not {brief(formulation)}")
    if isinstance(instance, HallInstance):
        check_hall_model_size(instance, "auto" if formulation == "quadratic" else formulation)
        with using_pyomo():
            model = HallModel(instance).model
        model.dflp_origin = instance
        return model
    formulation = choose_formulation(instance, formulation)
    with using_pyomo():
        model = quadratic_model(instance) if formulation == "quadratic" else linear_model(instance, formulation)
    model.dflp_origin = Origin.of(model, instance, formulation)
    return model


def solve_model(model: Model, *, time_limit: float = PROOF_SECONDS, threads: int | None = None) -> Result:
    """Solve a model of `build_model` with HiGHS, under the linear constraints that were added to it.

    The status and the bound then speak of the plans that meet those constraints. The plan is checked against
    the model as written, and its variables take their values. `TimeLimitError` means that no plan was found in time.
    """
    origin = getattr(model, "dflp_origin", None)
    if isinstance(origin, HallInstance):
        raise UnsuitedError(
            "solve_model is for equal locations; solve a hall by solve(instance, 'mip'), "
            "or hand your own model of it to any of Pyomo's solvers"
        )
    if not isinstance(origin, Origin):
        raise InputError("solve_model needs a model made by build_model")
    check_changes(model, origin)
    seconds = checks.amount("time_limit", time_limit, positive=True)
    run = Run(EqualAreas(origin.instance), Stopping(seconds), threads=thread_count(threads))
    run.method = "mip"
    run.settings = {"method": "mip", "time_limit": seconds, "own_constraints": True}
    run.best.discard_plan()
    branching: Branching

    def method(_: Run[Instance]) -> None:
        nonlocal branching
        with using_pyomo(run.check_time):
            parts = parts_of_extended(model, origin, run.check_time)
            branching = Branching(run, compile_program(parts, run.check_time))
        branching.solve()

    def loaded(result: Result) -> Result:
        load_values(model, origin, branching.program, branching.values_of(np.array(result.layouts, dtype=np.int64)))
        return result

    try:
        return loaded(supervised_result(Supervisor([lambda: run], method, 1), None))
    except Interrupted as interruption:
        loaded(interruption.result)
        raise


def export_model(instance: EitherInstance, path: Path, formulation: str) -> None:
    kind = path.suffix.lower()
    if kind not in (".lp", ".mps"):
        raise InputError(f"{path}: the name must end in .lp or .mps")
    model = build_model(instance, formulation)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{kind}")
        # An MPS file minimizes unless it says otherwise, and GLPK refuses the section that would say so.
        options = {"skip_objective_sense": True} if kind == ".mps" else {}
        model.write(str(draft), io_options={"symbolic_solver_labels": True, **options})
        write_file(path, draft.read_bytes())
