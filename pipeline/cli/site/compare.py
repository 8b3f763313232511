"""`shunter compare`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from pipeline.cli.checking import check_file
from pipeline.cli.options import Json
from pipeline.cli.site.options import InstanceName, Set, open_with_plan
from pipeline.cli.terminal import INFEASIBLE, guarded, printable, say, say_json, say_rows
from pipeline.site.problem import SITE
from pipeline.site.station_summary import knock_on
from pipeline.site.summary import plan_facts
from shunter.site import Verdict
from shunter.site.checker.trace import trace_plan
from shunter.site.compare import Difference, compare_trains
from shunter.site.news import News
from shunter.site.wording import Wording

MOST_TRAINS = 30


def compare(
    instance: InstanceName,
    before: Annotated[Path, Argument(metavar="BEFORE", help="A plan.")],
    after: Annotated[Path, Argument(metavar="AFTER", help="Another plan for the same site.")],
    show_all: Annotated[bool, Option("--all", help=f"List every train, not just {MOST_TRAINS}.")] = False,
    overrides: Set = None,
    news: News = (),
    as_json: Json = False,
) -> None:
    """Say what differs between two plans, by cost term and by train."""
    with guarded(as_json):
        first, second = (
            check_file(SITE, *open_with_plan(instance, it, False, overrides, news)) for it in (before, after)
        )
        model, source, old, new = second.instance, second.source, first.verdict, second.verdict
        differences = compare_trains(*(trace_plan(it.instance, it.plan) for it in (first, second)))
        if as_json:
            say_json(
                {
                    **plan_facts(second),
                    "plan": printable(after),
                    "before": {
                        **plan_facts(first),
                        "plan": printable(before),
                    },
                    "change": {term: round(now - was, 6) for term, was, now in _terms(old, new)},
                    "trains": [_as_json(difference, model.wording) for difference in differences],
                }
            )
        else:
            say(f"{model.name}{' (generated)' * (source.kind == 'generated')}: from {before} to {after}")
            passed_on = [
                knock_on(it.instance, it.plan) if it.verdict.feasible else None for it in (first, second)
            ]
            say_rows(_table(old, new, *passed_on))
            _say_trains(differences, len(differences) if show_all else MOST_TRAINS, model.wording)
        if not new.feasible:
            raise Exit(INFEASIBLE)


def _as_json(difference: Difference, wording: Wording) -> dict[str, object]:
    changes = [change._asdict() for change in difference.changes]
    return {**difference._asdict(), "since": wording.time(difference.since), "changes": changes}


def _terms(old: Verdict, new: Verdict) -> Iterator[tuple[str, float, float]]:
    return ((it, old.terms.get(it, 0.0), new.terms.get(it, 0.0)) for it in old.terms | new.terms)


def _table(
    old: Verdict, new: Verdict, old_delay: float | None, new_delay: float | None
) -> Iterator[tuple[str, str]]:
    def row(name: str, before: float, after: float, digits: int) -> tuple[str, str]:
        return name, f"{before:>15,.{digits}f}{after:>15,.{digits}f}{after - before:>+15,.{digits}f}"

    yield "", f"{'before':>15}{'after':>15}{'change':>15}"
    yield row("Violations", len(old.violations), len(new.violations), 0)
    for name in ("cancelled_arrivals", "uncovered_departures", "unused_initial_trains"):
        yield row(name.replace("_", " ").capitalize(), len(getattr(old, name)), len(getattr(new, name)), 0)
    if old_delay is not None and new_delay is not None:
        yield row("Delay passed on, s a call", old_delay, new_delay, 1)
    yield row("Cost", old.cost, new.cost, 2)
    for term, was, now in _terms(old, new):
        yield row(f"  {term}", was, now, 2)


def _say_trains(differences: list[Difference], most: int, wording: Wording) -> None:
    say("")
    if not differences:
        say("No train differs.")
        return
    since = wording.time(min(difference.since for difference in differences))
    say(f"Trains that differ: {len(differences):,}, the first at {since}")
    say_rows(
        (
            f"  {train}",
            f"{cost:>+11,.2f}  " + "; ".join(f"{what}: {old} -> {new}" for what, old, new in changes),
        )
        for train, _, cost, changes in differences[:most]
    )
    if len(differences) > most:
        say(f"  and {len(differences) - most:,} more, which change the cost no more; --all lists them")
