"""`shunter line check` and `report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pipeline.cli.checking import check_and_show, report_and_show
from pipeline.cli.line.options import MARGIN, DownWindow, Expedition, LineName, Reception, Slack, UpWindow
from pipeline.cli.options import Json, Page
from pipeline.cli.terminal import guarded
from pipeline.line.lookup import LineOptions
from pipeline.line.problem import LINE

TimetableFile = Annotated[Path, Argument(metavar="TIMETABLE", help="As solve writes it.")]
PeriodShown = Annotated[str | None, Option("--period", metavar="TIME", help="[default: the timetable's]")]
TrainsShown = Annotated[int | None, Option(metavar="N", help="Each way.  [default: the timetable's]")]


def check(
    line: LineName,
    timetable: TimetableFile,
    period: PeriodShown = None,
    trains: TrainsShown = None,
    reception: Reception = MARGIN,
    expedition: Expedition = MARGIN,
    slack: Slack = None,
    down_window: DownWindow = None,
    up_window: UpWindow = None,
    as_json: Json = False,
) -> None:
    """Verify a timetable, train by train."""
    with guarded(as_json):
        request = LineOptions(line, period, trains, reception, expedition, slack, down_window, up_window)
        check_and_show(LINE, *request.open(timetable), timetable, as_json)


def report(
    line: LineName,
    timetable: TimetableFile,
    output: Page = None,
    period: PeriodShown = None,
    trains: TrainsShown = None,
    reception: Reception = MARGIN,
    expedition: Expedition = MARGIN,
    slack: Slack = None,
    down_window: DownWindow = None,
    up_window: UpWindow = None,
    as_json: Json = False,
) -> None:
    """Draw the running map beside the timetable, as one HTML page that works offline."""
    with guarded(as_json):
        request = LineOptions(line, period, trains, reception, expedition, slack, down_window, up_window)
        report_and_show(LINE, *request.open(timetable), timetable, output, as_json)
