"""Reads a plan once, applies every rule to it and prices it."""

from shunter.site.checker import assignment, convoys, cost, order, resources, schedules
from shunter.site.checker.facts import gather_facts
from shunter.site.checker.verdict import Verdict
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
    assignment.a1_one_train_per_departure,
    assignment.a2_departure_category,
    assignment.a3_range_left,
    assignment.m1_maintenance,
    assignment.m2_daily_quota,
    resources.r1_resource_category,
    resources.r2_length_and_capacity,
    resources.r3_closures,
    resources.r4_longest_dwell,
    order.r5_no_passing,
    order.r5_one_convoy_per_side,
    order.r5_split_in_yard,
    resources.r6_conflicts,
    convoys.c1_identical_events,
    convoys.c1_convoy_named,
    convoys.c2_junction,
    order.c2_order,
    order.c2_neighbours,
    convoys.c3_disjunction,
    convoys.c4_joint_departure,
    convoys.c5_coupling_group,
)


def check(instance: Instance, plan: Plan) -> Verdict:
    """List every rule that the plan breaks, and give its cost by term."""
    facts = gather_facts(instance, plan)
    # Coupled trains break a rule together; each may report it in the same words.
    violations = dict.fromkeys(violation for rule in RULES for violation in rule(facts))
    return Verdict(
        violations=tuple(sorted(violations, key=lambda violation: violation.time)),
        terms=cost.terms(facts),
        cancelled_arrivals=cost.cancelled_arrivals(facts),
        unused_initial_trains=cost.unused_initial_trains(facts),
        uncovered_departures=cost.uncovered_departures(facts),
    )
