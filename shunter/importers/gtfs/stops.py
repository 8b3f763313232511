"""Find a station among a feed's stops, and the places that its trains come from and go to."""

from collections.abc import Collection
from dataclasses import dataclass

from shunter.errors import InputError
from shunter.importers.geo import Position, distance
from shunter.importers.gtfs.feed import Feed, Row
from shunter.importers.gtfs.traffic import FeedStation
from shunter.importers.names import folded
from shunter.tables import quote

TABLE = "stops.txt"
NAMES_OFFERED = 6
WAYS_IN = (2, 3, 4)
"""The location types of entrances, passages and boarding areas, which are often named after another place."""
SAME_STATION_METRES = 1_000
"""Stops of one name are one station if they are this close."""


@dataclass(frozen=True)
class FeedStop:
    place: FeedStation
    """The station that the stop is part of."""
    station_id: str
    platform_code: str
    zone: str
    """Of its station, which the standard puts before its own. If empty, the agency's."""


def station_stops(feed: Feed, station: str) -> set[str]:
    """The stops with this id or else this name, and all others that share a parent station with them."""
    by_id, by_name, name = set(), set(), folded(station)
    for stop_id, stop_name in feed.column(TABLE, "stop_id", "stop_name"):
        if stop_id and stop_id == station.strip():
            by_id.add(stop_id)
        elif stop_id and name and folded(stop_name) == name:
            by_name.add(stop_id)
    if not (named := by_id or by_name):
        raise InputError(
            f"{feed.source(TABLE)}: no stop has the name or id {quote(station)}{close_names(feed, station)}"
        )
    rows = list(feed.rows(TABLE, "stop_id", named))
    rows = [row for row in rows if not row.says("location_type", *WAYS_IN)] or rows
    parents = {row.text(column) for row in rows for column in ("stop_id", "parent_station")} - {""}
    children = list(feed.rows(TABLE, "parent_station", _Alike(parents)))
    if strays := [row for row in children if row.text("parent_station") not in parents]:
        _require_parents(feed, strays)
    return parents | {row.filled("stop_id") for row in children if row.text("parent_station") in parents}


class _Alike:
    """Holds these ids, and all that differ from one only in case or punctuation."""

    def __init__(self, ids: Collection[str]) -> None:
        self._folded = set(map(folded, ids))

    def __contains__(self, other: object) -> bool:
        return bool(other) and folded(str(other)) in self._folded


class OwnOrUnlisted:
    """Holds the station's stops, and each id that stops.txt lacks when it is first asked for."""

    def __init__(self, feed: Feed, own: Collection[str]) -> None:
        self._own = own
        self._seen: set[object] = {stop for stop, _ in feed.column(TABLE, "stop_id", "stop_id")}
        self._seen.add("")

    def __contains__(self, stop: object) -> bool:
        if stop in self._seen:
            return stop in self._own
        self._seen.add(stop)
        return True


def _require_parents(feed: Feed, rows: list[Row]) -> None:
    """A platform whose parent is mistyped would otherwise be left out, with all its trains."""
    wanted = {row.text("parent_station") for row in rows}
    known = {row.text("stop_id") for row in feed.rows(TABLE, "stop_id", wanted)}
    for row in rows:
        if (parent := row.text("parent_station")) not in known:
            raise row.refusal(f"parent_station {quote(parent)} is not the id of any stop; check its spelling")


def close_names(feed: Feed, station: str) -> str:
    """The end of a message, which offers the names that `station` may stand for."""
    from rapidfuzz import fuzz, process

    wanted = folded(station)
    names = sorted({name for _, name in feed.column(TABLE, "stop_id", "stop_name")})
    matches = process.extract(
        station, names, scorer=fuzz.WRatio, processor=folded, limit=500, score_cutoff=70
    )
    # One shared word, such as "station", earns a high score, so the likeness of the whole counts as well.
    matches.sort(key=lambda match: -match[1] - fuzz.ratio(wanted, folded(match[0])))
    close = [quote(name) for name, _, _ in matches if folded(name) != wanted][:NAMES_OFFERED]
    return f"; close names are {', '.join(close)}" if close else ""


def read_stops(feed: Feed, ids: Collection[str]) -> dict[str, FeedStop]:
    rows = {row.text("stop_id"): row for row in feed.rows(TABLE, "stop_id", ids)}
    parent_ids = {row.text("parent_station") for row in rows.values()} - {""}
    parents = {row.text("stop_id"): row for row in feed.rows(TABLE, "stop_id", parent_ids)}
    stops = {}
    for stop_id, row in rows.items():
        station = parents.get(row.text("parent_station"), row)
        name = station.name("stop_name") or row.name("stop_name") or row.name("stop_id") or "?"
        place = FeedStation(name, _position(station) or _position(row))
        stops[stop_id] = FeedStop(
            place, station.text("stop_id"), row.name("platform_code"), station.text("stop_timezone")
        )
    return stops


def require_one_station(feed: Feed, station: str, stops: Collection[FeedStop]) -> None:
    """A national feed may have a "Central" in every town."""
    positions = {stop.station_id: stop.place.position for stop in stops if stop.place.position}
    if any(distance(a, b) > SAME_STATION_METRES for a in positions.values() for b in positions.values()):
        choices = [f"{quote(key)} at {lat:.3f}, {lon:.3f}" for key, (lat, lon) in sorted(positions.items())]
        raise InputError(
            f"{feed.source(TABLE)}: several stations are called {quote(station)}; "
            f"give the id of one instead: {'; '.join(choices[:20])}"
        )


def _position(row: Row) -> Position | None:
    if not row.text("stop_lat") or not row.text("stop_lon"):
        return None
    position = degrees(row, "stop_lat", 90), degrees(row, "stop_lon", 180)
    return position if any(position) else None  # Zeros stand for "unknown".


def degrees(row: Row, column: str, most: int) -> float:
    try:
        if abs(value := float(row.text(column).replace(",", "."))) <= most:
            return value
    except ValueError:
        pass
    raise row.refusal(f"{column} {quote(row.text(column))} is not a number from -{most} to {most}")
