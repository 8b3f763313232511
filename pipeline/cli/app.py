"""The commands, in the order in which the help lists them."""

import typer

from pipeline.cli import dispatch, junction, line, site

app = typer.Typer(
    help="Plans every move of every train at a congested station.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    # Usage errors quote what the user typed, which must not be read as markup.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.add_typer(site.app)
app.add_typer(junction.app, name="junction")
app.add_typer(dispatch.app, name="dispatch")
app.add_typer(line.app, name="line")
