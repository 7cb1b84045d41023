"""What runs in HiGHS's process. It imports nothing of dflp's, to start quickly."""

from collections.abc import Callable
from typing import Any


def _load(highspy: Any, program: dict[str, Any]) -> Any:
    highs = highspy.Highs()
    for option, value in {"output_flag": False, **program["options"]}.items():
        if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses the option {option} = {value}")
    columns = len(program["costs"])
    integers = program["integers"]
    row_lows, row_highs = program["row_bounds"]
    starts, indices, values = program["rows"]
    statuses = [
        highs.addVars(columns, *program["column_bounds"]),
        highs.changeColsCost(columns, range(columns), program["costs"]),
        highs.changeColsIntegrality(len(integers), integers, [1] * len(integers)),
        highs.addRows(len(row_lows), row_lows, row_highs, len(values), starts, indices, values),
    ]
    if highspy.HighsStatus.kError in statuses:
        raise RuntimeError("HiGHS refuses the model")
    if program["start"] is not None:
        start_columns, start_values = program["start"]
        highs.setSolution(len(start_columns), start_columns, start_values)
    return highs


def solve_program(send: Callable[[str, Any], None], program: dict[str, Any]) -> str:
    """Sends solutions and bounds, and returns the status."""
    import highspy

    highs = _load(highspy, program)
    bounds = [float("-inf")]

    def report_bound(event: Any) -> None:
        if event.data_out.mip_dual_bound > bounds[0]:
            bounds[0] = event.data_out.mip_dual_bound
            send("bound", (bounds[0], event.data_out.mip_node_count))

    highs.cbMipInterrupt += report_bound
    highs.cbMipImprovingSolution += lambda event: send("solution", event.data_out.mip_solution)
    highs.run()
    info = highs.getInfo()
    status = highs.getModelStatus().name
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        send("solution", highs.getSolution().col_value)
    if status in ("kOptimal", "kSolutionLimit"):
        send("bound", (info.mip_dual_bound, info.mip_node_count))
    return str(status)
