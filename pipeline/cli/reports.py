"""`shunter report` and `shunter export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from pipeline.cli.options import InstanceName, Json, Set
from pipeline.cli.plans import Latest, PlanFile, open_with_plan
from pipeline.cli.terminal import guarded, printable
from pipeline.cli.verdict import show_verdict
from shunter.errors import InputError
from shunter.site import read_plan
from shunter.tables import write_text


def report(
    instance: InstanceName,
    plan: PlanFile = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="PAGE.html", help="[default: beside the plan]")
    ] = None,
    latest: Latest = False,
    overrides: Set = None,
    as_json: Json = False,
) -> None:
    """Show a plan as one HTML page that works offline."""
    with guarded(as_json):
        from pipeline.site.report.of_run import REPORT_FILE, history_of
        from pipeline.site.report.page import format_page
        from pipeline.site.report.study import study

        model, source, plan = open_with_plan(instance, plan, latest, overrides)
        studied = study(model, source, read_plan(plan))
        output = output or (plan.with_name(REPORT_FILE) if latest else plan.with_suffix(".html"))
        _prepare(output, plan, Path(instance))
        write_text(output, format_page(studied, history_of(plan, studied.verdict.cost)))
        facts = {"plan": printable(plan), "report": printable(output)}
        show_verdict(model, source, studied.verdict, facts, [("Report", str(output))], as_json)


def export(
    instance: InstanceName,
    plan: PlanFile = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="BOOK.xlsx", help="[default: beside the plan]")
    ] = None,
    latest: Latest = False,
    overrides: Set = None,
    as_json: Json = False,
) -> None:
    """Write a plan as a workbook that a depot can work from."""
    with guarded(as_json):
        from pipeline.site.report.sheets import format_sheets
        from pipeline.site.report.study import study

        model, source, plan = open_with_plan(instance, plan, latest, overrides)
        studied = study(model, source, read_plan(plan))
        beside = plan.with_suffix(".xlsx")
        if not output and beside.exists():
            raise InputError(f"{beside} exists, and may have been edited; name it with -o to replace it")
        output = output or beside
        if output.suffix.lower() != ".xlsx":
            raise InputError(f"{output} would be an Excel workbook; end its name with .xlsx")
        _prepare(output, plan, Path(instance))
        output.write_bytes(format_sheets(studied))
        facts = {"plan": printable(plan), "workbook": printable(output)}
        show_verdict(model, source, studied.verdict, facts, [("Workbook", str(output))], as_json)


def _prepare(output: Path, *inputs: Path) -> None:
    if output.is_dir():
        raise InputError(f"{output} is a folder; name a file")
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is one of the inputs; name another file with -o")
    output.parent.mkdir(parents=True, exist_ok=True)
