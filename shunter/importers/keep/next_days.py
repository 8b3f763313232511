"""A feed's trains for a station that exists, with the cells that its planner filled in."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from shunter.documents import Steps
from shunter.errors import InputError
from shunter.importers.gtfs import Traffic
from shunter.importers.keep.counterparts import DayRows, counterparts, rows_like
from shunter.importers.keep.places import NewPlaces
from shunter.importers.margins import lacking_margins, quietly_translated
from shunter.importers.timetable import add_trains
from shunter.importers.turn_rounds import TurnRounds
from shunter.site.instance import Instance
from shunter.site.wording import format_clock
from shunter.station.files.times import first_time
from shunter.station.groups import group_of
from shunter.station.model import Station, TimetableRow
from shunter.station.values import split_names
from shunter.tables import quote

_ALWAYS_THE_FEEDS = ("name", "date", "weekdays", "arrives", "departs")


class NextDays:
    def __init__(
        self, old: Station, imported: Sequence[TimetableRow] | None, traffic: Traffic, days: int
    ) -> None:
        """`imported` are the old rows before they were edited, if those are known."""
        self._old, self._days = old, [traffic.first_day + dt.timedelta(n) for n in range(days)]
        self._unedited = _unedited(old.trains, imported)
        self.station = replace(old, first_day=self._days[0], last_day=self._days[-1], locate=self._locate)
        self.sources: dict[int, int] = {}
        """The old row of each train that has one."""
        self.gone: list[str] = []
        self.cells_kept = 0
        self.doubts: list[str] = []
        self._needs: list[str] = []
        self._unlinked: list[str] = []
        self._retimed: list[str] = []

        self.imported = self._import(traffic)
        self.station.trains = list(self.imported)
        for day in self._days:
            self._carry_over(day, {it.name for it in traffic.trains if it.numbered})
        self.new = [self._label(row) for n, row in enumerate(self.imported) if n not in self.sources]
        if needs := [*self._needs, *lacking_margins(self._without_impossible_forms())]:
            self.doubts.append(f"To serve all its trains, the new timetable needs {', '.join(needs)}.")
        if self._retimed:
            self.doubts.append(
                f"Times are the feed's, also where they were edited: {', '.join(self._retimed)}."
            )
        if self._unlinked:
            self.doubts.append(f"These trains can no longer form what they did: {', '.join(self._unlinked)}.")

    @property
    def new_routes_without_group(self) -> list[str]:
        routes = {it.route for it in self.station.trains if not group_of(self.station, it)}
        return sorted(routes - {"", *(it.route for it in self._old.trains)})

    def _label(self, row: TimetableRow) -> str:
        day = f" {row.date}" if self._days[1:] and row.date else ""
        return f"{row.name}{day} {format_clock(first_time(row))}"

    def _locate(self, steps: Steps) -> str:
        if steps[0] == "trains":
            return f"train {self._label(self.station.trains[int(steps[1])])}"
        return self._old.locate(steps) if self._old.locate else str(steps[0])

    def _import(self, traffic: Traffic) -> list[TimetableRow]:
        old, places = self._old, NewPlaces(self._old, traffic)
        draft = replace(
            self.station, lines=places.lines, parameters={**old.parameters}, assumptions=[], locate=None
        )
        add_trains(draft, traffic, TurnRounds(draft, traffic))
        self.doubts += [it.text for it in draft.assumptions if not it.about]
        self._needs += [
            f"a {key} of {it}" for key, it in draft.parameters.items() if it != old.parameters.get(key)
        ]
        rows = list(map(places.routed, draft.trains))
        if rows != draft.trains:
            pairs = ", ".join(f"{quote(place)} those of {quote(like)}" for place, like in places.like.items())
            self.doubts.append(f"Stops that no line leads to take the running lines of another: {pairs}.")
        return rows

    def _carry_over(self, day: dt.date, numbers: set[str]) -> None:
        trains, before = self.station.trains, rows_like(self._old.trains, day)
        today = {number: row for number, row in enumerate(self.imported) if row.date == day}
        sources = counterparts(today, before, numbers)
        self.sources |= sources
        for source in sorted(before.keys() - sources.values()):
            if before[source].date or source in self._unedited:
                self.gone.append(self._label(before[source]))
            elif source not in self.sources.values():  # The planner added it, and not for one date.
                self.sources[len(trains)] = source
                trains.append(before[source])
        linked = set()
        for number, source in sources.items():
            row, edited = today[number], before[source]
            unedited = self._unedited.get(source) or _bare(edited)
            cells = _edited_cells(edited, unedited, row)
            trains[number] = row.model_copy(update=cells)
            self.cells_kept += len(cells)
            if _times(edited) not in (_times(row), _times(unedited)):
                self._retimed.append(self._label(row))
            if "forms" in cells:
                linked.add(number)
        self._relink(today, before, sources, linked)

    def _relink(self, today: DayRows, before: DayRows, sources: Mapping[int, int], linked: set[int]) -> None:
        """The planner's `forms` follow their departures, by whatever name, and overrule the feed's."""
        trains, successors, claimed = self.station.trains, {old: new for new, old in sources.items()}, set()
        for number in sorted(linked):
            row, renamed = trains[number], {}
            for name, old in _formed(before[sources[number]], before).items():
                new = None if old is None else successors.get(old)
                if new is not None and new == _next(row, today[new].name, today):
                    renamed[name] = today[new].name
                    claimed.add(new)
                elif old is not None:
                    renamed[name] = "-"
                    self._unlinked.append(self._label(row))
            trains[number] = row.model_copy(update={"forms": _with_names(row.forms, renamed)})
        for number in today.keys() - linked:
            formed = _formed(today[number], today).values()
            if any(it in claimed and len(trains[it].stock) < 2 for it in formed):
                trains[number] = trains[number].model_copy(update={"forms": ""})

    def _without_impossible_forms(self) -> Instance:
        """A link may no longer suit the stock of its trains."""
        trains = self.station.trains
        while True:
            try:
                return quietly_translated(self.station)
            except InputError as error:
                refused = [
                    n
                    for n, it in enumerate(trains)
                    if it.forms and f"{self._label(it)}: forms " in str(error)
                ]
                if not refused:
                    raise
            for number in refused:
                self._unlinked.append(self._label(trains[number]))
                trains[number] = trains[number].model_copy(update={"forms": ""})


def _unedited(
    rows: Sequence[TimetableRow], imported: Sequence[TimetableRow] | None
) -> dict[int, TimetableRow]:
    """For each row that came from a feed, what the feed said."""
    if imported is None:
        return dict(enumerate(map(_bare, rows)))
    days = {it.date for it in (*rows, *imported) if it.date}
    names = {it.name for it in imported}
    pairs = (counterparts(rows_like(rows, day), rows_like(imported, day), names) for day in sorted(days))
    return {row: imported[source] for its in pairs for row, source in its.items()}


def _edited_cells(edited: TimetableRow, unedited: TimetableRow, new: TimetableRow) -> dict[str, object]:
    """Those that still have a meaning: a train that ended here may run through now."""
    void = set(_ALWAYS_THE_FEEDS)
    if [it is None for it in _times(edited)] != [it is None for it in _times(new)]:
        void.update(("origin", "destination", "forms", "service"))
    return {key: it for key, it in edited if key not in void and it != getattr(unedited, key)}


def _with_names(forms: str, renamed: Mapping[str, str]) -> str:
    """The cell keeps its form, as in `2A10 + -`."""
    parts = [forms] if forms in renamed else re.split(r"(\s*(?:[,/+&;]|\s(?:or|and)\s)\s*)", forms)
    text = "".join(renamed.get(part, part) for part in parts)
    return text if text.strip(" ,/+&;-") else ""


def _bare(row: TimetableRow) -> TimetableRow:
    """With no more than every feed says."""
    said = (*_ALWAYS_THE_FEEDS, "origin", "destination")
    return TimetableRow(**{key: getattr(row, key) for key in said})


def _times(row: TimetableRow) -> tuple[int | None, int | None]:
    return row.arrives, row.departs


def _formed(arrival: TimetableRow, rows: DayRows) -> dict[str, int | None]:
    """Each train that its `forms` names, with the row of its next departure on that day."""
    names = split_names(arrival.forms, {it.name for it in rows.values()}) if arrival.forms else ()
    return {name: _next(arrival, name, rows) for name in names}


def _next(arrival: TimetableRow, name: str, rows: DayRows) -> int | None:
    starts = ((first_time(it), n) for n, it in rows.items() if it.name == name and it.arrives is None)
    return min((it for it in starts if it[0] >= first_time(arrival)), default=(0, None))[1]
