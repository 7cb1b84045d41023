"""The command that starts the editor: edit."""

import threading
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dflp.cli.options import Reading
from dflp.cli.terminal import answer, say
from dflp.problem.errors import InputError

# The extra 'edit' installs these.
_PACKAGES = ("starlette", "uvicorn", "msgspec")


def edit(
    source: Annotated[
        str | None,
        Argument(metavar="[INSTANCE]", help="A file, a folder or a name. Without it, the page asks for one."),
    ] = None,
    plan: Annotated[Path | None, Argument(metavar="[PLAN]", help="A plan to start from. It may break rules.")] = None,
    *,
    port: Annotated[int, Option(metavar="P", min=0, max=65535, help="The port; any free one, if not given.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    reading: Reading,
) -> None:
    """Open the editor in a browser: drag a department, see the price, and solve around it."""
    if missing := [name for name in _PACKAGES if not find_spec(name)]:
        raise InputError(
            f"the editor needs {', '.join(missing)}; in dflp's own folder, install it with its extra: "
            'pip install ".[edit]"'
        )
    import webbrowser

    from dflp.editor.desk import Desk
    from dflp.editor.opening import Opening
    from dflp.editor.server import Server
    from dflp.editor.store import Store, usual_path
    from dflp.files.sheets.cells.options import ReadOptions

    options = ReadOptions(**{key: value for key, value in reading.options.items() if key != "data"})
    if source is None and options != ReadOptions():
        raise InputError("the options for reading need an INSTANCE")
    named = None if source is None else Opening(source, options, reading.data)
    server = Server(Desk(Store(usual_path()), named, plan), port)
    answer(server.address)
    say("The editor runs at this address until Ctrl-C. Each edit is kept, and your own files are not changed.")
    if not no_browser:
        # Some browsers return only when they are closed.
        threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
    server.run()
