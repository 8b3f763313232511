"""What `shunter audit` says of a platform sheet, for people and as JSON."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from pipeline.site.audit import SheetAudit
from pipeline.site.station_summary import Rows, counted, listed
from stages.site.sheet.calls import PlatformSheet, SheetClash

MOST_LISTED = 20
"""Of breaches and guesses. The JSON has them all."""


def told(sheet: PlatformSheet, clash: SheetClash) -> str:
    """With the trains that leave those of its text no other way."""
    text = clash.text
    if others := [it for it in clash.trains if it not in text]:
        text += f"; {' and '.join(others)} {'leave' if others[1:] else 'leaves'} no better way"
    return text


def audit_facts(found: SheetAudit) -> dict[str, Any]:
    sheet, proposal, when = found.sheet, found.proposal, found.sheet.instance.wording.time
    return {
        "clashes": [
            {
                "time": when(it.time),
                "place": it.place,
                "trains": it.trains,
                "seconds": it.seconds,
                "metres": it.metres,
                "message": told(sheet, it),
            }
            for it in found.clashes
        ],
        "undecided": found.undecided,
        "breaches": [
            {"rule": it.rule, "time": it.when, "place": it.place, "trains": it.trains, "message": it.message}
            for it in found.breaches
        ],
        "guessed_turn_rounds": [
            {"arrival": arrival.train, "departure": departure.train, "platform": platform}
            for (arrival, departure), platform, _ in found.guesses
        ],
        "put_away": [{"arrival": it.arrival.train, "departure": it.departure.train} for it in found.put_away],
        "without_platform": _without_platform(sheet),
        "changes": [
            {"train": train, "time": when(sheet.calls[train][0].time), "from": sheet.named[train], "to": new}
            for train, new in proposal.changes.items()
        ]
        if proposal.is_whole
        else None,
        "fewest": proposal.is_fewest,
        "left_out": proposal.left_out,
    }


def audit_lines(found: SheetAudit) -> Iterator[str]:
    sheet, when = found.sheet, found.sheet.instance.wording.short_time
    clashes = [f"{when(it.time)}  {it.place}: {told(sheet, it)}" for it in found.clashes]
    changes = [
        f"{when(sheet.calls[train][0].time)}  {train}: from {' or '.join(sheet.named[train])} to {new}"
        for train, new in found.proposal.changes.items()
    ]
    breaches = [f"{when(it.time)}  {it.place}: {it.message}" for it in found.breaches]
    guesses = [
        f"{when(arrival.time)}  {sheet.named[arrival.train][0]}: {arrival.train} is shunted out, "
        f"and back for {departure.train}"
        for arrival, departure in found.put_away
    ] + [
        f"{when(arrival.time)}  {platform}: {arrival.train} forms {departure.train}"
        for (arrival, departure), platform, _ in sorted(
            found.guesses, key=lambda it: it.handover.arrival.time
        )
    ]
    for title, lines in (
        ("Guessed turn-rounds", _first(guesses)),
        ("Breaches of the groups' rules", _first(breaches)),
        ("Clashes", clashes),
        ("Changes of platform", changes),
    ):
        if lines:
            yield from (title, *(f"  {line}" for line in lines), "")


def _first(lines: list[str]) -> list[str]:
    more = len(lines) - MOST_LISTED
    return lines[:MOST_LISTED] + [f"and {more:,} more, which --json lists"] * (more > 0)


def audit_rows(found: SheetAudit) -> Rows:
    sheet, open_cells = found.sheet, _without_platform(found.sheet)
    anywhere = f"; {len(open_cells):,} of them may use any platform" * bool(open_cells)
    yield "Sheet", counted(len(sheet.trains), "train") + anywhere
    yield "Clashes", f"{len(found.clashes) or 'none'}" + " found" * bool(found.undecided)
    if found.undecided:
        yield "Undecided", f"the time ran out on {counted(len(found.undecided), 'train')}; give more with -t"
    if sheet.instance.groups or sheet.instance.parameters.turn_round:
        kinds = {"G1": "platforms", "G2": "lines", "G3": "forms", "G4": "turn_round"}
        counts = Counter(it.rule for it in found.breaches)
        each = ", ".join(f"{counts[rule]:,} of {key}" for rule, key in kinds.items() if counts[rule])
        yield "Breaches", f"{counts.total():,}: {each}" if counts else "none"
    given = sum(len(it.trains) > 1 for it in sheet.given)
    yield "Turn-rounds", f"{given:,} given, {len(found.guesses):,} guessed"


def proposal_rows(found: SheetAudit, name: str) -> Rows:
    changes, left_out, is_fewest, is_whole = found.proposal
    if not is_whole:
        yield name, "the time ran out before any were found"
    elif changes:
        aim = "leave no clash" + " and keep the groups' platforms and lines" * bool(
            found.sheet.instance.groups
        )
        aim += ", with each turn-round kept at one platform" * bool(found.sheet.standing)
        claim = f"the fewest that {aim}" if is_fewest else "the best that was found"
        yield name, f"{counted(len(changes), 'train')} to another platform, {claim}"
    else:
        yield name, "none"
    if left_out:
        yield "Left out", f"{listed(left_out)}, for which no place was found"


def _without_platform(sheet: PlatformSheet) -> list[str]:
    return [it for it in sheet.trains if not sheet.is_filled_in(it)]
