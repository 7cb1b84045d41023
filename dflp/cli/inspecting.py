"""The command that shows how a file is read: inspect."""

import dflp
from dflp.cli.options import AsJson, Reading, Source
from dflp.cli.terminal import answer, answer_json
from dflp.problem.result import printable


def inspect(source: Source, *, as_json: AsJson = False, reading: Reading) -> None:
    """Show each table in a file, the role that it gets, and why."""
    from dflp.report.tables import as_text

    found = dflp.inspect(source, **reading.options)
    if as_json:
        answer_json(found)
        return
    if found["tables"]:
        answer(as_text(found["tables"]) + "\n")
    for note in found["notes"]:
        answer(printable(note))
    if found["problem"]:
        answer(printable(f"It cannot be read yet: {found['problem']}"))
