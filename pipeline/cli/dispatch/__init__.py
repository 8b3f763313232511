"""The commands of `shunter dispatch`, in the order in which the help lists them."""

import typer

from pipeline.cli.dispatch import check, generate, solve

app = typer.Typer(
    help="Recover from delays: routes, orders and times.", no_args_is_help=True, rich_markup_mode=None
)
app.command()(solve.solve)
app.command()(check.check)
app.command()(check.report)
app.command()(generate.delay)
app.command()(generate.export)
