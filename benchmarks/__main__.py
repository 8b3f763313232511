"""`make bench ARGS="--help"` lists the benchmarks. Run them with nothing else on the machine."""

import sys

import typer

from benchmarks import site

app = typer.Typer(add_completion=False, help="With no command: `methods` and `speed`, of the site problem.")
app.add_typer(site.app)

if __name__ == "__main__":
    if len(sys.argv) > 1:
        app()
    site.methods()
    site.speed()
