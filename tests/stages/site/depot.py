"""A small terminus whose timetable a test writes call by call."""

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

HOUR = 3600
CATEGORIES = {
    name: Category(
        id=name,
        length=100,
        coupling_group=group,
        full_distance=1000,
        full_time=100 * HOUR,
        distance_maintenance_time=2 * HOUR,
        time_maintenance_time=HOUR,
    )
    for name, group in (("Red", "Warm"), ("Orange", "Warm"), ("Blue", "Cold"))
}
PLACES = {
    "Platform": {"kind": Kind.PLATFORM, "length": 300},
    "Yard": {"kind": Kind.YARD, "capacity": 20},
    "ShedD": {"kind": Kind.FACILITY, "length": 300, "maintenance": "D"},
    "ShedT": {"kind": Kind.FACILITY, "length": 300, "maintenance": "T"},
    "Throat": {"kind": Kind.TRACK_GROUP, "crossing_time": 60, "headway": 60},
}
CONNECTIONS = (
    Connection(gate=Gate(resource="Throat", side="A", number=1)),
    *(
        Connection(
            gate=Gate(resource="Throat", side=side, number=number),
            neighbour=Gate(resource=place, side="A", number=1),
        )
        for place, side, number in (
            ("Platform", "B", 1),
            ("Yard", "A", 2),
            ("ShedD", "A", 3),
            ("ShedT", "A", 4),
        )
    ),
)


def _call(name, hour):
    return {"id": name, "time": round(hour * HOUR), "ideal_dwell": 600, "max_dwell": HOUR}


def arrival(train, hour, category="Red", km=500, hours=50, link=None):
    ranges = {"distance_left": km, "time_left": hours * HOUR}
    call = _call(f"{train} in", hour)
    return Arrival(**call, **ranges, sequence="In", train=train, category=category, linked_departure=link)


def departure(name, hour, categories=("Red",), km=100, hours=5):
    ranges = {"distance_required": km, "time_required": hours * HOUR}
    return Departure(**_call(name, hour), **ranges, sequence="Out", categories=categories)


def initial(train, category="Red"):
    return InitialTrain(id=train, category=category, resource="Yard", distance_left=500, time_left=50 * HOUR)


def depot(*calls, days=3, quota=5, **tables):
    def of(kind):
        return {call.id: call for call in calls if isinstance(call, kind)}

    parameters = Parameters(
        days=days,
        max_maintenance=quota,
        junction_time=300,
        disjunction_time=300,
        reversal_time=120,
        min_assembly_time=600,
        min_resource_time=60,
        max_dwell_time=300,
        uncovered_cost=1000,
        dwell_cost=0.1,
        platform_cost=0,
        distance_left_cost=0.1,
        time_left_cost=0,
        junction_cost=100,
        disjunction_cost=100,
        reuse_cost=100,
    )
    return Instance(
        name="depot",
        parameters=parameters,
        categories=CATEGORIES,
        resources={name: Resource(id=name, categories=tuple(CATEGORIES), **PLACES[name]) for name in PLACES},
        connections=CONNECTIONS,
        sequences={"In": ("Throat",), "Out": ("Throat",)},
        arrivals=of(Arrival),
        departures=of(Departure),
        initial_trains=of(InitialTrain),
        **tables,
    )
