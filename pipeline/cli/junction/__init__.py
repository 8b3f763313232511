"""The commands of `shunter junction`, in the order in which the help lists them."""

import typer

app = typer.Typer(help="Capacity and routing at a junction.", no_args_is_help=True, rich_markup_mode=None)
