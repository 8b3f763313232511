"""The parts of an instance for which the challenge's tables have no column."""

from collections import Counter
from collections.abc import Iterator

from shunter.clock import DAY
from shunter.limits import MAX_PRICE, MAX_PRIORITY, MAX_TASKS, MAX_TASKS_OF_CALL, MAX_TEAM_SIZE, MAX_VALUE
from shunter.site.instance import Call, Gate, ImposedMove, Instance, Kind, Side
from shunter.site.timing import Timing
from shunter.tables import InputLog, quote
from shunter.tables.input_log import suggestion

_WORDS = {
    "pinned_platform": "pinned platforms",
    "pinned_departure": "pinned departures",
    "through": "through trains",
    "lines": "running lines of calls",
    "other_sequences": "other sequences of calls",
    "empty_run_cost": "prices of empty runs",
    "priority": "priorities",
    "max_stay": "longest stays",
    "group": "calls' groups",
    "route": "calls' routes",
    "tasks": "units' tasks",
    "reversal_time": "kinds' own reversal times",
    "headway": "headways of lines",
}


def left_out(instance: Instance) -> list[str]:
    """What writing the tables would lose, such as "pinned platforms (3)"."""
    counts = Counter(
        _WORDS.get(field, field.replace("_", " "))
        for models in (
            instance.categories,
            instance.resources,
            instance.lines,
            instance.arrivals,
            instance.departures,
        )
        for model in models.values()
        for field, info in type(model).model_fields.items()
        if info.exclude_if
        and field not in ("outside", "loosely_pinned")
        and getattr(model, field) != info.default
    )
    counts += {"closures shorter than two headways": sum(not it for it in _as_traffic(instance))}
    return [f"{words} ({count:,})" for words, count in counts.items()]


def with_closures_as_traffic(instance: Instance) -> Instance:
    """The tables can close a line or a track group only by imposed moves that leave no gap for a train."""
    moves = (move for moves in _as_traffic(instance) for move in moves)
    return instance.model_copy(update={"imposed_moves": (*instance.imposed_moves, *moves)})


def _as_traffic(instance: Instance) -> Iterator[list[ImposedMove]]:
    """Each move bars a headway on either side of it, so a shorter closure gets none."""
    timing = Timing(instance)
    for group, closed in ((group, it) for group, moves in timing.closures.items() for it in moves):
        barred, reach = timing.barred(group, closed, "A"), timing.spacing(group, True) - 1
        first, last = max(barred.start, 0) + reach, min(barred.stop, instance.horizon + 1) - 1 - reach
        times = (*range(first, last, 2 * reach + 1), last) if reach >= 0 and first <= last else ()
        sides: tuple[Side, ...] = ("A", "B") if instance.resources[group].crossing_time else ("A",)
        gates = {"gate_a": closed.gate_a, "gate_b": closed.gate_b}
        yield [
            ImposedMove(resource=group, time=it, entry_side=side, **gates) for it in times for side in sides
        ]


def check_beyond_tables(instance: Instance, log: InputLog) -> None:
    boundary = {connection.gate for connection in instance.connections if connection.neighbour is None}
    for place, calls in (("arrivals", instance.arrivals), ("departures", instance.departures)):
        for call in calls.values():
            for fault in _faults_of_call(instance, call, boundary):
                log.refuse(place, f"{quote(call.id)} {fault}")
    for fault in _faults_of_pairs(instance):
        log.refuse("arrivals", fault)
    for fault in _faults_of_resources(instance):
        log.refuse("resources", fault)
    for fault in _faults_of_tasks(instance):
        log.refuse("tasks", fault)


def _faults_of_call(instance: Instance, call: Call, boundary: set[Gate]) -> Iterator[str]:
    if not 0 < call.priority <= MAX_PRIORITY:
        yield f"must have a priority above 0 and at most {MAX_PRIORITY:,}"
    if (pin := call.pinned_platform) is not None:
        platforms = [it.id for it in instance.resources.values() if it.kind == Kind.PLATFORM]
        if pin not in platforms:
            yield f"is pinned to {quote(pin)}, which is not a platform{suggestion(pin, platforms)}"
    if call.group and call.group not in instance.groups:
        yield f"is in {quote(call.group)}, which is not a group{suggestion(call.group, instance.groups)}"
    if not set(call.tasks) <= instance.tasks.keys() or len(call.tasks) > MAX_TASKS_OF_CALL:
        yield f"must name tasks of the site, and at most {MAX_TASKS_OF_CALL}"
    for name in call.other_sequences:
        if name not in instance.sequences:
            yield f"may take {quote(name)}, which is not a sequence{suggestion(name, instance.sequences)}"
    for line in call.lines:
        if line not in boundary:
            yield f"runs by {line.label} of {quote(line.resource)}, which is not a gate at the boundary"


def _faults_of_pairs(instance: Instance) -> Iterator[str]:
    taken: dict[str, str] = {}
    for arrival in instance.arrivals.values():
        name, pin = quote(arrival.id), arrival.pinned_departure
        if pin is None:
            if arrival.through or arrival.loosely_pinned:
                what = "a through train" if arrival.through else "loosely pinned"
                yield f"{name} is {what}, so it needs a pinned departure"
        elif pin not in instance.departures:
            hint = suggestion(pin, instance.departures)
            yield f"{name} is pinned to {quote(pin)}, which is not a departure{hint}"
        elif taken.setdefault(pin, name) != name:
            yield f"{taken[pin]} and {name} are both pinned to {quote(pin)}, which has one train"


def _faults_of_resources(instance: Instance) -> Iterator[str]:
    gates = {
        (gate.resource, gate.label) for it in instance.connections for gate in (it.gate, it.neighbour) if gate
    }
    for name, line in instance.lines.items():
        if name in instance.resources or not {(it.resource, it.label) for it in line.gates} <= gates:
            yield f"the running line {quote(name)} needs a name of its own, and gates that the site has"
        if not 0 <= line.headway <= DAY:
            yield f"the headway of the running line {quote(name)} must lie between 0 and a day"
    for name, group in instance.groups.items():
        if not 0 <= (group.turn_round or 0) <= MAX_VALUE:
            yield f"the turn-round of the group {quote(name)} must lie between 0 and {MAX_VALUE:,} s"
    for resource in instance.resources.values():
        name = quote(resource.id)
        if not 0 <= resource.empty_run_cost <= MAX_PRICE:
            yield f"the price of an empty run to {name} must lie between 0 and the limit of {MAX_PRICE:,}"
        for entry, out in resource.missing_routes:
            route = f"the missing route {quote(entry)} to {quote(out)} of {name}"
            if not {(resource.id, entry), (resource.id, out)} <= gates:
                yield f"{route} names a gate that it does not have"
            elif entry[0] == out[0]:
                yield f"{route} must end on the other side"


def _faults_of_tasks(instance: Instance) -> Iterator[str]:
    if len(instance.tasks) > MAX_TASKS or sum(team.drives for team in instance.teams.values()) > 1:
        yield f"there may be at most {MAX_TASKS} tasks, and one team that drives"
    if instance.tasks and any(arrival.linked_departure for arrival in instance.arrivals.values()):
        yield "a site with tasks can have no linked arrivals"
    for name, task in instance.tasks.items():
        if not set(task.tracks) <= instance.resources.keys() or task.team not in ("", *instance.teams):
            yield f"{quote(name)} names a track or a team that the site does not have"
        elif task.blocks_track and any(instance.resources[it].kind is Kind.YARD for it in task.tracks):
            yield f"{quote(name)} blocks its track, so it cannot be done in a yard"
        if not all(0 < seconds <= MAX_VALUE for seconds in task.takes.values()):
            yield f"{quote(name)} must take between 1 and {MAX_VALUE:,} s"
    for name, team in instance.teams.items():
        if name in instance.resources or name in instance.lines or not 0 <= team.size <= MAX_TEAM_SIZE:
            yield f"the team {quote(name)} needs a name of its own, and at most {MAX_TEAM_SIZE} members"
