"""Whether a call is lost to what the planner has asked for: a pin, or the standing rules of a group."""

from dataclasses import replace

from shunter.site.checker import groups
from shunter.site.instance import InitialTrain
from shunter.tables import quote
from stages.site.explain.reasons import Cause, Item, Reason, listed
from stages.site.explain.relaxation import Relaxation
from stages.site.explain.remedies import cure
from stages.site.explain.trials import Trials

_LIFTED = (groups.g1_platforms, groups.g3_forms, groups.g4_turn_round)


def blame_pin(trials: Trials, item: Item, reason: Reason) -> Reason:
    pins = [target for call in trials.tied(item.id) for target in trials.pins.get(call, ())]
    attempt = cure(trials, item.id, Relaxation(unpinned=trials.tied(item.id))) if pins else None
    if not attempt or trials.objection(attempt):
        return reason
    if not reason.remedy:
        reason = replace(reason, remedy="It fits without the pin.", trial=attempt)
    if reason.cause == Cause.PIN:
        return reason
    targets = listed(trials.pins.get(item.id) or list(dict.fromkeys(pins)))
    return replace(
        reason, cause=Cause.PIN, text=f"The pin to {targets} is why it is not served. {reason.text}"
    )


def blame_group(trials: Trials, item: Item, reason: Reason) -> Reason:
    """The checker words the rule, as the breach in a trial without the groups."""
    instance = trials.instance
    if isinstance(item, InitialTrain) or not (instance.groups or instance.parameters.turn_round):
        return reason
    reason = replace(
        reason, text=reason.text + _lines(trials, item, reason) + _priority(trials, item, reason)
    )
    attempt = cure(trials, item.id, Relaxation(ungrouped=True))
    if not attempt or trials.objection(attempt):
        return reason
    trace = attempt.trace_under(instance)
    if not (breach := next((it for rule in _LIFTED for it in rule(trace)), None)):
        return reason
    place = f" at {breach.place}" * (breach.rule == "G1")
    if not reason.remedy:
        reason = replace(reason, remedy="It fits without that rule.", trial=attempt)
    text = f"{reason.text} It would fit{place}, but for a rule: {breach.message}."
    return replace(reason, cause=Cause.GROUP, text=text)


def _lines(trials: Trials, item: Item, reason: Reason) -> str:
    call = trials.instance.call(item.id)
    lines = trials.instance.group_of(call).lines if reason.cause == Cause.PATH else ()
    return f" The group {quote(call.group)} uses only {listed(lines)}." if lines else ""


def _priority(trials: Trials, item: Item, reason: Reason) -> str:
    journeys = filter(None, map(trials.trace.journeys.get, reason.trains))
    rivals = (call for it in journeys for call, _, _ in it.served())
    names = dict.fromkeys(quote(it.group) for it in rivals if it.group and it.priority > item.priority)
    return f" It gives way to {listed(list(names))}, of higher priority." if names else ""
