"""Neighbouring stops that a kept station has not heard of. Each takes the lines of one that it knows."""

from shunter.importers.ends import likest_place
from shunter.importers.gtfs import Traffic
from shunter.station.model import Station, TimetableRow


class NewPlaces:
    def __init__(self, station: Station, traffic: Traffic) -> None:
        self._lines_to: dict[str, set[str]] = {}
        for name, line in station.lines.items():
            for place in line.leads_to:
                self._lines_to.setdefault(place.casefold(), set()).add(name)
        familiar = {_parts(it)[-1] for row in station.trains for it in (row.origin, row.destination)}
        familiar.update(self._lines_to)
        ways = [way for train in traffic.trains for way in (train.before, train.after) if way]
        neighbours = {way[0].name: way[0].name.casefold() for way in ways}
        known = {
            place: self._lines_to.get(key, set()) for place, key in neighbours.items() if key in familiar
        }
        named = [place for line in station.lines.values() for place in line.leads_to]
        is_closed = all(line.leads_to for line in station.lines.values())

        self.like: dict[str, str] = {}
        """For each, a known place further along its trains' way, or else the one that seems most like it."""
        for way in ways if named else ():
            if (place := way[0].name) not in known and place not in self.like:
                further = [it.name for it in way if it.name.casefold() in self._lines_to]
                if further or known:
                    self.like[place] = further[0] if further else likest_place(traffic, place, known)
                elif is_closed:
                    self.like[place] = named[0]
        self.lines = dict(station.lines)
        """As if they led to the new places too."""
        for place, like in self.like.items():
            for name in self._lines_to.get(like.casefold(), ()):
                line = self.lines[name]
                self.lines[name] = line.model_copy(update={"leads_to": (*line.leads_to, place)})

    def routed(self, row: TimetableRow) -> TimetableRow:
        """So that the station's own lines can place it."""

        def routed(way: str) -> str:
            like = self.like.get(way) or self.like.get(way.partition(" via ")[2])
            return f"{way} via {like}" if like and self._lines_to.keys().isdisjoint(_parts(way)) else way

        return row.model_copy(update={"origin": routed(row.origin), "destination": routed(row.destination)})


def _parts(way: str) -> list[str]:
    return way.casefold().split(" via ")
