"""The list of commands."""

from typing import Annotated

import typer

import dflp
from dflp.cli import bench, editing, inspecting, plans, studies, tradeoff, transfers
from dflp.cli.options import with_groups

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"dflp {dflp.__version__}")
        raise typer.Exit


@app.callback()
def _program(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Plans a plant's layouts over several periods, so that handling plus rearrangement costs least.

    Start with 'dflp solve example', or with 'dflp template' for a workbook to fill in.
    """


for _panel, _commands in {
    "Plans": (plans.solve, editing.edit, tradeoff.tradeoff, plans.evaluate, plans.bound, plans.verify, plans.report),
    "Studies": (studies.compare, studies.validate, bench.bench),
    "Data": (
        transfers.template,
        inspecting.inspect,
        transfers.convert,
        transfers.generate,
        transfers.fetch,
        transfers.export,
    ),
}.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(with_groups(_command))
