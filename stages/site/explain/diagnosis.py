"""The reason for one item: that it could be served after all, or else what it lacks, and a remedy."""

from dataclasses import replace

from shunter.site.checker.movements import stops
from shunter.site.instance import Arrival, Departure, InitialTrain, Kind
from shunter.site.plan import EventKind
from stages.site.explain.blame import blame_group, blame_pin
from stages.site.explain.obstacles import clashes, find_obstacle
from stages.site.explain.reasons import Cause, Item, Reason, listed, time_of
from stages.site.explain.relaxation import Relaxation
from stages.site.explain.remedies import LONGEST_SHIFT, cure, find_remedy, shifted, supplies, tell_remedy
from stages.site.explain.trials import Attempt, Trials


def diagnose(trials: Trials, from_now: Trials, item: Item) -> Reason:
    """For an item that is not known to be impossible. The second trials keep the plan's past."""
    if attempt := from_now.serve(item.id, Relaxation(), trials.rounds):
        return _found(from_now, item, attempt)
    if from_now is not trials and (attempt := trials.serve(item.id, Relaxation(), trials.rounds)):
        now = trials.trace.when(from_now.plan.held.disruption.now)
        return Reason(
            Cause.PAST, f"{_how(attempt)}, but no way was found that keeps everything before {now}."
        )
    reason = _turn_round(trials, item) or _lacks_supply(trials, item) or _hindered(trials, item)
    return reason if from_now is trials else replace(reason, remedy="", trial=None)


def with_remedy(trials: Trials, item: Item, reason: Reason) -> Reason:
    if reason.cause in (Cause.SERVABLE, Cause.PRICE):
        return reason
    if reason.impossible and (slow := _turn_round(trials, item)):
        reason = replace(slow, text=f"{reason.text} {slow.text}", impossible=True)
    if not reason.remedy and (attempt := find_remedy(trials, item)):
        reason = replace(reason, remedy=tell_remedy(attempt), trial=attempt)
    reason = blame_group(trials, item, blame_pin(trials, item, reason))
    return replace(reason, text=f"{reason.text} {reason.remedy}".strip())


def _how(attempt: Attempt) -> str:
    journey = attempt.journey
    work = journey.operations_of(EventKind.BEGIN_MAINTENANCE)
    place = (work[0].visit if work else max(stops(journey), key=lambda visit: visit.length)).resource.id
    if not journey.departure:
        return f"{attempt.train} could stay on {place} to the end"
    verb = "be maintained" if work else "wait"
    return f"{attempt.train} could {verb} on {place} and take {journey.departure.id}"


def _found(trials: Trials, item: Item, attempt: Attempt) -> Reason:
    how = _how(attempt)
    if attempt.stranded:
        text = f"{how}, but {listed(attempt.stranded)} would then come back as another unit and lose a call."
        return Reason(Cause.KNOCK_ON, text, trains=attempt.stranded)
    if violation := trials.objection(attempt):
        others = tuple(train for train in violation.trains if train in trials.trace.journeys)
        return Reason(Cause.KNOCK_ON, f"{how}, but that breaks {violation}.", trains=others)
    if attempt.extra_cost:
        text = f"{how}, but the cheapest way found costs {attempt.extra_cost:,.2f} more than losing it."
        return Reason(Cause.PRICE, text, trial=attempt)
    return Reason(Cause.SERVABLE, f"{how}, with no other call lost.", trial=attempt)


def _spares(trials: Trials, departure: Departure) -> list[Arrival | InitialTrain]:
    """The units that it allows which have come by its time and take no departure, the latest first."""
    trace = trials.trace
    spares = [(it, it.category) for it in trials.lost.values() if not isinstance(it, Departure)]
    spares += [
        (it.arrival or trace.instance.initial_trains[it.train], trace.units[it.train].category.id)
        for it in trace.journeys.values()
        if not it.departure
    ]
    fitting = [
        it
        for it, category in spares
        if category in departure.categories and time_of(it) <= departure.time
        if not isinstance(it, Arrival) or trace.instance.may_form(it, departure)
    ]
    return sorted(fitting, key=time_of, reverse=True)


def _train(row: Arrival | InitialTrain) -> str:
    return row.train if isinstance(row, Arrival) else row.id


def _turn_round(trials: Trials, item: Item) -> Reason | None:
    """A unit that can take a departure from its platform only if that waits, even on an empty site."""
    if isinstance(item, Departure):
        pairs = [(row, item) for row in _spares(trials, item)]
    else:
        pairs = [(item, it) for it in trials.lost.values() if isinstance(it, Departure)]
    pairs = [
        it for it in pairs if isinstance(it[0], Arrival) and 0 <= it[1].time - it[0].time <= LONGEST_SHIFT
    ]
    for arrival, departure in sorted(pairs, key=lambda it: time_of(it[0]) - it[1].time)[:3]:
        attempt = shifted(trials, departure, Relaxation(), only=arrival.id)
        if not attempt or trials.objection(attempt):
            continue
        trials.plan.leave_out(trials.trace.journeys)
        has_a_path = trials.plan.next_path((departure.id,), 0, 0) == 0
        is_slow = has_a_path and not trials.serve(departure.id, Relaxation(), trials.rounds, arrival.id)
        alone = shifted(trials, departure, Relaxation(), only=arrival.id) if is_slow else None
        trials.plan.leave_out(())
        if alone and len(stops(alone.journey)) == 1:
            train, place = attempt.train, stops(attempt.journey)[0].resource.id
            gap, lack = departure.time - time_of(arrival), alone.relaxation.shift
            text = f"{train} turns round {lack} s too slowly: {departure.id} leaves after {gap} s."
            remedy = f"It fits if {departure.id} leaves {attempt.relaxation.shift} s later."
            return Reason(Cause.TURN_ROUND, text, (place,), (train,), remedy=remedy, trial=attempt)
    return None


def _lacks_supply(trials: Trials, item: Item) -> Reason | None:
    """Nothing is in its way at the platform, for it is served once there is more of something."""
    if isinstance(item, Departure) and (attempt := cure(trials, item.id, Relaxation(any_range=(item.id,)))):
        text = f"A platform and a path are free, but the spare {attempt.train} is out of range, and"
        if (attempt := cure(trials, item.id, Relaxation(extra_operations=1))) and (
            days := listed(attempt.days_over_quota())
        ):
            return Reason(Cause.RANGE, f"{text} the maintenance quota is spent on {days}.")
        return Reason(Cause.RANGE, f"{text} no way was found to maintain it in time.")
    for relaxation in supplies(trials, item):
        if not (attempt := cure(trials, item.id, relaxation)):
            continue
        if relaxation.extra_members or relaxation.longer_hours or relaxation.any_track:
            tasks = listed(
                [it.begin.complement for it in attempt.journey.operations_of(EventKind.BEGIN_TASK)]
            )
            return Reason(
                Cause.TASK,
                f"No way was found to get the {tasks or 'shunts'} of {attempt.train} done in time.",
            )
        if isinstance(item, Departure) and relaxation.extra_units:
            spares = [_train(row) for row in _spares(trials, item)]
            if reason := _cut_off(trials, item, spares, attempt):
                return reason
            lack = "every suitable unit that has come by then takes another departure"
            lack = f"no way to it was found for a spare unit ({listed(spares, 3)})" if spares else lack
            return Reason(Cause.UNIT, f"A platform and a path are free, but {lack}.")
        if relaxation.extra_operations and (days := listed(attempt.days_over_quota())):
            return Reason(
                Cause.RANGE, f"{attempt.train} is out of range, and the maintenance quota is spent on {days}."
            )
        for yard, _ in relaxation.extra_places:
            if reason := _full_yard(trials, attempt, yard):
                return reason
    return None


def _cut_off(trials: Trials, departure: Departure, spares: list[str], attempt: Attempt) -> Reason | None:
    """Enough units stand idle, so what the departure lacks is a way for them, and not another."""
    journeys = trials.trace.journeys
    idle = {
        it: stay
        for it in spares
        if it in journeys and (stay := stops(journeys[it])[-1]).enter < departure.time
    }
    if len(idle) < len(units := attempt.relaxation.extra_units):
        return None
    places = list(dict.fromkeys(it.resource.id for it in idle.values()))
    text = f"{listed(list(idle), 3)} {'stands' if len(idle) == 1 else 'stand'} idle on {listed(places, 3)}"
    if reason := find_obstacle(trials, departure, [Relaxation()], kept=idle):
        return replace(reason, text=f"{text}. {reason.text}")
    text += ", but no way was found from there to it, even with no other train on site."
    remedy = f"It fits if the stock for it stands on {units[0].resource} from the start."
    return Reason(Cause.PATH, text, tuple(places), remedy=remedy, trial=attempt)


def _full_yard(trials: Trials, attempt: Attempt, yard: str) -> Reason | None:
    trace, stays = trials.trace, [it for it in attempt.journey.visits if it.resource.id == yard]
    for overload in (it for stay in stays for it in clashes(trials, attempt, stay)):
        last = tuple(train for train in overload.trains if train != attempt.train)[-1:]
        when = trace.when(overload.time) + "".join(f", with {train} the last to have come" for train in last)
        text = f"{attempt.train} finds no place to wait for long enough: {yard} is full at {when}."
        return Reason(Cause.PARKING, text, (yard,), last)
    return None


def _hindered(trials: Trials, item: Item) -> Reason:
    """It is given units and room to spare, so that only what hinders it near the call is named."""
    instance, members = trials.instance, trials.coupled(item.id)
    room = tuple((it.id, len(members)) for it in instance.resources.values() if it.kind == Kind.YARD)
    units = list(dict.fromkeys(it.extra_units for it in supplies(trials, item) if it.extra_units))
    relaxations = [
        Relaxation(extra_units=it, extra_places=room, extra_operations=len(members)) for it in (*units, ())
    ]
    if reason := find_obstacle(trials, item, relaxations):
        served = (journey for journey in trials.trace.journeys.values() if journey.train in reason.trains)
        if hosts := [it.train for it in served if any(call.id in members for call, _, _ in it.served())]:
            text = f"It must run coupled to {listed(hosts)}, and no way was found to add it to that convoy."
            return Reason(Cause.COUPLING, text, reason.places, tuple(hosts))
        return reason
    if isinstance(item, Departure):
        return Reason(
            Cause.UNIT, "No way was found to bring a spare unit to it, even with no other train on site."
        )
    text = (
        "No way was found for it to take an uncovered departure or to stay, even with no other train on site."
    )
    return Reason(Cause.PARKING, text)
