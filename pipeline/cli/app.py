"""The commands, in the order in which the help lists them."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup
from typer.main import get_group

from pipeline.cli import site


class _Commands(TyperGroup):
    """The companions are imported only when a command is not one of the site's."""

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in self.commands:
            self.list_commands(ctx)
        return super().get_command(ctx, cmd_name)

    def list_commands(self, ctx: Any) -> list[str]:
        from pipeline.cli import dispatch, junction, line

        for name, companion in (("junction", junction), ("dispatch", dispatch), ("line", line)):
            self.commands[name] = group = get_group(companion.app)
            group.name = name
        return list(self.commands)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("shunter", version("shunter"))
        raise typer.Exit


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    # Usage errors quote what the user typed, which must not be read as markup.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.add_typer(site.app)


@app.callback()
def shunter(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Plans every move of every train at a congested station."""
