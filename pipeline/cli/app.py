"""The commands, in the order in which the help lists them."""

import typer

from pipeline.cli import check, compare, dispatch, explain, generate, junction, line, reports, solve, sweep

app = typer.Typer(
    help="Plans every move of every train at a congested station.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    # Usage errors quote what the user typed, which must not be read as markup.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command()(solve.solve)
app.command()(solve.resume)
app.command()(check.check)
app.command()(reports.report)
app.command()(explain.explain)
app.command()(reports.export)
app.command()(compare.compare)
app.command()(generate.generate)
app.command()(sweep.sweep)
app.add_typer(junction.app, name="junction")
app.add_typer(dispatch.app, name="dispatch")
app.add_typer(line.app, name="line")
