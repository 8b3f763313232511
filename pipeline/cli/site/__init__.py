"""The site's commands, in the order in which the help lists them."""

import typer

from pipeline.cli.site import check, compare, explain, generate, importing, replan, solve, station, sweep

app = typer.Typer()
app.command()(station.init)
app.command("import")(importing.import_station)
app.command()(solve.solve)
app.command()(solve.resume)
app.command()(replan.replan)
app.command()(check.check)
app.command()(check.report)
app.command()(explain.explain)
app.command()(check.export)
app.command()(compare.compare)
app.command()(station.convert)
app.command()(generate.generate)
app.command()(sweep.sweep)
