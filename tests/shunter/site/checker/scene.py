"""A small site, and a way to write a plan on it step by step. The timetable follows the plan.

boundary = West = P1, P2, Yard = East = boundary
    Stub =                            = ShedD (by its side B), ShedT, Sidings, Neck
"""

from shunter.clock import DAY
from shunter.site.instance import (
    Arrival,
    Category,
    Connection,
    Departure,
    Gate,
    InitialTrain,
    Instance,
    Kind,
    Parameters,
    Resource,
)
from shunter.site.plan import Event, Plan
from shunter.site.plan import EventKind as Is

CROSSING, HEADWAY = 40, 100
JUNCTION, DISJUNCTION, REVERSAL, ASSEMBLY, SHORTEST = 200, 150, 120, 400, 60
WORK = {"D": 1800, "T": 900}
HORIZON = 2 * DAY - 1

PARAMETERS = Parameters(
    days=2,
    max_maintenance=20,
    junction_time=JUNCTION,
    disjunction_time=DISJUNCTION,
    reversal_time=REVERSAL,
    min_assembly_time=ASSEMBLY,
    min_resource_time=SHORTEST,
    max_dwell_time=2 * DAY,
    uncovered_cost=1000,
    dwell_cost=0.5,
    platform_cost=70,
    distance_left_cost=0.2,
    time_left_cost=0.001,
    junction_cost=30,
    disjunction_cost=11,
    reuse_cost=90,
)
CATEGORIES = {
    name: Category(
        id=name,
        length=length,
        coupling_group=group,
        full_distance=distance,
        full_time=200_000,
        distance_maintenance_time=WORK["D"],
        time_maintenance_time=WORK["T"],
    )
    for name, length, group, distance in (
        ("Short", 50, "Local", 1000),
        ("Medium", 80, "Local", 1500),
        ("Long", 200, "Express", 4000),
    )
}
RESOURCES = {
    name: Resource(id=name, kind=kind, categories=tuple(CATEGORIES), **fields)
    for name, kind, fields in (
        ("P1", Kind.PLATFORM, {"length": 500}),
        ("P2", Kind.PLATFORM, {"length": 500}),
        ("ShedD", Kind.FACILITY, {"length": 500, "maintenance": "D"}),
        ("ShedT", Kind.FACILITY, {"length": 500, "maintenance": "T"}),
        ("Stub", Kind.SINGLE_TRACK, {"length": 500, "capacity": 8}),
        ("Neck", Kind.SINGLE_TRACK, {"length": 500, "capacity": 8}),
        ("Yard", Kind.YARD, {"capacity": 9}),
        ("Sidings", Kind.YARD, {"capacity": 9}),
        ("West", Kind.TRACK_GROUP, {"crossing_time": CROSSING, "headway": HEADWAY}),
        ("East", Kind.TRACK_GROUP, {"crossing_time": CROSSING, "headway": HEADWAY}),
    )
}
# Each track group's gates, and what they meet; "" is the boundary.
GATES = {
    "West": {
        **{"A1": ("", ""), "A2": ("", ""), "A3": ("Stub", "B1")},
        **{"B1": ("P1", "A1"), "B2": ("P2", "A1"), "B3": ("Yard", "A1")},
    },
    "East": {
        **{"A1": ("P1", "B1"), "A2": ("P2", "B1"), "A3": ("Yard", "B1"), "A4": ("Yard", "B2")},
        **{"B1": ("", ""), "B2": ("", ""), "B3": ("ShedD", "B1"), "B4": ("ShedT", "A1")},
        **{"B5": ("Sidings", "A1"), "B6": ("Neck", "A1"), "B7": ("Sidings", "A2")},
    },
}


def _gate(resource, label):
    return Gate(resource=resource, side=label[0], number=int(label[1:])) if resource else None


CONNECTIONS = tuple(
    Connection(gate=_gate(group, label), neighbour=_gate(*met))
    for group, gates in GATES.items()
    for label, met in gates.items()
)


def ways(origin, destination):
    """Each way over one track group: the group, its two gates, and the gates that they meet."""
    return [
        (group, entry, out, behind[1], ahead[1])
        for group, gates in GATES.items()
        for entry, behind in gates.items()
        for out, ahead in gates.items()
        if (behind[0], ahead[0]) == (origin, destination) and entry[0] != out[0]
    ]


class Scene:
    """Convoys are written `"a+b"`, from side A. Train `a` comes as arrival `in-a` and leaves as `out-a`."""

    def __init__(self):
        self.events = {}
        self.place = {}
        self.fields = {
            "name": "scene",
            "parameters": PARAMETERS,
            "categories": dict(CATEGORIES),
            "resources": dict(RESOURCES),
            "connections": CONNECTIONS,
            "sequences": {f"{way}{group}": (group,) for way in ("From", "To") for group in GATES},
            **{name: {} for name in ("arrivals", "departures", "initial_trains")},
            **{name: {} for name in ("joint_arrivals", "joint_departures")},
        }

    def start(self, train, resource, category="Short"):
        self.fields["initial_trains"][train] = InitialTrain(
            id=train, category=category, resource=resource, distance_left=500, time_left=50_000
        )
        self.events[train] = [Event(0, Is.ENTER_SYSTEM, resource), Event(0, Is.ENTER_RESOURCE, resource)]
        self.place[train] = resource

    def arrive(self, convoy, time, platform="P1", by="West", way=0, **fields):
        way = [it for it in ways("", platform) if it[0] == by][way]
        for train in convoy.split("+"):
            row = {"category": "Short", "distance_left": 500, "time_left": 50_000, "ideal_dwell": 300}
            self._call("arrivals", Arrival, f"in-{train}", time, f"From{by}", row | fields, train=train)
            self.events[train] = [Event(time - CROSSING, Is.ENTER_SYSTEM, by)]
            self._cross(train, time - CROSSING, way, platform)
            self.events[train].append(Event(time, Is.ARRIVAL, platform, "", f"in-{train}"))
        self._joint("joint_arrivals", "in", convoy)

    def depart(self, convoy, time, by="East", way=0, **fields):
        for train in convoy.split("+"):
            platform = self.place[train]
            row = {"categories": tuple(CATEGORIES), "distance_required": 100, "time_required": 10_000}
            row |= {"ideal_dwell": 600} | fields
            self._call("departures", Departure, f"out-{train}", time, f"To{by}", row)
            self.events[train].append(Event(time, Is.DEPARTURE, platform, "", f"out-{train}"))
            self._cross(train, time, [it for it in ways(platform, "") if it[0] == by][way], "")
            self.events[train].append(Event(time + CROSSING, Is.EXIT_SYSTEM, by))
        self._joint("joint_departures", "out", convoy)

    def move(self, convoy, time, destination, way=0):
        for train in convoy.split("+"):
            self._cross(train, time, ways(self.place[train], destination)[way], destination)

    def maintain(self, convoy, time, letter):
        for train in convoy.split("+"):
            self._operate(train, time, WORK[letter], "Maintenance", letter, letter)

    def join(self, left, right, time):
        for part in (left, right):
            for train in part.split("+"):
                self._operate(train, time, JUNCTION, "Junction", part, f"{left}+{right}")

    def split(self, left, right, time):
        for part in (left, right):
            for train in part.split("+"):
                self._operate(train, time, DISJUNCTION, "Disjunction", f"{left}+{right}", part)

    def change(self, table, key, **fields):
        """Alter one row of the instance."""
        self.fields[table][key] = self.fields[table][key].model_copy(update=fields)

    def set_parameters(self, **fields):
        self.fields["parameters"] = self.fields["parameters"].model_copy(update=fields)

    def edit(self, train, kind, resource, /, **fields):
        """Alter the first such event of a train."""
        events = self.events[train]
        index = next(i for i, event in enumerate(events) if (event.kind, event.resource) == (kind, resource))
        events[index] = events[index]._replace(**fields)

    def close(self):
        """Leave whatever is still on site there until the end."""
        for train, place in self.place.items():
            if place and train in self.events:
                self.events[train] += [Event(HORIZON, it, place) for it in (Is.EXIT_RESOURCE, Is.EXIT_SYSTEM)]
        self.place = {}

    def build(self):
        self.close()
        return Instance(**self.fields), Plan(schedules=self.events)

    def _call(self, table, model, name, time, sequence, row, **more):
        row = {"max_dwell": 2 * DAY, "preferred_platforms": ("P1",)} | row | more
        self.fields[table][name] = model(id=name, time=time, sequence=sequence, **row)

    def _joint(self, table, prefix, convoy):
        if "+" in convoy:
            trains = convoy.split("+")
            self.fields[table][f"joint-{prefix}-{trains[0]}"] = tuple(f"{prefix}-{it}" for it in trains)

    def _cross(self, train, time, way, destination):
        group, entry, out, gate_behind, gate_ahead = way
        events = self.events[train]
        if gate_behind:
            events.append(Event(time, Is.EXIT_RESOURCE, self.place[train], gate_behind))
        events.append(Event(time, Is.ENTER_RESOURCE, group, entry))
        events.append(Event(time + CROSSING, Is.EXIT_RESOURCE, group, out))
        if gate_ahead:
            events.append(Event(time + CROSSING, Is.ENTER_RESOURCE, destination, gate_ahead))
        self.place[train] = destination

    def _operate(self, train, time, duration, name, before, after):
        self.events[train].append(Event(time, Is(f"Beg{name}"), self.place[train], "", before))
        self.events[train].append(Event(time + duration, Is(f"End{name}"), self.place[train], "", after))
