"""What the commands say about a problem and a solution."""

from pipeline.dispatch.journeys import journeys_in
from pipeline.judged import Judged
from shunter.clock import format_duration
from shunter.dispatch import Instance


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


def solution_facts(judged: Judged) -> dict[str, object]:
    journeys = journeys_in(judged.instance, judged.plan) if judged.plan else []
    delays = [{"train": journey.name, "delay": journey.delay, "cost": journey.cost} for journey in journeys]
    return {**sizes(judged.instance), "delays": delays}


def solution_rows(judged: Judged) -> list[tuple[str, str]]:
    rows, verdict = instance_rows(judged.instance), judged.verdict
    if judged.plan is None:
        return [*rows, ("Solution", "none")]
    late = [journey for journey in journeys_in(judged.instance, judged.plan) if journey.delay]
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
