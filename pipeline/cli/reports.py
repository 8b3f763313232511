"""`shunter report` and `shunter export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from pipeline.cli.judging import judge, report_and_show
from pipeline.cli.options import InstanceName, Json, Page, Set
from pipeline.cli.plans import Latest, PlanFile, open_with_plan
from pipeline.cli.running import prepare_output
from pipeline.cli.terminal import guarded, printable
from pipeline.cli.verdict import show_verdict
from pipeline.site.problem import SITE
from shunter.errors import InputError


def report(
    instance: InstanceName,
    plan: PlanFile = None,
    output: Page = None,
    latest: Latest = False,
    overrides: Set = None,
    as_json: Json = False,
) -> None:
    """Show a plan as one HTML page that works offline."""
    with guarded(as_json):
        from pipeline.reports.of_run import REPORT_FILE

        model, source, plan = open_with_plan(instance, plan, latest, overrides)
        output = output or (plan.with_name(REPORT_FILE) if latest else None)
        report_and_show(SITE, model, source, plan, output, as_json)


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
        from pipeline.site.report.study import study_plan

        model, source, plan = open_with_plan(instance, plan, latest, overrides)
        judged = judge(SITE, model, source, plan)
        beside = plan.with_suffix(".xlsx")
        if not output and beside.exists():
            raise InputError(f"{beside} exists, and may have been edited; name it with -o to replace it")
        output = output or beside
        if output.suffix.lower() != ".xlsx":
            raise InputError(f"{output} would be an Excel workbook; end its name with .xlsx")
        prepare_output(output, plan, Path(instance))
        output.write_bytes(format_sheets(study_plan(judged)))
        facts = {"plan": printable(plan), "workbook": printable(output)}
        show_verdict(SITE, judged, facts, [("Workbook", str(output))], as_json)
