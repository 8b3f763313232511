"""`make bench ARGS="--help"` lists the benchmarks. Run them with nothing else on the machine."""

import sys

import typer

from benchmarks import (
    depot,
    dispatch,
    junction_capacity,
    junction_route,
    large_map,
    line,
    replan,
    site,
    stations,
)

app = typer.Typer(add_completion=False, help="With no command: `methods` and `speed`, of the site problem.")
app.add_typer(site.app)
app.add_typer(replan.app)
app.add_typer(stations.app)
app.add_typer(depot.app)
app.add_typer(large_map.app)
app.add_typer(junction_capacity.app, name="capacity")
app.add_typer(junction_route.app)
app.add_typer(dispatch.app, name="dispatch")
app.add_typer(line.app, name="line")

if __name__ == "__main__":
    if len(sys.argv) > 1:
        app()
    site.methods()
    site.speed()
