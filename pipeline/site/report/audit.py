"""The page of an audit: the planner's own sheet, drawn as a plan would be, with its clashes."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from pipeline.run import Source
from pipeline.site import audit_summary
from pipeline.site.audit import SheetAudit
from pipeline.site.report.charts import Spot, calendar, render_site
from pipeline.site.report.occupancy import call_fields, surroundings
from stages.site.sheet.calls import TrainCall


class SheetStay(NamedTuple):
    platform: str
    begin: int
    end: int
    calls: tuple[TrainCall, ...]
    is_guessed: bool = False

    @property
    def name(self) -> str:
        return " > ".join(dict.fromkeys(it.train for it in self.calls)) + " (guessed)" * self.is_guessed


def format_audit(found: SheetAudit, source: Source) -> str:
    instance, stays = found.sheet.instance, list(_stays(found))
    labels, spots = instance.labels(), list(_spots(found, stays))
    drawn = {call.train for it in stays for call in it.calls}
    context = {
        "rows": [*audit_summary.audit_rows(found), *audit_summary.proposal_rows(found, "Changes")],
        "clashes": len(found.clashes),
        "undecided": found.undecided,
        "undrawn": len(instance.trains) - len(drawn),
    }
    units: list[dict[str, Any]] = [
        {
            "name": it.name,
            "category": min(it.calls[0].kinds.values()),
            "mates": [],
            "operations": [],
            "visits": [{"id": it.name, "place": it.platform, "begin": it.begin, "end": it.end, "rank": 0}],
            "calls": [
                call_fields(call.first, instance, labels)
                | {"time": call.time, "due": call.time, "visit": it.name}
                for call in it.calls
            ],
        }
        for it in stays
    ]
    times = [time for it in stays for time in (it.begin, it.end)] + [it.time for it in spots]
    nothing: dict[str, Any] = {"findings": [], "load": [], "staff": []}
    data = {**calendar(instance, times), **surroundings(instance), **nothing, "units": units}
    return render_site("audit.html", instance, source, context, data, spots)


def _stays(found: SheetAudit) -> Iterator[SheetStay]:
    """Of the trains that have one platform. Outside a turn-round, a train stands for the least time."""
    sheet = found.sheet
    turns = {it: False for it in sheet.given if it in sheet.standing or len(it.trains) == 1}
    turns |= {it.handover: True for it in found.guesses}
    for turn, is_guessed in turns.items():
        platform, *others = sheet.named[turn.arrival.train]
        if not others:
            yield SheetStay(platform, turn.arrival.time, turn.departure.time, turn, is_guessed)
    turning = {call for turn in turns for call in turn}
    for call in (call for train in sheet.trains for call in sheet.calls[train] if call not in turning):
        platform, *others = sheet.named[call.train]
        if not others:
            least = sheet.ways.least_stay(platform, call.kinds.values())
            begin = call.time - least * (not call.arrives)
            yield SheetStay(platform, begin, begin + least, (call,))


def _spots(found: SheetAudit, stays: list[SheetStay]) -> Iterator[Spot]:
    sheet, stays_of = found.sheet, defaultdict(list)
    for stay in stays:
        for call in stay.calls:
            stays_of[call.train].append(stay.name)

    def shown(*trains: str) -> list[str]:
        return list(dict.fromkeys(name for train in trains for name in stays_of[train]))

    for it in found.clashes:
        text = audit_summary.told(sheet, it)
        yield Spot("Clash", it.time, it.place, text, shown(*it.trains), trains=it.trains)
    for train, new in found.proposal.changes.items():
        text = f"{train}: from {' or '.join(sheet.named[train])} to {new}"
        yield Spot("Change of platform", sheet.calls[train][0].time, new, text, shown(train), is_fault=False)
    for breach in found.breaches:
        yield Spot("Breach", breach.time, breach.place, breach.message, shown(*breach.trains))
