"""The commands of `shunter junction`, in the order in which the help lists them."""

import typer

from pipeline.cli.junction import check, generate, solve

app = typer.Typer(help="Capacity and routing at a junction.", no_args_is_help=True, rich_markup_mode=None)
app.command()(solve.saturate)
app.command()(solve.route)
app.command()(solve.pack)
app.command()(check.check)
app.command()(check.report)
app.command()(generate.generate)
