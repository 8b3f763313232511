"""A station holds together: every name is defined once, and the track joins up."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from shunter import limits
from shunter.documents import Steps
from shunter.station import values
from shunter.station.faults import Faults
from shunter.station.groups import with_group
from shunter.station.model import Station, Throat, TimetableRow
from shunter.station.tasks import check_services, check_tasks
from shunter.tables import quote

STOPS = ("platforms", "sidings", "roads", "yards")
"""The sections that hold the places in the station where a train can stand."""
_SECTIONS = (*STOPS, "lines", "depots", "throats", "teams")
_MOST = {
    "stock": limits.MAX_CATEGORIES,
    "depots": limits.MAX_DEPOTS,
    "lines": limits.MAX_THROAT_WIDTH,
    "groups": limits.MAX_GROUPS,
    "tasks": limits.MAX_TASKS,
    "teams": limits.MAX_TEAMS,
    "throats": limits.MAX_THROATS,
    **dict.fromkeys(STOPS, limits.MAX_THROAT_WIDTH),
}


def check_station(station: Station, faults: Faults) -> None:
    """The station must have its defaults: a throat and a kind of stock."""
    sections = _define_names(station, faults)
    for section, most in _MOST.items():
        if len(getattr(station, section)) > most:
            faults.refuse((section,), f"there are more {section} than the limit of {most:,}")
    _check_ends(station, sections, faults)
    for name, throat in station.throats.items():
        _check_throat(name, throat, faults)
    for name, depot in station.depots.items():
        faults.require(depot.lines, station.lines, "running line", ("depots", name, "lines"))
    _check_stock(station, faults)
    for name in station.groups:
        _check_group(station, name, faults)
    stops = [name for name, section in sections.items() if section in (*STOPS, "depots")]
    check_tasks(station, stops, faults)
    for name in station.standing:
        faults.require([name], stops, "track, yard or depot", ("standing", name))
    for row, closure in enumerate(station.closures):
        noun = "track, yard, depot, line or throat" + ", or a team," * bool(station.teams)
        faults.require([closure.track], sections, noun, ("closures", row, "track"))
    for row, train in enumerate(station.trains):
        _check_train(station, train, ("trains", row), faults)


def _define_names(station: Station, faults: Faults) -> dict[str, str]:
    """The section that defines each name."""
    sections: dict[str, str] = {}
    for section in (*_SECTIONS, "stock"):
        for name in getattr(station, section):
            try:
                if values.parse_name(name) != name:
                    raise ValueError("has spaces or marks that cannot be seen; remove them")
            except ValueError as error:
                faults.refuse((section, name), f"the name {quote(str(name))} {error}")
            if section != "stock" and sections.setdefault(name, section) != section:
                text = f"{quote(name)} is also among the {sections[name]}; give it a name of its own"
                faults.refuse((section, name), text)
    return sections


def _check_ends(station: Station, sections: Mapping[str, str], faults: Faults) -> None:
    """A running line meets one throat, a link two, and any other track one or two."""
    ends: dict[str, list[Steps]] = defaultdict(list)
    for name, throat in station.throats.items():
        for side, tracks in (("inner", throat.inner), ("outer", throat.outer)):
            for track in dict.fromkeys(tracks):
                ends[track].append(("throats", name, side, track))
    tracks_and_lines = [name for name, section in sections.items() if section in (*STOPS, "lines")]
    for track, listed in ends.items():
        section, shown = sections.get(track), quote(track)
        if section == "depots":
            faults.refuse(listed[0], f"{shown} is a depot, which running lines lead to; no throat lists it")
        elif section == "throats":
            faults.refuse(listed[0], f"{shown} is a throat; to join two, list a link of one name in both")
        elif section is None and len(listed) == 1:
            text = f"{shown} is not a track or a line, and no other throat lists it as a link"
            faults.refuse(listed[0], text, track, [*tracks_and_lines, *(ends.keys() - {track})])
        elif section == "lines" and len(listed) > 1:
            faults.refuse(listed[1], f"the running line {shown} already meets {quote(str(listed[0][1]))}")
        elif len(listed) > 2:
            faults.refuse(listed[2], f"{shown} is listed a third time, but a track has only two ends")
    for name in tracks_and_lines:
        if name not in ends:
            faults.refuse((sections[name], name), f"no throat lists {quote(name)}, so no train can reach it")


def _check_throat(name: str, throat: Throat, faults: Faults) -> None:
    for side, tracks in (("inner", throat.inner), ("outer", throat.outer)):
        if not 0 < len(tracks) <= limits.MAX_THROAT_WIDTH:
            faults.refuse(("throats", name, side), f"{side} needs 1 to {limits.MAX_THROAT_WIDTH} tracks")
    listed = Counter(throat.inner + throat.outer)
    for track, count in listed.items():
        if count > 1:
            faults.refuse(("throats", name), f"{quote(name)} lists {quote(track)} twice")
    for move in throat.not_allowed:
        origin, destination = sorted(move)
        if strangers := [track for track in move if track not in listed]:
            text = f"{quote(name)} does not list {quote(strangers[0])}"
            faults.refuse(("throats", name, strangers[0]), text, strangers[0], listed)
        elif (origin in throat.inner) == (destination in throat.inner):
            text = f"{quote(origin)} and {quote(destination)} are on one side, so no move can join them"
            faults.refuse(("throats", name, origin, destination), text)


def _check_stock(station: Station, faults: Faults) -> None:
    for kind in station.stock:
        if "+" in kind:
            faults.refuse(("stock", kind), f'{quote(kind)} has a "+", which joins units; choose another name')
    for section in STOPS:
        for name, track in getattr(station, section).items():
            faults.require(track.stock, station.stock, "kind of stock", (section, name, "stock"))
    for name, units in station.standing.items():
        faults.require(set(units), station.stock, "kind of stock", ("standing", name))


def _check_group(station: Station, name: str, faults: Faults) -> None:
    group, steps = station.groups[name], ("groups", name)
    _check_units(station, name, group.stock, (*steps, "stock"), faults)
    faults.require(group.prefers, station.platforms, "platform", (*steps, "prefers"))
    faults.require(group.platforms, station.platforms, "platform", (*steps, "platforms"))
    faults.require(group.lines, station.lines, "running line", (*steps, "lines"))
    faults.require(group.forms or (), station.groups, "group", (*steps, "forms"))


def _check_units(station: Station, name: str, units: tuple[str, ...], steps: Steps, faults: Faults) -> None:
    faults.require(units, station.stock, "kind of stock", steps)
    if len(units) > limits.MAX_UNITS_IN_TRAIN:
        faults.refuse(steps, f"{quote(name)} has more units than the limit of {limits.MAX_UNITS_IN_TRAIN}")
    kinds = [kind for kind in dict.fromkeys(units) if kind in station.stock]
    if len({station.stock[kind].family or kind for kind in kinds}) > 1:
        faults.refuse(steps, f"{' and '.join(map(quote, kinds))} cannot be coupled; give them one family")


def _check_train(station: Station, train: TimetableRow, steps: Steps, faults: Faults) -> None:
    _check_units(station, train.name, train.stock, steps, faults)
    faults.require(train.platforms, station.platforms, "platform", steps)
    name = quote(train.name)
    if train.arrives is None and train.departs is None:
        faults.refuse(steps, f"{name} has no time; give arrives, departs or both")
    if train.forms and train.departs is not None:
        faults.refuse(steps, f"{name} departs, so it forms nothing here; only a train that ends here can")
    check_services(station, with_group(station, train), steps, faults)
