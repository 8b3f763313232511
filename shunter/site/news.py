"""The news of the day: delays, cancellations, closures and pins, applied to an instance.

A plan carries the news that is in force, and three more kinds of item: `hold`, for a train that could not
take its own departure; `set`, for a parameter; and `now`, the time by which later closures are dated.
"""

import shlex
import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

from shunter.errors import InputError, InputWarning
from shunter.site.amendments import Amendments
from shunter.site.checker import Verdict
from shunter.site.files import validate_instance, with_parameters
from shunter.site.files.unservable import unservable_calls
from shunter.site.instance import Instance
from shunter.site.instance import News as News
from shunter.site.news_reader import NewsItem, NewsReader
from shunter.site.plan import Plan
from shunter.tables import quote, suggestion
from shunter.tables.cells import tidy

Items = str | Iterable[str] | Iterable[tuple[str, Any]] | Mapping[str, Any] | None
"""Texts as on the command line, or pairs of a name and what follows the `=`."""

_MOST_NAMED = 5
_CIRCUMSTANCES = ("set", "now")


def with_news(
    instance: Instance,
    *,
    delay: Items = None,
    cancel: Items = None,
    close: Items = None,
    pin: Items = None,
    plan: Plan | None = None,
) -> Instance:
    """A copy of the instance with the day's news in it. Raises `InputError` with every problem.

    For example, `delay={"Arr215": "12m"}, cancel=["Dep40"], close={"Platform7": "d2 10:00..d2 14:00"}`
    and `pin=[("Arr7", "Platform3"), ("Arr7", "Dep12")]`. A delay may also be a number of seconds.
    The news and parameters that a `plan` carries come first.
    """
    earlier = plan.news if plan else ()
    return apply_news(
        with_parameters(instance, parameters_in(earlier)), news_of(delay, cancel, close, pin), earlier
    )


def news_of(
    delay: Items = None, cancel: Items = None, close: Items = None, pin: Items = None, withdraw: Items = None
) -> News:
    kinds = {"withdraw": withdraw, "delay": delay, "cancel": cancel, "close": close, "pin": pin}
    return tuple((kind, text) for kind, items in kinds.items() for text in _texts(kind, items))


def _texts(kind: str, items: Items) -> list[str]:
    listed = [items] if isinstance(items, str) else items.items() if isinstance(items, Mapping) else items
    return [tidy(_text(kind, item)) for item in listed or ()]


def _text(kind: str, item: Any) -> str:
    if not isinstance(item, tuple):
        return str(item)
    is_seconds = kind == "delay" and isinstance(item[-1], Real)
    return "=".join(map(str, item)) + "s" * is_seconds


def apply_news(instance: Instance, news: News, earlier: News = ()) -> Instance:
    """`earlier` is what a plan carries. Gives an `InputWarning` for whatever else the later news changes."""
    earlier = tuple(it for it in earlier if it not in instance.news)
    before, told = _applied(instance, _in_force(instance, (), earlier, is_lenient=bool(news)))
    changed, consequences = _applied(instance, _in_force(instance, news, earlier)) if news else (before, told)
    if any(kind not in _CIRCUMSTANCES for kind, _ in news + earlier):
        validate_instance(changed)
    if lost := _newly_unservable(before, changed) if without_circumstances(news) else []:
        more = f"; and {len(lost) - _MOST_NAMED:,} more" * (len(lost) > _MOST_NAMED)
        consequences.append(
            f"After the news, some calls cannot be served: {'; '.join(lost[:_MOST_NAMED])}{more}"
        )
    fresh = [it for it in consequences if it not in told]
    if len(fresh) > 2 * _MOST_NAMED:
        fresh[_MOST_NAMED:-1] = [f"The news has {len(fresh) - _MOST_NAMED - 1:,} more such effects"]
    for consequence in fresh:
        warnings.warn(InputWarning(consequence), stacklevel=3)
    return changed


def _in_force(instance: Instance, news: News, earlier: News, is_lenient: bool = False) -> list[NewsItem]:
    """Without what later news replaces or withdraws, even if that cannot be read."""
    if not news and not earlier:
        return []
    reader, items, problems = NewsReader(instance), dict[Hashable, NewsItem](), dict[str, str]()
    for index, (kind, text) in enumerate(earlier + news):
        if kind == "withdraw":
            meant, texts = (
                reader.meant_by(text),
                [*(f"{it.kind} {it.text}" for it in items.values()), *problems],
            )
            named = (it for it in items.values() if it.kind not in _CIRCUMSTANCES)
            gone = [it for it in named if text in ("all", f"{it.kind} {it.text}") or meant & {*it.about}]
            items = {topic: it for topic, it in items.items() if it not in gone}
            problems = {item: it for item, it in problems.items() if text not in ("all", item)}
            if not gone and text not in ("all", *texts):
                problems[text] = f"withdraw {quote(text)}: there is no such news{suggestion(text, texts)}"
            continue
        if kind == "close" and index >= len(earlier) and any(it[:2] == (kind, text) for it in items.values()):
            continue  # Typed again, it is not the next day's.
        try:
            item = reader.read(kind, text)
        except ValueError as error:
            advice = f"; the plan carries this, so give --withdraw {shlex.quote(f'{kind} {text}')}"
            problems[f"{kind} {text}"] = f"{kind} {quote(text)}: {error}" + advice * (index < len(earlier))
            continue
        items.pop(item.topic, None)
        items[item.topic] = item
    if problems and not is_lenient:
        raise InputError(*problems.values())
    return sorted(items.values(), key=lambda it: it.kind == "now")


def _applied(instance: Instance, items: list[NewsItem]) -> tuple[Instance, list[str]]:
    if not items:
        return instance, []
    amendments = Amendments(instance)
    for item in items:
        item.amend(amendments)
    changed, consequences = amendments.apply()
    news = instance.news + tuple((it.kind, it.text) for it in items if it.kind and it.text)
    return changed.model_copy(update={"news": news}), [*(it.doubt for it in items if it.doubt), *consequences]


def _newly_unservable(before: Instance, after: Instance) -> list[str]:
    lost = dict(unservable_calls(after))
    known = dict(unservable_calls(before)) if lost else {}
    return [f"{quote(call)} {reason}" for call, reason in lost.items() if call not in known]


def without_circumstances(news: News) -> News:
    return tuple(item for item in news if item[0] not in _CIRCUMSTANCES)


def parameters_in(news: News) -> dict[str, str]:
    return dict(text.partition("=")[::2] for kind, text in news if kind == "set")


def now_of(instance: Instance) -> int | None:
    """The instant before which everything had happened when the instance's plan was last mended."""
    text = dict(instance.news).get("now")
    return instance.wording.parse_time(text) if text else None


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
