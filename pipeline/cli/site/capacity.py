"""`shunter capacity`."""

import shutil
import time
import warnings
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

from pipeline.cli.checking import show_verdict
from pipeline.cli.display import watching
from pipeline.cli.options import Iterations, Json, Seed, TimeLimit, Workers
from pipeline.cli.site.options import Set, parameters_of
from pipeline.cli.terminal import guarded, printable, say, say_rows, tell
from pipeline.outputs import folder_output
from pipeline.reports.of_run import GRACE_SECONDS
from pipeline.run import CheckedPlan, choose_settings
from pipeline.run.folder import Folder
from pipeline.site.lookup import open_instance
from pipeline.site.problem import SITE
from pipeline.site.station_summary import assumption_rows
from pipeline.site.summary import title_row
from shunter.errors import InputError
from shunter.site.news import News
from shunter.station import read_station, write_station
from shunter.station.copies import Copier
from shunter.station.files.folder import DESCRIPTION
from shunter.tables import write_text

if TYPE_CHECKING:
    from pipeline.site.capacity import SpareCapacity


def capacity(
    context: Context,
    station: Annotated[str, Argument(metavar="STATION", help="A station's folder.")],
    like: Annotated[
        list[str],
        Option(
            metavar="TRAIN", help="A through train; or, twice, an arrival and the departure that it forms."
        ),
    ],
    between: Annotated[
        str | None, Option(metavar="PERIOD", help="Like 07:00..09:00.  [default: the whole timetable]")
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FOLDER", help="Write the fuller station, its plan and page here."),
    ] = None,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    workers: Workers = None,
    iterations: Iterations = None,
    overrides: Set = None,
    news: News = (),
    as_json: Json = False,
) -> None:
    """Find how many more trains like these fit, and how much delay each adds."""
    with guarded(as_json), ExitStack() as signals:
        from pipeline.site.capacity import find_capacity, period_of
        from pipeline.site.capacity_summary import CapacitySummary

        settings = choose_settings(SITE, None, time_limit, iterations, seed, workers)
        instance, source = open_instance(station, parameters_of(overrides), news)
        if not instance.wording.station:
            raise InputError(f"{station} is in the challenge's tables; capacity needs a station's timetable")
        with warnings.catch_warnings(action="ignore"):
            copier = Copier(read_station(source.location), like, source.parameters, news)
        period = period_of(between, instance, copier)
        with ExitStack() as writing:
            draft = output and writing.enter_context(folder_output(output))
            with watching() as watcher:
                found = find_capacity(copier, period, settings, watcher, context.obj, signals)
            checked = CheckedPlan(found.instance, source, found.plan, found.verdict)
            if not found.verdict.feasible:
                show_verdict(SITE, checked, {}, (), as_json)
            checked = replace(checked, knock_on=found.levels[-1].whole.knock_on)
            summary = CapacitySummary(copier, found)
            if draft:
                from pipeline.site.report.page import format_page

                _write(copier, found, Path(source.location), draft)
                spare = {"rows": list(summary.rows()), **summary.facts()}
                page = format_page(replace(checked, deadline=time.monotonic() + GRACE_SECONDS), spare)
                write_text(Folder(draft).report, page)
        if found.interrupted:
            tell("Interrupted. These are the most that were found so far.")
        plan, report = output and output / SITE.plan_file, output and Folder(output).report
        if as_json:
            facts = {
                "seed": seed,
                "seconds": round(time.monotonic() - context.obj, 3),
                "plan": printable(plan),
                "report": printable(report),
            }
            show_verdict(
                SITE, checked, {**summary.facts(), **facts, "folder": printable(output)}, (), as_json
            )
            return
        rows = [title_row(instance, source), *summary.rows()]
        rows += [("Written", f"{output}, with its plan in {plan}"), ("Report", str(report))] if output else []
        say_rows([*rows, *assumption_rows(instance, "these figures hold under these assumptions")])
        for line in summary.tables():
            say(line)


def _write(copier: Copier, found: "SpareCapacity", original: Path, folder: Path) -> None:
    """The description keeps its comments, unless a group had to be told the copies' names."""
    fuller = copier.station(found.copies)
    write_station(fuller, folder)
    if fuller.groups == copier.original.groups and (original / DESCRIPTION).exists():
        shutil.copyfile(original / DESCRIPTION, folder / DESCRIPTION)
    SITE.write_plan(found.plan, folder / SITE.plan_file, found.instance)
