"""Importing one station from a generated map that has a country's worth of railway."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import typer

from benchmarks.output import header, row
from benchmarks.runs import shunter

app = typer.Typer()

NODES_PER_WAY, WAYS_PER_LINE = 12, 500
HIGHEST_NODE_ID = 13_000_000_000
"""The ids are spread as widely as OpenStreetMap's, which decides how much memory their look-up takes."""


@app.command()
def large_map(railway_ways: int = 300_000, other_nodes_each: int = 8) -> None:
    """Time and memory for importing one station from a generated PBF file."""
    import osmium

    with tempfile.TemporaryDirectory() as scratch:
        text, pbf = Path(scratch, "map.opl"), Path(scratch, "map.osm.pbf")
        with text.open("w", encoding="ascii") as file:
            file.writelines(_objects(railway_ways, other_nodes_each + 1))
        with osmium.SimpleWriter(pbf) as writer:
            osmium.apply(text, writer)
        text.unlink()
        run = shunter("import", "--osm", pbf, "--station", "Midtown", "-o", Path(scratch, "out"))
    nodes = (railway_ways * NODES_PER_WAY + 1) * (other_nodes_each + 1)
    header("Generated map, nodes", "Railway ways", "Platforms", "Seconds", "Memory, MB")
    row(nodes, railway_ways, run.result["platforms"], run.seconds, run.megabytes)


def _objects(ways: int, every: int) -> Iterator[str]:
    """Parallel lines a kilometre apart, in osmium's text format. Most nodes are not the railway's."""
    nodes = (ways * NODES_PER_WAY + 1) * every
    step, per_line = HIGHEST_NODE_ID // nodes, NODES_PER_WAY * WAYS_PER_LINE
    for node in range(nodes):
        line, along = divmod(node // every, per_line)
        tags = "Trailway=station,name=Midtown" if node == per_line // 2 * every else "T"
        x, y = 5 + along / 1_500, 45 + line / 100 + node % every / (100 * every)
        yield f"n{1 + node * step} {tags} x{x:.6f} y{y:.6f}\n"
    for way in range(ways):
        count = NODES_PER_WAY + bool((way + 1) % WAYS_PER_LINE)
        members = ",".join(f"n{1 + (way * NODES_PER_WAY + n) * every * step}" for n in range(count))
        yield f"w{1 + way * 4_000} Trailway=rail,usage=main,railway:track_ref={way % 10_000} N{members}\n"
