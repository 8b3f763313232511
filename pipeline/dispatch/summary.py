"""What the commands and the report say about a problem and a solution."""

from dataclasses import dataclass, field

from pipeline.run import CheckedPlan
from shunter.clock import format_duration
from shunter.dispatch import Event, Instance, Solution


@dataclass
class TrainEvents:
    name: str
    events: list[Event] = field(default_factory=list)
    delay: int = 0
    """In seconds, where it is furthest behind a threshold."""
    cost: int = 0


def journeys_in(instance: Instance, solution: Solution) -> list[TrainEvents]:
    """The solution as each train sees it. A broken one is followed as far as it can be."""
    names = instance.train_names or map(instance.train_name, range(len(instance.trains)))
    journeys = [TrainEvents(name) for name in names]
    for event in solution.events:
        if 0 <= event.train < len(journeys) and 0 <= event.operation < len(instance.trains[event.train]):
            journeys[event.train].events.append(event)
    starts = {(train, operation): time for time, train, operation in solution.events}
    for train, operation, threshold, coeff, increment in instance.objective:
        if (late := starts.get((train, operation), -1) - threshold) >= 0 and (coeff or increment):
            journeys[train].delay = max(journeys[train].delay, late)
            journeys[train].cost += coeff * late + increment
    return journeys


def sizes(instance: Instance) -> dict[str, int]:
    operations = [operation for train in instance.trains for operation in train]
    resources = {use.resource for operation in operations for use in operation.resources}
    return {"trains": len(instance.trains), "operations": len(operations), "resources": len(resources)}


def instance_facts(instance: Instance) -> dict[str, object]:
    return {"instance": instance.name, "generated": instance.generated, **sizes(instance)}


def instance_rows(instance: Instance) -> list[tuple[str, str]]:
    return [
        ("Problem", instance.name + (" (generated, not real)" if instance.generated else "")),
        ("Size", ", ".join(f"{count:,} {name}" for name, count in sizes(instance).items())),
    ]


def solution_facts(checked: CheckedPlan) -> dict[str, object]:
    journeys = journeys_in(checked.instance, checked.plan) if checked.plan else []
    delays = [{"train": journey.name, "delay": journey.delay, "cost": journey.cost} for journey in journeys]
    return {**sizes(checked.instance), "delays": delays}


def solution_rows(checked: CheckedPlan) -> list[tuple[str, str]]:
    rows, verdict = instance_rows(checked.instance), checked.verdict
    if checked.plan is None:
        return [*rows, ("Solution", "none")]
    late = [journey for journey in journeys_in(checked.instance, checked.plan) if journey.delay]
    worst = max(late, key=lambda journey: journey.delay, default=None)
    increments = verdict.terms["increments"]
    return [
        *rows,
        (
            "Solution",
            "feasible" if verdict.feasible else f"infeasible; violations: {len(verdict.violations):,}",
        ),
        ("Cost", f"{verdict.cost:,}" + (f", of which increments {increments:,}" if increments else "")),
        (
            "Late trains",
            f"{len(late):,}, up to {format_duration(worst.delay)} ({worst.name})" if worst else "none",
        ),
    ]
