"""Reads one item of news, in the user's names and times."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from shunter.clock import DAY, parse_duration
from shunter.site.amendments import Amendments
from shunter.site.instance import Instance, Kind
from shunter.tables import quote, suggestion


class NewsItem(NamedTuple):
    kind: str
    text: str
    """As it is stored: it means the same at any later time."""
    topic: Hashable
    """Later news on the same topic replaces it."""
    about: tuple[str, ...] = ()
    """The calls or the track."""
    amend: Callable[[Amendments], None] = lambda _: None
    doubt: str = ""


class NewsReader:
    """Whatever it cannot read raises `ValueError`."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._wording = instance, instance.wording
        self._now: int | None = None
        self._names: dict[str, tuple[str, ...]] = {
            **{arrival.train: (arrival.id,) for arrival in instance.arrivals.values()},
            **instance.joint_arrivals,
            **instance.joint_departures,
            **{call: (call,) for call in (*instance.arrivals, *instance.departures)},
        }

    def read(self, kind: str, text: str) -> NewsItem:
        if kind == "now":
            self._now = self._time(text) if text else None
            return NewsItem(kind, text, kind)
        if kind == "set":
            return NewsItem(kind, text, (kind, text.partition("=")[0]))
        readers = {"delay": self._delay, "cancel": self._cancel, "close": self._close, "pin": self._pin}
        if kind not in (*readers, "hold"):
            raise ValueError(f"is no kind of news{suggestion(kind, readers)}")
        return readers.get(kind, self._hold)(text)

    def meant_by(self, name: str) -> set[str]:
        """The calls, unit or track that go by this name."""
        with suppress(ValueError):
            return {name, self._wording.track(name), *self._calls(name)}
        return {name, self._wording.track(name)}

    def _delay(self, text: str) -> NewsItem:
        name, amount = _split(text, "NAME=12m")
        try:
            seconds = parse_duration(amount[amount.startswith(("+", "-")) :], bare=True)
        except ValueError as error:
            raise ValueError(f"{quote(amount)} {error}") from None
        doubt = f"delay {quote(text)} is read as seconds; for minutes, write {quote(amount + 'm')}"
        doubt *= bool(seconds and amount.lstrip("+-").isdecimal())
        if name not in self._instance.trains and (task := self._task_in(name)):
            return self._overrun(text, task, name.removeprefix(f"{task} of "), seconds, amount)._replace(
                doubt=doubt
            )
        calls, seconds = self._calls(name), -seconds if amount.startswith("-") else seconds
        return NewsItem("delay", text, ("runs", calls), calls, lambda it: it.delay(calls, seconds), doubt)

    def _task_in(self, name: str) -> str | None:
        return next((it for it in self._instance.tasks if name.startswith(f"{it} of ")), None)

    def _overrun(self, text: str, task: str, name: str, seconds: int, amount: str) -> NewsItem:
        """`cleaning of 2A10=20m`, for all of a train's units or for one."""
        instance = self._instance
        calls = (name,) if name in instance.initial_trains else self._calls(name)
        units = tuple(
            instance.arrivals[it].train if it in instance.arrivals else it
            for it in calls
            if it not in instance.departures
        )
        if not units:
            raise ValueError(f"{quote(name)} is a departure; name the unit, as the plan does")
        if amount.startswith("-"):
            raise ValueError("a task can only take longer")
        return NewsItem("delay", text, (task, units), calls, lambda it: it.overrun(units, task, seconds))

    def _cancel(self, text: str) -> NewsItem:
        is_unit = text in self._instance.initial_trains and text not in self._instance.trains
        calls = (text,) if is_unit else self._calls(text)
        return NewsItem("cancel", text, ("runs", calls), calls, lambda it: it.cancelled.update(calls))

    def _hold(self, text: str) -> NewsItem:
        calls = self._calls(text)
        return NewsItem("hold", text, ("hold", calls), calls, lambda it: it.held.update(calls))

    def _close(self, text: str) -> NewsItem:
        instance, wording = self._instance, self._wording
        given, period = (text, "..") if "=" not in text else _split(text, "NAME=FROM..UNTIL")
        closable = [
            it
            for it in (*instance.resources, *instance.lines, *instance.teams)
            if it not in instance.open_lines
        ]
        part = re.fullmatch(r"([1-9]\d{0,3}) ?x (.+)", given)
        name, members = (
            (part[2], int(part[1])) if part and part[2] in instance.teams else (wording.track(given), None)
        )
        if members and members > instance.teams[name].size:
            raise ValueError(f"the team has only {instance.teams[name].size}")
        if name not in closable:
            team = ", a team" * bool(instance.teams)
            what = f"a track, a yard, a line{team} or a {wording.noun('track group')}"
            raise ValueError(f"{quote(name)} is not {what}{suggestion(name, closable)}")
        first, dots, last = map(str.strip, period.partition(".."))
        if not dots:
            example = "..".join(wording.time(wording.midnight + 3600 * it) for it in (10, 14))
            raise ValueError(f'{quote(period)} is not a period; write it like "{example}"')
        begin, is_dated_now = self._begin(first, last)
        end = self._end(last, begin) if last else max(instance.horizon, begin) + 1
        if end <= begin:
            raise ValueError("the closure must end after it begins")
        if is_dated_now:
            text = f"{given}={wording.time(begin)}..{last and wording.time(end)}"
        item = NewsItem("close", text, (name, begin), (name,), lambda it: it.close(name, begin, end, members))
        if end > 0 and begin <= instance.horizon:
            return item
        outside = f"lies outside the horizon, which ends at {wording.time(instance.horizon)}"
        if not is_dated_now:
            raise ValueError(f"the closure {outside}")
        return NewsItem("", text, item.topic, doubt=f"The closure {quote(text)} {outside}")

    def _pin(self, text: str) -> NewsItem:
        instance = self._instance
        name, target = _split(text, "NAME=PLATFORM or ARRIVAL=DEPARTURE")
        calls = self._calls(name)
        if resource := instance.resources.get(self._wording.track(target)):
            if resource.kind != Kind.PLATFORM:
                raise ValueError(f"{quote(target)} is a {resource.kind}, not a platform")
            platform = resource.id
            return NewsItem(
                "pin", text, ("calls at", calls), calls, lambda it: it.pin_platform(calls, platform)
            )
        platforms = [it.id for it in instance.resources.values() if it.kind == Kind.PLATFORM]
        others = self._calls(target, "a platform, an arrival or a departure", platforms)
        for inward, outward in ((calls, others), (others, calls)):
            arrivals = tuple(call for call in inward if call in instance.arrivals)
            departures = tuple(call for call in outward if call in instance.departures)
            if pairs := list(zip(arrivals, departures, strict=False)):
                break
        else:
            raise ValueError("one of the two must be an arrival and the other a departure")
        topic = "forms", arrivals[: len(pairs)]
        return NewsItem("pin", text, topic, calls + others, lambda it: it.pairs.extend(pairs))

    def _calls(
        self, name: str, what: str = "an arrival or a departure", also: Iterable[str] = ()
    ) -> tuple[str, ...]:
        trains = self._instance.trains
        labels = [name] if name in trains else [label for label, it in trains.items() if it.name == name]
        if len(labels) > 1:
            raise ValueError(
                f'{quote(name)} is the name of {len(labels)} trains; name one, like "{labels[0]}"'
            )
        meant = trains[labels[0]].calls if labels else (name,)
        if not all(call in self._names for call in meant):
            hint = suggestion(name, [*also, *(trains or self._names)])
            raise ValueError(f"{quote(name)} is not {what}{hint}")
        return tuple(call for it in meant for call in self._names[it])

    def _time(self, text: str) -> int:
        try:
            return self._wording.parse_time(text)
        except ValueError as error:
            raise ValueError(f"{quote(text)} {error}") from None

    def _on_days(self, text: str, first: int, days: int) -> Iterator[int]:
        """A bare clock time on each day from an instant's. A time that names its day gives none."""
        with suppress(ValueError):
            for day in range(days):
                yield self._wording.parse_time(f"{self._wording.day(first + day * DAY)} {text}")

    def _begin(self, first: str, last: str) -> tuple[int, bool]:
        """When a closure begins, and whether that depends on the time now.

        A clock time is on the first day on which the closure is not yet over; with no end, the nearest.
        """
        if (now := self._now) is None:
            return self._time(first) if first else 0, False
        if not first:
            return (now, True) if not last or self._end(last, now) > now else (0, False)
        for begin in self._on_days(first, max(now - DAY, self._wording.midnight), 3):
            if (self._end(last, begin) if last else begin + DAY // 2) > now:
                return begin, begin not in self._as_typed(first)
        return self._time(first), False

    def _as_typed(self, text: str) -> list[int]:
        with suppress(ValueError):
            return [self._wording.parse_time(text)]
        return []

    def _end(self, text: str, begin: int) -> int:
        """A bare clock time is the next such time from the period's beginning."""
        ends = (it for it in (*self._as_typed(text), *self._on_days(text, begin, 2)) if it >= begin)
        return end if (end := next(ends, None)) is not None else self._time(text)


def _split(text: str, form: str) -> tuple[str, str]:
    name, _, value = map(str.strip, text.rpartition("="))
    if not name or not value:
        raise ValueError(f"write it like {form}")
    return name, value
