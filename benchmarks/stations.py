"""Real stations, from their raw files to a plan that an independent referee judges; and a national feed."""

import tempfile
import zipfile
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.output import header, row
from benchmarks.runs import CORES, Seconds, Workers, data, measure, refereed, second_opinion, shunter

app = typer.Typer()

CASES = {
    "milano-cadorna/gtfs.zip": ("Milano Cadorna", "2022-01-11"),
    "helsinki/gtfs.zip": ("Helsingin rautatieasema", "2022-02-22"),
    "london-waterloo/gtfs.zip": ("London Waterloo", "2020-03-21"),
    "koeln/gtfs.zip": ("Köln Hbf", "2025-11-11"),
    "feeds/metro-north.zip": ("Grand Central", "2026-08-18"),
    "feeds/caltrain.zip": ("San Francisco Caltrain Station", "2025-06-17"),
    "feeds/sncf-tgv.zip": ("Paris Gare de Lyon Hall 1 - 2", "2025-01-29"),
    "feeds/renfe.zip": ("Madrid-Puerta de Atocha", "2022-08-04"),
    "feeds/manchester.zip": ("Manchester Piccadilly", "2017-10-03"),
    "feeds/sao-paulo.zip": ("Luz", "2008-01-08"),
}
"""Each feed in the data's `stations`, with a station and a day. Its map, if any, lies beside it."""
DRAFTS = ("milano-cadorna", "koeln", "london-waterloo", "helsinki")


@app.command()
def stations(
    only: Annotated[list[str] | None, typer.Argument(help="Parts of the feeds' paths.")] = None,
    seconds: float = 30,
    iterations: Annotated[int | None, typer.Option(help="In place of the seconds.")] = None,
    seed: int = 0,
    workers: Workers = CORES,
) -> None:
    """Import, solve, convert and referee each station in SHUNTER_DATA."""
    header(
        *("Station", "Track", "Platforms", "Calls served", "Share", "Moved", "Shunts", "Empty runs"),
        *("Preferred platform kept", "Regular platform", "Referee"),
    )
    budget = ("--iterations", iterations) if iterations else ("-t", seconds)
    for feed, (name, day) in CASES.items():
        if not only or any(part in feed for part in only):
            with tempfile.TemporaryDirectory() as scratch:
                row(name, *_plan(feed, name, day, Path(scratch), *budget, "-s", seed, "-j", workers))


def _plan(feed: str, name: str, day: str, scratch: Path, *options: object) -> tuple[object, ...]:
    station, plan, tables = scratch / "station", scratch / "plan.csv", scratch / "tables"
    files = ["--gtfs", gtfs := data(f"stations/{feed}")]
    if has_map := (track := gtfs.with_name("track.osm.pbf")).exists():
        files += ["--osm", track]
    draft = shunter("import", *files, "--station", name, "--date", day, "-o", station).result
    result = measure("solve", station, "-o", plan, *options).result
    shunter("convert", station, plan, "-o", tables)
    calls = draft["starting"] + draft["ending"] + 2 * draft["calling"]
    served = calls - len(result["cancelled_arrivals"]) - len(result["uncovered_departures"])
    wished, kept = result["platform_preferences"], result["platform_preferences_kept"]
    return (
        *(
            "map" if has_map else "plain",
            draft["platforms"],
            f"{served:,} of {calls:,}",
            f"{served / calls:.1%}",
        ),
        *(len(result["moved_calls"]), result["shunts"], result["empty_runs"]),
        f"{kept:,} of {wished:,}" if wished else "",
        f"{result['route_departures_regular'] / result['route_departures']:.0%}",
        refereed(tables),
    )


@app.command()
def delays(seconds: Seconds = 30, seed: int = 0) -> None:
    """Each draft's stored plan, which was made with no price on delay, beside a new one."""
    header(
        "Draft", "Plan", "Lost", "Moves", "Fewest", "Preferred", "Passed on", "Second opinion", "Long delays"
    )
    for name in DRAFTS:
        with tempfile.TemporaryDirectory() as scratch:
            draft, new = data(f"stations/{name}/draft"), Path(scratch, "new.csv")
            fewest = measure("solve", draft, "-t", seconds, "-s", seed, "-o", new).result["fewest_moves"]
            for plan in (draft.with_name("draft-plan.csv"), new):
                run, tables = shunter("check", draft, plan), Path(scratch, plan.stem)
                shunter("convert", draft, plan, "-o", tables)
                long = shunter("simulate", draft, plan, "--late", "10%", "--mean", "10m").result["knock_on"]
                row(
                    *(
                        name,
                        plan.stem,
                        run.uncovered,
                        run.result["shunts"] + run.result["empty_runs"],
                        fewest,
                    ),
                    *(run.result["platform_preferences_kept"], f"{run.result['knock_on']:.1f}"),
                    *(second_opinion("knock_on.py", tables).stdout.strip(), f"{long:.1f}"),
                )


@app.command()
def gaps(seconds: Seconds = 30, seed: int = 0) -> None:
    """How near each draft's plan is proven to be to the best, with no price on delay."""
    header("Draft", "Cost", "Bound", "Gap", "Moves", "Fewest")
    for name in DRAFTS:
        options = "-t", seconds, "-s", seed, "--set", "delay_cost=0"
        result = measure("solve", data(f"stations/{name}/draft"), *options).result
        moves = result["shunts"] + result["empty_runs"]
        row(name, result["cost"], result["bound"], f"{result['gap']:.0%}", moves, result["fewest_moves"])


@app.command()
def audit() -> None:
    """Audit the platforms that Waterloo's own timetable gives."""
    run = shunter("audit", data("stations/london-waterloo/draft"))
    header("Clashes", "Changes", "Proven the fewest", "Seconds")
    row(len(run.result["clashes"]), len(run.result["changes"]), str(run.result["fewest"]), run.seconds)


@app.command()
def large_feed(megabytes: int = 1024) -> None:
    """Time and memory for importing one station from a generated feed of this size, unpacked."""
    with tempfile.TemporaryDirectory() as scratch:
        unpacked = _write_feed(feed := Path(scratch, "feed.zip"), megabytes * 2**20)
        options = "--station", "Stop 0", "--date", "2025-03-03", "-o", Path(scratch, "station")
        run = shunter("import", "--gtfs", feed, *options)
    header("Generated feed, MB unpacked", "Trains at the station", "Seconds", "Memory, MB")
    row(unpacked / 2**20, run.result["starting"], run.seconds, run.megabytes)


def _write_feed(path: Path, size: int) -> int:
    """Trips of 20 stops on 25,000 routes. One in 2,000 is a train from Stop 0, and the rest are buses."""
    routes, length = 25_000, 20
    trips = size // 1_250

    def stop_times(trip: int) -> str:
        first = trip % routes * length if trip % 2_000 else 0
        minutes = (300 + trip % 1_081 + 3 * stop for stop in range(length))
        times = (f"{minute // 60:02}:{minute % 60:02}:00" for minute in minutes)
        return "".join(
            f"national-trip-{trip:010},{t},{t},S{first + n},{n},0,0,{n}.25\n" for n, t in enumerate(times)
        )

    tables = {
        "stops.txt": (
            "stop_id,stop_name,stop_lat,stop_lon",
            (
                f"S{n},Stop {n},{45 + n % 1000 / 100:.2f},{5 + n / 50_000:.5f}\n"
                for n in range(routes * length)
            ),
        ),
        "routes.txt": ("route_id,route_type", (f"R{n},{3 if n else 2}\n" for n in range(routes))),
        "calendar_dates.txt": (
            "service_id,date,exception_type",
            (f"D{n},20250303,1\n" for n in range(trips)),
        ),
        "trips.txt": (
            "route_id,service_id,trip_id",
            (f"R{n % routes if n % 2_000 else 0},D{n},national-trip-{n:010}\n" for n in range(trips)),
        ),
        "stop_times.txt": (
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type,"
            "shape_dist_traveled",
            map(stop_times, range(trips)),
        ),
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, (columns, rows) in tables.items():
            with archive.open(name, "w", force_zip64=True) as file:
                file.write(f"{columns}\n".encode())
                file.writelines(map(str.encode, rows))
        return sum(entry.file_size for entry in archive.infolist())
