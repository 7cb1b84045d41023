"""Runs HiGHS on one program, as a process of its own, so that it can be stopped at any moment.

It reads a pickled program from standard input, and writes pickled (kind, value) messages to standard
output. It imports nothing of dflp's, to start quickly.
"""

import os
import pickle
import signal
import sys
import threading
from typing import Any

import highspy
import numpy as np


def _send(kind: str, value: Any) -> None:
    sys.stdout.buffer.write(pickle.dumps((kind, value)))
    sys.stdout.buffer.flush()


def _exit_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)


def _load(program: dict[str, Any]) -> Any:
    highs: Any = highspy.Highs()
    for option, value in {"output_flag": False, **program["options"]}.items():
        if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses the option {option} = {value}")
    columns, integers = len(program["costs"]), program["integers"]
    statuses = [
        highs.addVars(columns, *program["column_bounds"]),
        highs.changeColsCost(columns, np.arange(columns, dtype=np.int32), program["costs"]),
        highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), dtype=np.uint8)),
        highs.addRows(len(program["row_bounds"][0]), *program["row_bounds"], len(program["rows"][2]), *program["rows"]),
    ]
    if highspy.HighsStatus.kError in statuses:
        raise RuntimeError("HiGHS refuses the model")
    if program["start"] is not None:
        highs.setSolution(len(program["watched"]), program["watched"], program["start"])
    return highs


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    program = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    highs, watched, bounds = _load(program), program["watched"], [-np.inf]

    def report_bound(event: Any) -> None:
        if event.data_out.mip_dual_bound > bounds[0]:
            bounds[0] = event.data_out.mip_dual_bound
            _send("bound", (bounds[0], event.data_out.mip_node_count))

    highs.cbMipInterrupt += report_bound
    highs.cbMipImprovingSolution += lambda event: _send("solution", np.array(event.data_out.mip_solution)[watched])
    highs.run()
    info, status = highs.getInfo(), highs.getModelStatus().name
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        _send("solution", np.array(highs.getSolution().col_value)[watched])
    if status in ("kOptimal", "kTimeLimit", "kSolutionLimit"):
        _send("bound", (info.mip_dual_bound, info.mip_node_count))
    _send("status", status)


if __name__ == "__main__":
    try:
        main()
    except Exception as error:
        _send("failure", str(error))
