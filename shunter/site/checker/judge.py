"""Reads a plan once, applies every rule to it and prices it."""

from dataclasses import replace

from shunter.site.checker import (
    assignment,
    conflicts,
    convoys,
    cost,
    groups,
    order,
    pins,
    resources,
    schedules,
    tasks,
)
from shunter.site.checker.movements import shunts
from shunter.site.checker.trace import PlanTrace, trace_afresh, trace_plan
from shunter.site.checker.verdict import Verdict, Violation
from shunter.site.instance import Instance
from shunter.site.plan import Plan

RULES = (
    schedules.s1_chain_of_visits,
    schedules.s2_start,
    schedules.s3_finish,
    schedules.s4_gates_meet,
    schedules.s5_crossing,
    schedules.s6_shortest_stay,
    schedules.s7_operations,
    schedules.s8_running_lines,
    schedules.s9_missing_routes,
    assignment.a1_one_train_per_departure,
    assignment.a2_departure_category,
    assignment.a3_range_left,
    assignment.a4_link_runs_forward,
    assignment.m1_maintenance,
    assignment.m2_daily_quota,
    resources.r1_resource_category,
    resources.r2_length_and_capacity,
    resources.r3_closures,
    resources.r4_longest_dwell,
    resources.r4_longest_stay,
    order.r5_no_passing,
    order.r5_one_convoy_per_side,
    order.r5_split_in_yard,
    conflicts.r6_conflicts,
    resources.r7_platform_slack,
    convoys.c1_identical_events,
    convoys.c1_convoy_named,
    convoys.c2_junction,
    order.c2_order,
    order.c2_neighbours,
    convoys.c3_disjunction,
    convoys.c4_joint_departure,
    convoys.c5_coupling_group,
    convoys.c6_whole_joint_calls,
    convoys.c7_not_parted_for_maintenance,
    pins.p1_pinned_platform,
    pins.p2_pinned_departure,
    pins.p2_loose_pins,
    pins.p3_through_train,
    groups.g1_platforms,
    groups.g2_lines,
    groups.g3_forms,
    groups.g4_turn_round,
    tasks.t1_task,
    tasks.t2_done_before_departure,
    tasks.t3_teams,
    tasks.t4_blocked_track,
)


def check(instance: Instance, plan: Plan) -> Verdict:
    """List every rule that the plan breaks, and give its cost by term."""
    trace = trace_afresh(instance, plan)
    is_empty_run = [move.is_empty_run for move in shunts(trace)]
    return Verdict(
        violations=trace.once(_violations),
        terms=cost.terms(trace),
        cancelled_arrivals=cost.cancelled_arrivals(trace),
        unused_initial_trains=cost.unused_initial_trains(trace),
        uncovered_departures=cost.uncovered_departures(trace),
        moved_calls=cost.moved_calls(trace),
        shunts=is_empty_run.count(False),
        empty_runs=is_empty_run.count(True),
        broken_links=cost.broken_links(trace),
        undone_tasks=tuple(tasks.undone_tasks(trace)) if instance.tasks else (),
    )


def is_feasible(instance: Instance, plan: Plan) -> bool:
    """It takes no time for a plan that has just been checked."""
    return not trace_plan(instance, plan).once(_violations)


def _violations(trace: PlanTrace) -> tuple[Violation, ...]:
    # Coupled trains break a rule together; each may report it in the same words.
    found = dict.fromkeys(violation for rule in RULES for violation in rule(trace))
    return tuple(replace(it, when=trace.when(it.time)) for it in sorted(found, key=lambda it: it.time))
