"""`shunter simulate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from pipeline.cli.checking import check_file, show_verdict
from pipeline.cli.options import Json, Seed
from pipeline.cli.site.options import InstanceName, Latest, PlanFile, Set, open_with_plan
from pipeline.cli.terminal import guarded, printable, say, say_json, say_rows, tell
from pipeline.site.problem import SITE
from pipeline.site.summary import title_row
from shunter.site.news import News


def simulate(
    instance: InstanceName,
    plan: PlanFile = None,
    late: Annotated[
        list[str] | None,
        Option(
            metavar="[GROUP=]SHARE", help="The share of arrivals that are late. Repeatable.  [default: 50%]"
        ),
    ] = None,
    mean: Annotated[
        list[str] | None,
        Option(metavar="[GROUP=]TIME", help="Their mean delay. Repeatable.  [default: 3m]"),
    ] = None,
    observed: Annotated[
        Path | None,
        Option(metavar="TABLE", help="Draw from these delays: a column delay, and any train or group."),
    ] = None,
    days: Annotated[int, Option(metavar="N", min=2, max=1_000_000, help="How often to run the plan.")] = 1000,
    seed: Seed = 0,
    latest: Latest = False,
    overrides: Set = None,
    news: News = (),
    as_json: Json = False,
) -> None:
    """Run a plan on many days with late arrivals, and say how much delay it passes on, and where."""
    with guarded(as_json):
        from pipeline.site.simulation_summary import simulation_facts, simulation_rows, simulation_tables
        from shunter.site import simulation

        model, source, plan = open_with_plan(instance, plan, latest, overrides, news)
        scenario = simulation.read_scenario(model, late or (), mean or (), observed)
        checked = check_file(SITE, model, source, plan)
        if not checked.verdict.feasible:
            tell("error: the plan is infeasible even when every train is on time, so it is not simulated")
            show_verdict(SITE, checked, {"plan": printable(plan)}, (), as_json)
        found = simulation.simulate(model, checked.plan, scenario, days, seed)
        if as_json:
            facts = {"instance": model.name, "generated": source.kind == "generated", "plan": printable(plan)}
            verdict = {"feasible": True, "cost": checked.verdict.cost}
            say_json({**facts, **verdict, "seed": seed, **simulation_facts(model, found)})
            return
        say_rows([title_row(model, source), *simulation_rows(scenario, found)])
        for line in simulation_tables(model, found):
            say(line)
