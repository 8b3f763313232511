"""The commands of `shunter line`, in the order in which the help lists them."""

import typer

from pipeline.cli.line import check, solve

app = typer.Typer(
    help="Periodic timetables for a single-track line.", no_args_is_help=True, rich_markup_mode=None
)
app.command()(solve.solve)
app.command()(solve.capacity)
app.command()(check.check)
app.command()(check.report)
