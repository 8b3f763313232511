"""The commands of `shunter junction`, in the order in which the help lists them."""

import typer

from pipeline.cli.junction import generate, judge, pack, route, saturate

app = typer.Typer(help="Capacity and routing at a junction.", no_args_is_help=True, rich_markup_mode=None)
app.command()(saturate.saturate)
app.command()(route.route)
app.command()(pack.pack)
app.command()(judge.check)
app.command()(judge.report)
app.command()(generate.generate)
