"""`shunter generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pipeline.cli.options import Json, Seed
from pipeline.cli.terminal import guarded, printable, say_json, say_rows
from pipeline.outputs import folder_output
from pipeline.run import Source
from pipeline.site.lookup import GENERATED_MARK
from pipeline.site.summary import instance_facts, instance_rows
from shunter import limits, site
from shunter.errors import InputError
from shunter.site.files import validate_instance
from shunter.site.generator import SHAPES, Layout, Shape
from shunter.tables import quote


def generate(
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="A new or empty folder.")],
    like: Annotated[
        str, Argument(metavar="[SHAPE]", help="The official instance whose dimensions are the defaults.")
    ] = "B1",
    days: Annotated[int | None, Option(metavar="N", help="The horizon. The traffic scales with it.")] = None,
    arrivals: Annotated[int | None, Option(metavar="N", help="Over the whole horizon.")] = None,
    max_maintenance: Annotated[int | None, Option(metavar="N", help="Operations a day.")] = None,
    links: Annotated[int | None, Option(metavar="N", help="Arrivals linked to a departure.")] = None,
    layout: Annotated[Layout | None, Option(help="[default: chosen by the seed]")] = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Invent a site and write it as the challenge's tables."""
    with guarded(as_json):
        with folder_output(output) as draft:
            instance = site.generate(_shape(like, days, arrivals, max_maintenance, links), seed, layout)
            validate_instance(instance)
            (draft / GENERATED_MARK).write_text(f"Invented by shunter generate, not real: {instance.name}\n")
            site.write_instance(instance, draft)
        source = Source(kind="generated")
        if as_json:
            say_json({**instance_facts(instance, source), "folder": printable(output)})
        else:
            say_rows([*instance_rows(instance, source), ("Folder", str(output))])


def _shape(
    like: str, days: int | None, arrivals: int | None, max_maintenance: int | None, links: int | None
) -> Shape:
    """What is not given keeps the proportions of the named shape."""
    base = SHAPES.get(like.upper())
    if base is None:
        raise InputError(f"there is no shape {quote(like)}; the names are B1 to B12 and X1 to X12")
    days = base.days if days is None else days
    arrivals = max(1, base.arrivals * days // base.days) if arrivals is None else arrivals
    for name, count, most in (("days", days, limits.MAX_DAYS), ("arrivals", arrivals, limits.MAX_CALLS)):
        if count > most:
            raise InputError(f"{name} would be {count:,}; an instance may have at most {most:,}")
    if max_maintenance is None:
        max_maintenance = base.max_maintenance
    if links is None:
        links = max(0, base.links * arrivals // base.arrivals)
    return Shape(days, arrivals, max_maintenance, links)
