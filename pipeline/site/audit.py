"""A station's own platforms and turn-rounds: their clashes, the changes that clear them, and a plan."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

from pipeline.run import Source
from shunter.site import Instance, Plan
from shunter.site.checker import Violation
from shunter.site.instance import Measure, Parameters
from shunter.site.news import apply_news
from shunter.site.plan import EventKind
from shunter.station import read_station, translate
from shunter.station.model import ServiceGroup
from stages.budget import Budget
from stages.site.sheet.calls import Handover, PlatformSheet, SheetClash
from stages.site.sheet.changes import Proposal, propose_changes
from stages.site.sheet.clashes import find_clashes
from stages.site.sheet.turn_rounds import GuessedTurn, find_breaches, guess_turn_rounds

CHANGE_IN_MOVES, LOSS_IN_CHANGES = 5, 4
"""In the search, a change costs so many of the dearest move or task, and a lost call so many changes."""
KEPT_PRICES = ("shunt_cost", "junction_cost", "disjunction_cost", "undone_cost")


@dataclass(frozen=True)
class SheetAudit:
    sheet: PlatformSheet
    clashes: list[SheetClash]
    undecided: list[str]
    """The trains among which the time ran out, so that there may be further clashes."""
    breaches: list[Violation]
    guesses: list[GuessedTurn]
    put_away: list[Handover]
    proposal: Proposal


def without_groups_rules(instance: Instance, source: Source) -> Instance:
    """The station as its track alone allows it, with no platforms but those of the timetable's own cells."""
    if instance.groups:
        with warnings.catch_warnings(action="ignore"):  # They were given when it was first read.
            station = read_station(source.location)
            kept = ("routes", "names", "places", "stock")
            station.groups = {
                name: ServiceGroup().model_copy(update={key: getattr(group, key) for key in kept})
                for name, group in station.groups.items()
            }
            instance = apply_news(translate(station, parameters=source.parameters), source.news)
    return _with_parameters(instance, turn_round=0) if instance.parameters.turn_round else instance


def audit_sheet(instance: Instance, free: Instance, budget: Budget) -> SheetAudit:
    """A clash is found without the groups' rules, in `free`. The proposal keeps them."""
    track_alone = PlatformSheet(free)
    clashes, put_away, undecided = find_clashes(track_alone, budget.part(0.7))
    sheet = track_alone if free is instance else PlatformSheet(instance, like=track_alone)
    guesses = list(guess_turn_rounds(sheet))
    breaches = find_breaches(sheet, track_alone, guesses)
    suspects = {train for it in clashes for train in it.trains}
    suspects |= {train for it in breaches if it.rule in ("G1", "G2") for train in it.trains}
    periods = [
        it for it in sheet.periods() if free is not instance or not {*suspects, *undecided}.isdisjoint(it)
    ]
    proposal = propose_changes(sheet, periods, suspects, guesses, budget)
    return SheetAudit(sheet, clashes, undecided, breaches, guesses, put_away, proposal)


def for_search(found: SheetAudit) -> Instance:
    """The proposal's platforms are preferred, and nothing but serving a call is worth a change of them."""
    instance, sheet, changes = found.sheet.instance, found.sheet, found.proposal.changes
    wanted = {
        call: (changes[label],) if label in changes else sheet.named[label]
        for label, train in instance.trains.items()
        for call in train.calls
    }
    calls = {
        key: {name: it.model_copy(update={"preferred_platforms": wanted[name]}) for name, it in own.items()}
        for key, own in (("arrivals", instance.arrivals), ("departures", instance.departures))
    }
    given = instance.parameters
    moves = [getattr(given, it) for it in KEPT_PRICES] + [it.empty_run_cost for it in instance.depots]
    change = CHANGE_IN_MOVES * max(1, *moves, *map(instance.price_of_omitting, instance.tasks))
    prices = {name: 0.0 for name, it in Parameters.model_fields.items() if Measure.PRICE in it.metadata}
    prices |= {name: getattr(given, name) for name in KEPT_PRICES}
    prices |= {"platform_cost": change, "uncovered_cost": LOSS_IN_CHANGES * change}
    prices["dwell_cost"] = min(given.dwell_cost, change / instance.horizon)
    return _with_parameters(instance.model_copy(update=calls), **prices, max_early=0, max_late=0)


def as_planned(found: SheetAudit, plan: Plan) -> SheetAudit:
    """With the changes that the plan makes. They are the fewest only if they are as few as were proposed."""
    sheet, proposed = found.sheet, found.proposal
    served_at = {
        event.complement: event.resource
        for events in plan.schedules.values()
        for event in events
        if event.kind in (EventKind.ARRIVAL, EventKind.DEPARTURE)
    }
    platforms = {it: served_at.get(sheet.calls[it][0].first.id) for it in sheet.trains}
    changes = {it: new for it, new in platforms.items() if new and new not in sheet.named[it]}
    left_out = [it for it, platform in platforms.items() if not platform]
    is_fewest = proposed.is_fewest and not left_out and len(changes) == len(proposed.changes)
    return replace(found, proposal=Proposal(changes, left_out, is_fewest))


def _with_parameters(instance: Instance, **values: Any) -> Instance:
    return instance.model_copy(update={"parameters": instance.parameters.model_copy(update=values)})
