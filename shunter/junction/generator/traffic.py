"""The three classes of train on the generated junction, and their ways through it."""

from itertools import pairwise, product
from typing import Literal, NamedTuple

from shunter.junction.model import Flow, TrainType

HIGH_SPEED, INTERCITY, FREIGHT = "high-speed", "intercity", "freight"

Mix = Literal["all", "high-speed+intercity", "high-speed+freight", "intercity+freight"]
MIXES: dict[Mix, tuple[str, ...]] = {
    "all": (HIGH_SPEED, INTERCITY, FREIGHT),
    "high-speed+intercity": (HIGH_SPEED, INTERCITY),
    "high-speed+freight": (HIGH_SPEED, FREIGHT),
    "intercity+freight": (INTERCITY, FREIGHT),
}

TRAIN_TYPES = (
    TrainType(id=HIGH_SPEED, length=400, max_speed=83, acceleration=0.5, braking=0.7),
    TrainType(id=INTERCITY, length=250, max_speed=39, acceleration=0.6, braking=0.7),
    TrainType(id=FREIGHT, length=650, max_speed=28, acceleration=0.2, braking=0.35),
)


class TrafficLine(NamedTuple):
    name: str
    traffic_class: str
    tracks: tuple[tuple[int, ...], ...]
    """For each stretch from south to north, those that it may use: the usual one first."""

    def ways(self) -> list[tuple[int, ...]]:
        """The usual way, then the others by how often they change track."""
        usual, *others = product(*self.tracks)
        return [usual, *sorted(others, key=lambda way: sum(here != there for here, there in pairwise(way)))]

    def route_name(self, way: tuple[int, ...]) -> str:
        return f"{self.name}-{''.join(map(str, way))}"

    def flow(self) -> Flow:
        routes = tuple(map(self.route_name, self.ways()))
        return Flow(id=self.name, train_type=self.traffic_class, routes=routes)


# High-speed trains have the outer tracks in the city and the inner ones in the north: they cross intercity.
# Freight shares the main line with intercity trains, and crosses both high-speed flows to reach the belt.
LINES = (
    TrafficLine("HS-north", HIGH_SPEED, ((1,), (2, 1), (2, 1), (2,))),
    TrafficLine("HS-south", HIGH_SPEED, ((4,), (3, 4), (3, 4), (3,))),
    TrafficLine("IC-north", INTERCITY, ((2,), (1, 2), (1, 2), (1,))),
    TrafficLine("IC-south", INTERCITY, ((3,), (4, 3), (4, 3), (4,))),
    TrafficLine("FR-north", FREIGHT, ((5,), (1, 2, 5), (1, 2), (1,))),
    TrafficLine("FR-south", FREIGHT, ((0,), (4, 3, 0), (4, 3), (4,))),
)
