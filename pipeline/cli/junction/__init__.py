"""The commands of `shunter junction`, in the order in which the help lists them."""

import typer

from pipeline.cli.junction import generate, pack

app = typer.Typer(help="Capacity and routing at a junction.", no_args_is_help=True, rich_markup_mode=None)
app.command()(pack.pack)
app.command()(generate.generate)
