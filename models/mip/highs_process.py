"""Runs HiGHS as a process of its own, so that it can be stopped at any moment.

Its arguments are a greeting and the caller's import path. It reads pickled programs from standard input. To
standard output it writes the greeting, then pickled (kind, value) messages. It imports nothing of dflp's, to
start quickly.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any

Send = Callable[[str, Any], None]


def _open_channel(greeting: str) -> Send:
    """Take standard output for the messages alone: whatever else prints from now on goes to standard error."""
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    channel.write(f"{greeting}\n".encode())
    channel.flush()

    def send(kind: str, value: Any) -> None:
        channel.write(pickle.dumps((kind, value)))
        channel.flush()

    return send


def _receive(programs: "queue.SimpleQueue[dict[str, Any]]") -> None:
    """Ends the process when the parent has gone, even in the middle of a solve."""
    try:
        while True:
            programs.put(pickle.load(sys.stdin.buffer))
    except Exception:
        _fail()


def _fail() -> None:
    try:
        traceback.print_exc()
        sys.stderr.flush()
    finally:
        os._exit(1)


def _load(highspy: Any, program: dict[str, Any]) -> Any:
    highs = highspy.Highs()
    for option, value in {"output_flag": False, **program["options"]}.items():
        if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses the option {option} = {value}")
    columns, integers = len(program["costs"]), program["integers"]
    statuses = [
        highs.addVars(columns, *program["column_bounds"]),
        highs.changeColsCost(columns, range(columns), program["costs"]),
        highs.changeColsIntegrality(len(integers), integers, [1] * len(integers)),
        highs.addRows(len(program["row_bounds"][0]), *program["row_bounds"], len(program["rows"][2]), *program["rows"]),
    ]
    if highspy.HighsStatus.kError in statuses:
        raise RuntimeError("HiGHS refuses the model")
    if program["start"] is not None:
        highs.setSolution(len(program["start"][0]), *program["start"])
    return highs


def _solve(highspy: Any, program: dict[str, Any], send: Send) -> None:
    highs, bounds = _load(highspy, program), [float("-inf")]

    def report_bound(event: Any) -> None:
        if event.data_out.mip_dual_bound > bounds[0]:
            bounds[0] = event.data_out.mip_dual_bound
            send("bound", (bounds[0], event.data_out.mip_node_count))

    highs.cbMipInterrupt += report_bound
    highs.cbMipImprovingSolution += lambda event: send("solution", event.data_out.mip_solution)
    highs.run()
    info, status = highs.getInfo(), highs.getModelStatus().name
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        send("solution", highs.getSolution().col_value)
    if status in ("kOptimal", "kSolutionLimit"):
        send("bound", (info.mip_dual_bound, info.mip_node_count))
    send("status", status)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    greeting, *sys.path[:] = sys.argv[1:]
    send = _open_channel(greeting)
    import highspy

    programs: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(programs,), daemon=True).start()
    while True:
        _solve(highspy, programs.get(), send)


if __name__ == "__main__":
    try:
        main()
    except Exception:
        _fail()
