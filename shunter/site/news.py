"""The news of the day: delays, cancellations, closures and pins, applied to an instance."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from numbers import Real
from typing import Any

from shunter.clock import DAY, parse_duration
from shunter.errors import InputError, InputWarning
from shunter.site.amendments import Amendments
from shunter.site.checker import Verdict
from shunter.site.files import validate_instance
from shunter.site.files.unservable import unservable_calls
from shunter.site.instance import Instance, Kind
from shunter.tables import quote, suggestion
from shunter.tables.cells import tidy

News = tuple[tuple[str, str], ...]
"""Each item is a kind and a text as on the command line: `("delay", "Arr215=12m")`."""

Items = str | Iterable[str] | Iterable[tuple[str, Any]] | Mapping[str, Any] | None
"""Texts as on the command line, or pairs of a name and what follows the `=`."""

_MOST_NAMED = 5


def with_news(
    instance: Instance, *, delay: Items = None, cancel: Items = None, close: Items = None, pin: Items = None
) -> Instance:
    """A copy of the instance with the day's news in it. Raises `InputError` with every problem.

    For example, `delay={"Arr215": "12m"}, cancel=["Dep40"], close={"Platform7": "d2 10:00..d2 14:00"}`
    and `pin=[("Arr7", "Platform3"), ("Arr7", "Dep12")]`. A delay may also be a number of seconds.
    """
    return apply_news(instance, news_of(delay, cancel, close, pin))


def news_of(delay: Items = None, cancel: Items = None, close: Items = None, pin: Items = None) -> News:
    kinds = {"delay": delay, "cancel": cancel, "close": close, "pin": pin}
    return tuple((kind, text) for kind, items in kinds.items() for text in _texts(kind, items))


def _texts(kind: str, items: Items) -> list[str]:
    listed = [items] if isinstance(items, str) else items.items() if isinstance(items, Mapping) else items
    return [tidy(_text(kind, item)) for item in listed or ()]


def _text(kind: str, item: Any) -> str:
    if not isinstance(item, tuple):
        return str(item)
    is_seconds = kind == "delay" and isinstance(item[-1], Real)
    return "=".join(map(str, item)) + "s" * is_seconds


def apply_news(instance: Instance, news: News) -> Instance:
    """Gives an `InputWarning` for whatever else has to change, and for calls that can no longer be served."""
    if not news:
        return instance
    reader, problems = _NewsReader(instance), []
    for kind, text in reversed(dict.fromkeys(reversed(news))):
        try:
            reader.read(kind, text)
        except ValueError as error:
            problems.append(f"{kind} {quote(text)}: {error}")
    if problems:
        raise InputError(*problems)
    changed, consequences = reader.amendments.apply()
    validate_instance(changed)
    before = dict(unservable_calls(instance))
    if lost := [
        f"{quote(call)} {reason}" for call, reason in unservable_calls(changed) if call not in before
    ]:
        more = f"; and {len(lost) - _MOST_NAMED:,} more" * (len(lost) > _MOST_NAMED)
        consequences.append(
            f"After the news, some calls cannot be served: {'; '.join(lost[:_MOST_NAMED])}{more}"
        )
    for consequence in consequences:
        warnings.warn(InputWarning(consequence), stacklevel=3)
    return changed


def pins_of(instance: Instance) -> dict[str, list[str]]:
    """What each pinned call is pinned to. The two calls of a through train do not count as pinned."""
    pins: dict[str, list[str]] = defaultdict(list)
    for call in (*instance.arrivals.values(), *instance.departures.values()):
        if call.pinned_platform:
            pins[call.id].append(call.pinned_platform)
    for arrival in instance.arrivals.values():
        if arrival.pinned_departure and not arrival.through:
            pins[arrival.id].append(arrival.pinned_departure)
            pins[arrival.pinned_departure].append(arrival.id)
    return dict(pins)


def unmet_pins(instance: Instance, verdict: Verdict) -> dict[str, str]:
    """The same, for the calls that a plan does not serve."""
    pins = pins_of(instance)
    lost = (*verdict.cancelled_arrivals, *verdict.uncovered_departures)
    return {call: " and ".join(pins[call]) for call in lost if call in pins}


class _NewsReader:
    """Turns the user's names and times into amendments. Whatever it cannot read raises `ValueError`."""

    def __init__(self, instance: Instance) -> None:
        self.amendments = Amendments(instance)
        self._instance = instance
        self._names: dict[str, tuple[str, ...]] = {
            **{arrival.train: (arrival.id,) for arrival in instance.arrivals.values()},
            **instance.joint_arrivals,
            **instance.joint_departures,
            **{call: (call,) for call in (*instance.arrivals, *instance.departures)},
        }

    def read(self, kind: str, text: str) -> None:
        {"delay": self._delay, "cancel": self._cancel, "close": self._close, "pin": self._pin}[kind](text)

    def _delay(self, text: str) -> None:
        name, amount = _split(text, "NAME=12m")
        try:
            seconds = parse_duration(amount[amount.startswith(("+", "-")) :], bare=True)
        except ValueError as error:
            raise ValueError(f"{quote(amount)} {error}") from None
        if seconds and amount.lstrip("+-").isdecimal():
            doubt = f"delay {quote(text)} is read as seconds; for minutes, write {quote(amount + 'm')}"
            warnings.warn(InputWarning(doubt), stacklevel=5)
        self.amendments.delay(self._calls(name), -seconds if amount.startswith("-") else seconds)

    def _cancel(self, text: str) -> None:
        self.amendments.cancelled.update(
            (text,) if text in self._instance.initial_trains else self._calls(text)
        )

    def _close(self, text: str) -> None:
        instance = self._instance
        name, period = (text, "..") if "=" not in text else _split(text, "NAME=FROM..UNTIL")
        wording = instance.wording
        closable = [it for it in (*instance.resources, *instance.lines) if it not in instance.open_lines]
        if (name := wording.track(name)) not in closable:
            what = f"a track, a yard, a line or a {wording.noun('track group')}"
            raise ValueError(f"{quote(name)} is not {what}{suggestion(name, closable)}")
        first, dots, last = map(str.strip, period.partition(".."))
        if not dots:
            example = "..".join(wording.time(wording.midnight + 3600 * it) for it in (10, 14))
            raise ValueError(f'{quote(period)} is not a period; write it like "{example}"')
        begin = self._time(first) if first else 0
        end = self._end(last, begin) if last else instance.horizon + 1
        if end <= begin:
            raise ValueError("the closure must end after it begins")
        if end <= 0 or begin > instance.horizon:
            last_second = wording.time(instance.horizon)
            raise ValueError(f"the closure lies outside the horizon, which ends at {last_second}")
        self.amendments.close(name, begin, end)

    def _pin(self, text: str) -> None:
        instance = self._instance
        name, target = _split(text, "NAME=PLATFORM or ARRIVAL=DEPARTURE")
        calls = self._calls(name)
        if resource := instance.resources.get(instance.wording.track(target)):
            if resource.kind != Kind.PLATFORM:
                raise ValueError(f"{quote(target)} is a {resource.kind}, not a platform")
            self.amendments.pin_platform(calls, resource.id)
            return
        platforms = [it.id for it in instance.resources.values() if it.kind == Kind.PLATFORM]
        others = self._calls(target, "a platform, an arrival or a departure", platforms)
        for inward, outward in ((calls, others), (others, calls)):
            arrivals = [call for call in inward if call in instance.arrivals]
            departures = [call for call in outward if call in instance.departures]
            if arrivals and departures:
                self.amendments.pairs += zip(arrivals, departures, strict=False)
                return
        raise ValueError("one of the two must be an arrival and the other a departure")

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
            return self._instance.wording.parse_time(text)
        except ValueError as error:
            raise ValueError(f"{quote(text)} {error}") from None

    def _end(self, text: str, begin: int) -> int:
        """A bare clock time is the next such time from the period's beginning."""
        wording = self._instance.wording
        for day in ("", wording.day(begin), wording.day(begin + DAY)):
            with suppress(ValueError):
                if (end := wording.parse_time(f"{day} {text}".strip())) >= begin:
                    return end
        return self._time(text)


def _split(text: str, form: str) -> tuple[str, str]:
    name, _, value = map(str.strip, text.rpartition("="))
    if not name or not value:
        raise ValueError(f"write it like {form}")
    return name, value
