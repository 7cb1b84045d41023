"""The Pyomo models, for users who want to read, extend or export them."""

import tempfile
from pathlib import Path

import numpy as np

from dflp.files.raw.atomic import write_file
from dflp.models.mip.branching import Branching
from dflp.models.mip.extended import Origin, check_changes, load_values, parts_of_extended
from dflp.models.mip.program import compile_program, using_pyomo
from dflp.models.mip.quadratic import Model
from dflp.problem import checks
from dflp.problem.equal_areas import EqualAreas
from dflp.problem.errors import InputError, UnsuitedError, brief
from dflp.problem.instance import Instance
from dflp.problem.kinds import EitherInstance
from dflp.problem.options import FORMULATIONS
from dflp.problem.plant import require_instance
from dflp.problem.result import Interrupted, Result
from dflp.running.run import Run, Stopping
from dflp.solving.kinds import SOLVING
from dflp.solving.methods import PROOF_SECONDS
from dflp.solving.solver import supervised_result, thread_count
from dflp.solving.supervisor import Supervisor


def build_model(instance: EitherInstance, formulation: str = "quadratic") -> Model:
    """Build the paper's model, or an exact linearization of it, in Pyomo.

    `model.X[i, j, t]` is 1 when department i stands at location j in period t. No symmetry is broken, so you may add
    any constraints. docs/exact.md describes these models, and docs/halls.md the one model of a hall.

    Parameters
    ----------
    instance
        An `Instance` or a `HallInstance`.
    formulation
        'quadratic' is the paper's model. 'rlt' and 'compact' are linear, and 'auto' picks one of those two by size.
        For a hall, leave it out or give 'auto'.

    Returns
    -------
    pyomo.environ.ConcreteModel
        A model for `solve_model`, or for any of Pyomo's solvers.

    Raises
    ------
    InputError
        If the formulation is unknown, or does not apply to a hall.
    TooLargeError
        If the model would be past the limit on its size.
    """
    require_instance(instance)
    known = ("quadratic", *FORMULATIONS)
    if formulation not in known:
        raise InputError(f"formulation must be one of {', '.join(known)}, not {brief(formulation)}")
    return SOLVING.of(instance).build_model(instance, formulation)


def solve_model(model: Model, *, time_limit: float = PROOF_SECONDS, threads: int | None = None) -> Result:
    """Solve a model of `build_model` with HiGHS, under the linear constraints that were added to it.

    The plan is checked against the model as written, and the model's variables take their values.

    Parameters
    ----------
    model
        A model of equal locations from `build_model`, with any further variables and linear constraints.
    time_limit
        In seconds.
    threads
        By default, one for each core.

    Returns
    -------
    Result
        Its status and its bound speak of the plans that meet the added constraints.

    Raises
    ------
    InputError
        If the model is a hall's, is not from `build_model`, or was changed in a way that dflp cannot follow.
    InfeasibleError
        If no plan meets the constraints.
    TimeLimitError
        If no plan was found in time.
    Interrupted
        On Ctrl-C. It holds the best plan so far.
    """
    if refusal := getattr(model, "dflp_refusal", None):
        raise UnsuitedError(refusal)
    origin = getattr(model, "dflp_origin", None)
    if not isinstance(origin, Origin):
        raise InputError("solve_model needs a model made by build_model")
    check_changes(model, origin)
    seconds = checks.amount("time_limit", time_limit, positive=True)
    run = Run(EqualAreas(origin.instance), Stopping(seconds), threads=thread_count(threads))
    run.method = "mip"
    run.settings = {"method": "mip", "time_limit": seconds}
    run.notes.own_constraints = True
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
