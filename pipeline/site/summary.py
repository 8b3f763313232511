"""What the command line says about a site and a plan for it, for people and as JSON."""

from collections import Counter
from itertools import accumulate, islice
from typing import Any

from pipeline.run import CheckedPlan, Source
from pipeline.site import station_summary
from pipeline.site.lookup import published_scores
from pipeline.site.station_summary import Rows, counted
from shunter.site.checker import Verdict
from shunter.site.files.unservable import unservable_calls
from shunter.site.instance import Instance, Kind
from shunter.site.news import unmet_pins

MOST_NAMED, MOST_CHARACTERS = 5, 120


def instance_facts(instance: Instance, source: Source) -> dict[str, Any]:
    facts = {"instance": instance.name, "generated": source.kind == "generated", **_counts(instance)}
    if instance.lines:
        facts |= station_summary.station_counts(instance)
        facts |= {"days": instance.wording.days, "assumptions": instance.wording.assumptions}
    return facts


def _counts(instance: Instance) -> dict[str, int]:
    kinds = Counter(resource.kind for resource in instance.resources.values())
    return {
        "days": instance.parameters.days,
        "arrivals": len(instance.arrivals),
        "linked_arrivals": sum(bool(arrival.linked_departure) for arrival in instance.arrivals.values()),
        "joint_arrivals": len(instance.joint_arrivals),
        "departures": len(instance.departures),
        "joint_departures": len(instance.joint_departures),
        "initial_trains": len(instance.initial_trains),
        "categories": len(instance.categories),
        "reuses": len(instance.reuses),
        "maintenance_per_day": instance.parameters.max_maintenance,
        "platforms": kinds[Kind.PLATFORM],
        "facilities": kinds[Kind.FACILITY],
        "single_tracks": kinds[Kind.SINGLE_TRACK],
        "yards": kinds[Kind.YARD],
        "track_groups": kinds[Kind.TRACK_GROUP],
        "closures": len(instance.closures),
        "imposed_moves": len(instance.imposed_moves),
    }


def instance_rows(instance: Instance, source: Source) -> Rows:
    unservable, calls = dict(unservable_calls(instance)), len(instance.arrivals) + len(instance.departures)
    status = f"well formed, but {len(unservable):,} of its {calls:,} calls cannot be served"
    yield _noun(instance), f"{_title(instance, source)}: {status if unservable else 'valid'}"
    example = {reason: call for call, reason in reversed(unservable.items())}
    for reason, count in Counter(unservable.values()).most_common(MOST_NAMED):
        yield "  cause", f"{example[reason]} {reason}" + f" (and {count - 1:,} more like it)" * (count > 1)
    counts = station_summary.station_counts(instance) if instance.lines else _counts(instance)
    for name, count in counts.items():
        yield f"  {name.replace('_', ' ')}", f"{count:>7,}"
    yield from station_summary.group_rows(instance)
    yield from station_summary.assumption_rows(instance, "any plan will rest on these assumptions")


def plan_facts(checked: CheckedPlan) -> dict[str, Any]:
    instance, source, verdict = checked.instance, checked.source, checked.verdict
    scores = published_scores(instance, source)
    return {
        "instance": instance.name,
        "generated": source.kind == "generated",
        "parameters": source.parameters,
        "news": [" ".join(item) for item in source.news],
        "unmet_pins": unmet_pins(instance, verdict),
        "feasible": verdict.feasible,
        "cost": verdict.cost,
        "terms": verdict.terms,
        "cancelled_arrivals": verdict.cancelled_arrivals,
        "unused_initial_trains": verdict.unused_initial_trains,
        "uncovered_departures": verdict.uncovered_departures,
        "shunts": verdict.shunts,
        "empty_runs": verdict.empty_runs,
        "knock_on": _knock_on(checked),
        "moved_calls": verdict.moved_calls,
        "broken_links": verdict.broken_links,
        **(station_summary.station_facts(instance, checked.plan) if instance.lines else {}),
        "undone_tasks": verdict.undone_tasks,
        "violations": [
            {
                "rule": violation.rule,
                "trains": violation.trains,
                "place": violation.place,
                "time": instance.wording.time(violation.time),
                "message": violation.message,
            }
            for violation in verdict.violations
        ],
        "published": scores._asdict() if scores else None,
    }


def plan_rows(checked: CheckedPlan) -> Rows:
    instance, source, verdict = checked.instance, checked.source, checked.verdict
    broken = len(verdict.violations)
    yield title_row(instance, source)
    yield "Plan", f"infeasible, with {counted(broken, 'violation')}" if broken else "feasible"
    if instance.trains:
        yield from station_summary.train_rows(instance, checked.plan, verdict)
    else:
        yield "Covered", _covered(instance, verdict)
    yield from _move_rows(instance, verdict, checked.fewest_moves)
    if (seconds := _knock_on(checked)) is not None:
        yield "Passed on", f"{seconds:,.1f} s of delay a call, with everyday delays"
    pins = _given_pins(instance, source, verdict)
    for call, target in islice(pins.items(), MOST_NAMED):
        yield "Pin not met", f"{call} goes unserved, rather than break its pin to {target}"
    if len(pins) > MOST_NAMED:
        yield "", f"and {len(pins) - MOST_NAMED:,} more, which `shunter explain` lists"
    width = len(f"{verdict.cost:,.2f}")
    yield "Cost", f"{verdict.cost:,.2f}"
    for term, cost in verdict.terms.items():
        if cost:
            yield f"  {term}", f"{cost:>{width},.2f}"
    yield from station_summary.assumption_rows(instance, "this is a plan under these assumptions")
    if scores := published_scores(instance, source):
        yield "Published", "for the official instance, after ten minutes"
        yield "  challenge winner", f"{scores.challenge:>{width},.2f}"
        yield "  best other entry", f"{scores.best_other:>{width},.2f}"
        yield "  paper's average", f"{scores.average:>{width},.2f}"
        yield "  paper's best", f"{scores.best:>{width},.2f}"


def _knock_on(checked: CheckedPlan) -> float | None:
    if checked.knock_on is None and checked.verdict.feasible:
        return station_summary.knock_on(checked.instance, checked.plan)
    return checked.knock_on


def _covered(instance: Instance, verdict: Verdict) -> str:
    calls = (
        ("arrivals", len(instance.arrivals), len(verdict.cancelled_arrivals)),
        ("departures", len(instance.departures), len(verdict.uncovered_departures)),
        ("initial trains", len(instance.initial_trains), len(verdict.unused_initial_trains)),
    )
    return ", ".join(f"{total - left:,} of {total:,} {name}" for name, total, left in calls)


def _move_rows(instance: Instance, verdict: Verdict, fewest: int) -> Rows:
    moves = [counted(verdict.shunts, "shunt")]
    if instance.depots:
        moves.append(counted(verdict.empty_runs, "empty run"))
    text = ", ".join(moves)
    if fewest and not verdict.terms["uncovered"]:
        than = f" than {fewest:,} in all" if fewest < verdict.shunts + verdict.empty_runs else ""
        text += f"; no plan that serves every train has fewer{than}"
    yield "Moves", text
    if moved := verdict.moved_calls:
        yield "Retimed", f"{counted(len(moved), 'call')}, by at most {max(map(abs, moved.values())):,} s"
    if broken := len(verdict.broken_links):
        yield "Links", f"{counted(broken, 'arrival')} cancelled although the linked departure ran"


def title_row(instance: Instance, source: Source) -> tuple[str, str]:
    return _noun(instance), _title(instance, source)


def _noun(instance: Instance) -> str:
    return instance.wording.noun("instance").capitalize()


def _given_pins(instance: Instance, source: Source, verdict: Verdict) -> dict[str, str]:
    """What a station's trains form is held by pins too, but its planner knows only those that were news."""
    pins, labels = unmet_pins(instance, verdict), instance.labels()
    named = {name.strip() for kind, text in source.news if kind == "pin" for name in text.rsplit("=", 1)}
    return {call: pins[call] for call in pins if call not in labels or named & {call, labels[call]}}


def _title(instance: Instance, source: Source) -> str:
    name = f"{instance.name} (generated)" if source.kind == "generated" else instance.name
    name += station_summary.period(instance)
    changes = [*map("=".join, source.parameters.items()), *map(" ".join, source.news)]
    shown = changes[: max(sum(it <= MOST_CHARACTERS for it in accumulate(map(len, changes))), 1)][:MOST_NAMED]
    more = f" and {len(changes) - len(shown):,} more, which --json lists" * (len(changes) > len(shown))
    return f"{name} with {', '.join(shown)}{more}" if changes else name
