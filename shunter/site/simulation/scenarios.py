"""Reads what a user says of the delays: shares and means, and a table of those that were observed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path

from shunter.clock import DAY, parse_seconds
from shunter.errors import InputError
from shunter.numerals import parse_number
from shunter.site.instance import Instance
from shunter.site.simulation.lateness import Lateness, Observed, Scenario
from shunter.tables import Column, InputLog, Schema, quote, read_table, suggestion
from shunter.tables.cells import Cell, or_nothing

STRANGERS = "Rows of trains or groups that do not arrive here count only for trains without rows"
EMPTY = "Rows without a delay are skipped"


def read_scenario(
    instance: Instance, shares: Sequence[str] = (), means: Sequence[str] = (), observed: Path | None = None
) -> Scenario:
    """Each share is like `20%` or `Express=20%`, and each mean like `5m`. A group's overrides the table."""
    groups = {it.group for it in instance.arrivals.values()} - {""}
    share = dict(_by_group("--late", shares, _parse_share, groups))
    mean = dict(_by_group("--mean", means, _parse_mean, groups))
    if observed and "" in share | mean:
        raise InputError("with --observed, --late and --mean must each name a group, like Express=20%")
    usual = Lateness(share.pop("", Lateness().share), mean.pop("", Lateness().mean))
    assumed = {it: Lateness(share.get(it, usual.share), mean.get(it, usual.mean)) for it in share | mean}
    return _read_observed(observed, instance, assumed) if observed else Scenario(usual, assumed)


def _by_group(
    option: str, texts: Sequence[str], parse: Callable[[str], float], groups: Collection[str]
) -> Iterator[tuple[str, float]]:
    for text in texts:
        group, _, value = map(str.strip, text.rpartition("="))
        if group and group not in groups:
            hint = suggestion(group, groups)
            raise InputError(f"{option} {quote(text)}: no train of a group {quote(group)} arrives here{hint}")
        try:
            yield group, parse(value)
        except ValueError as error:
            raise InputError(f"{option} {quote(value)} {error}") from None


def _parse_share(text: str) -> float:
    share = parse_number(text.removesuffix("%").strip(), ".") / (100 if text.endswith("%") else 1)
    if not 0 <= share <= 1:
        raise ValueError('is not a share; write it like "20%" or "0.2"')
    return share


def _parse_mean(text: str) -> float:
    return _within_a_day(parse_seconds(text, bare=False))


def _within_a_day(seconds: float) -> float:
    if seconds > DAY:
        raise ValueError("is more than a day")
    return max(seconds, 0)


def _parse_delay(text: str) -> float:
    """A train that is early waits outside."""
    seconds = parse_seconds(text.lstrip("+-\u2212"), bare=False)
    return 0 if text.startswith(("-", "\u2212")) else _within_a_day(seconds)


def _column(name: str, parse: Callable[[str], object], *aliases: str) -> Column:
    return Column(name, name, or_nothing(Cell(parse)), optional=True, aliases=aliases)


DELAYS = Schema(
    "delays",
    _column("delay", _parse_delay, "late", "lateness", "arrival delay"),
    _column("minutes", lambda it: _within_a_day(60 * parse_number(it, ".")), "delay min", "minutes late"),
    _column("seconds", lambda it: _within_a_day(parse_number(it)), "delay s", "seconds late"),
    _column("train", str, "name", "headcode"),
    _column("group", str),
    _column("date", str, "day"),
)


def _read_observed(path: Path, instance: Instance, assumed: dict[str, Lateness]) -> Scenario:
    """A train draws from its own rows, or else from its group's, or else from all."""
    log, labels = InputLog(), instance.labels()
    table = read_table(path, DELAYS, log)
    group_of = {labels.get(it.id, it.id): it.group for it in instance.arrivals.values()}
    known, meant = set(group_of.values()), defaultdict(set)
    for label in group_of:
        for name in (label, instance.trains[label].name if label in instance.trains else label):
            meant[name].add(label)
    everyone: list[int] = []
    trains: dict[str, list[int]] = defaultdict(list)
    groups: dict[str, list[int]] = defaultdict(list)
    for row, (train, group, *cells) in enumerate(
        table.values("train", "group", "delay", "minutes", "seconds")
    ):
        if (delay := next((round(it) for it in cells if it is not None), None)) is None:
            log.note(EMPTY, table.place(row), quote(train or group or ""))
            continue
        for name, valid in ((train, meant), (group, known)):
            if name and name not in valid:
                log.note(STRANGERS, table.place(row), quote(name), name, valid)
        own = meant.get(train, set())
        for label in own:
            trains[label].append(delay)
        for name in {group} if group else {group_of[label] for label in own}:
            groups[name].append(delay)
        everyone.append(delay)
    log.raise_refusals()
    if not everyone:
        raise InputError(f'{path.name}: no delays; give a column "delay", like 3m, or "minutes" or "seconds"')
    log.warn()
    return Scenario(
        Observed.of(everyone),
        {**{name: Observed.of(it) for name, it in groups.items() if name}, **assumed},
        {label: Observed.of(it) for label, it in trains.items() if group_of[label] not in assumed},
    )
