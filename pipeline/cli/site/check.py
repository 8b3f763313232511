"""`shunter check`, `report` and `export`."""

from pathlib import Path
from typing import Annotated

from pipeline.cli.checking import check_and_show, check_file, report_and_show, show_verdict
from pipeline.cli.options import Json, Page, output_file
from pipeline.cli.site.options import InstanceName, Latest, PlanFile, Set, open_with_plan, parameters_of
from pipeline.cli.terminal import guarded, printable, say_json, say_rows
from pipeline.outputs import PAGE, WORKBOOK, file_output
from pipeline.run import Source
from pipeline.run.folder import Folder
from pipeline.site.lookup import open_instance
from pipeline.site.problem import SITE
from pipeline.site.summary import instance_facts, instance_rows
from shunter.errors import InputError
from shunter.site import Instance
from shunter.site.files.unservable import unservable_calls
from shunter.site.news import News


def check(
    instance: InstanceName,
    plan: PlanFile = None,
    latest: Latest = False,
    overrides: Set = None,
    news: News = (),
    as_json: Json = False,
) -> None:
    """Check and price a plan, or validate an instance alone."""
    with guarded(as_json):
        if plan or latest:
            check_and_show(SITE, *open_with_plan(instance, plan, latest, overrides, news), as_json)
            return
        model, source = open_instance(instance, parameters_of(overrides), news)
        if as_json:
            say_json(
                {"valid": True, **instance_facts(model, source), "unservable": dict(unservable_calls(model))}
            )
        else:
            say_rows(instance_rows(model, source))


def report(
    instance: InstanceName,
    plan: PlanFile = None,
    output: Page = None,
    latest: Latest = False,
    overrides: Set = None,
    news: News = (),
    as_json: Json = False,
) -> None:
    """Show a plan, or the track alone, as one HTML page that works offline."""
    with guarded(as_json):
        if not plan and not latest:
            _draw_track(*open_instance(instance, parameters_of(overrides), news), output, as_json)
            return
        model, source, plan = open_with_plan(instance, plan, latest, overrides, news)
        output = output or (Folder(plan.parent).report if latest else None)
        report_and_show(SITE, model, source, plan, output, as_json)


def _draw_track(instance: Instance, source: Source, output: Path | None, as_json: bool) -> None:
    from pipeline.site.report.charts import format_track

    output = output or Path(f"{Path(source.location).resolve().stem}-track.html")
    file_output(output, PAGE, source.inputs).write(format_track(instance, source))
    if as_json:
        say_json({**instance_facts(instance, source), "report": printable(output)})
    else:
        say_rows([("Instance", instance.name), ("Track", str(output))])


def export(
    instance: InstanceName,
    plan: PlanFile = None,
    output: Annotated[Path | None, output_file("BOOK.xlsx", "[default: beside the plan]")] = None,
    latest: Latest = False,
    overrides: Set = None,
    news: News = (),
    as_json: Json = False,
) -> None:
    """Write a plan as a workbook that a depot can work from."""
    with guarded(as_json):
        from pipeline.site.report.sheets import format_sheets
        from pipeline.site.report.study import study_plan

        model, source, plan = open_with_plan(instance, plan, latest, overrides, news)
        checked = check_file(SITE, model, source, plan)
        beside = plan.with_suffix(".xlsx")
        if not output and beside.exists():
            raise InputError(f"{beside} exists, and may have been edited; name it with -o to replace it")
        output = output or beside
        book = file_output(output, WORKBOOK, [plan, *source.inputs], own_run=plan.parent)
        book.write(format_sheets(study_plan(checked)))
        facts = {"plan": printable(plan), "workbook": printable(output)}
        show_verdict(SITE, checked, facts, [("Workbook", str(output))], as_json)
