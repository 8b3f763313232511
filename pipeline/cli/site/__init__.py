"""The site's commands, in the order in which the help lists them."""

from collections.abc import Callable

import typer

from pipeline.cli.site import (
    audit,
    capacity,
    check,
    compare,
    explain,
    generate,
    importing,
    replan,
    simulate,
    solve,
    station,
    sweep,
)
from pipeline.cli.site.options import with_news_options

app = typer.Typer()
COMMANDS: dict[str, Callable[..., None]] = {
    "init": station.init,
    "import": importing.import_station,
    "audit": audit.audit,
    "solve": solve.solve,
    "resume": solve.resume,
    "replan": replan.replan,
    "check": check.check,
    "report": check.report,
    "explain": explain.explain,
    "simulate": simulate.simulate,
    "capacity": capacity.capacity,
    "export": check.export,
    "compare": compare.compare,
    "convert": station.convert,
    "generate": generate.generate,
    "sweep": sweep.sweep,
}
for name, command in COMMANDS.items():
    app.command(name)(with_news_options(command))
