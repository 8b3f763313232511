"""The changes to an instance under which a call is tried again."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from operator import add

from shunter.clock import DAY
from shunter.site.instance import Arrival, Departure, InitialTrain, Instance, Team

HOUR = 3600


@dataclass(frozen=True)
class Relaxation:
    shift: int = 0
    moved: tuple[str, ...] = ()
    """The calls that are moved by so many seconds."""
    extra_units: tuple[InitialTrain, ...] = ()
    extra_places: tuple[tuple[str, int], ...] = ()
    """Each a yard and a number."""
    extra_operations: int = 0
    """On every day."""
    extra_members: tuple[str, ...] = ()
    longer_hours: tuple[str, ...] = ()
    """Teams that have one more member, and those that begin an hour sooner and end an hour later."""
    any_track: tuple[str, ...] = ()
    """Tasks that can be done anywhere."""
    any_range: tuple[str, ...] = ()
    """Departures that require no distance and no time."""
    unpinned: tuple[str, ...] = ()
    ungrouped: bool = False
    """Any call may use any platform, and any unit form any train, with no least turn-round."""
    regrouped: bool = False
    """The trains that serve the rest of the joint call are planned afresh."""

    @classmethod
    def together(cls, parts: Iterable["Relaxation"]) -> "Relaxation":
        parts = list(parts)
        return cls(
            **{
                name: reduce(add, (getattr(it, name) for it in parts), none)
                for name, none in vars(cls()).items()
            }
        )

    def teams(self, instance: Instance) -> dict[str, Team]:
        teams = dict(instance.teams)
        for name in self.extra_members:
            teams[name] = teams[name].model_copy(update={"size": teams[name].size + 1})
        for name in self.longer_hours:
            begin, end = teams[name].hours or (0, 0)
            hours = ((begin - HOUR) % DAY, (end + HOUR) % DAY) if (begin - end) % DAY > 2 * HOUR else None
            teams[name] = teams[name].model_copy(update={"hours": hours})
        return teams

    def applied(self, instance: Instance) -> Instance:
        """The instance against which the checker can judge a plan that was found under this relaxation."""
        calls: dict[str, Arrival | Departure] = {**instance.arrivals, **instance.departures}

        def change(call: str, **fields: object) -> None:
            calls[call] = calls[call].model_copy(update=fields)

        for call in self.moved:
            change(call, time=calls[call].time + self.shift)
        for call in self.any_range:
            change(call, distance_required=0, time_required=0)
        for call in self.unpinned:
            change(call, pinned_platform=None)
            if call in instance.arrivals and not instance.arrivals[call].through:
                change(call, pinned_departure=None, loosely_pinned=False)
        lifted = {"platforms": (), "forms": None, "turn_round": 0} if self.ungrouped else {}
        resources = instance.resources | {
            yard: instance.resources[yard].model_copy(
                update={"capacity": (instance.resources[yard].capacity or 0) + places}
            )
            for yard, places in self.extra_places
        }
        quota = instance.parameters.max_maintenance + self.extra_operations
        changes = {
            "parameters": instance.parameters.model_copy(
                update={"max_maintenance": quota} | ({"turn_round": 0} if lifted else {})
            ),
            "groups": {name: it.model_copy(update=lifted) for name, it in instance.groups.items()},
            "teams": self.teams(instance),
            "tasks": instance.tasks
            | {
                it: instance.tasks[it].model_copy(update={"tracks": tuple(resources)})
                for it in self.any_track
            },
            "resources": resources,
            "arrivals": {call: calls[call] for call in instance.arrivals},
            "departures": {call: calls[call] for call in instance.departures},
            "initial_trains": instance.initial_trains | {unit.id: unit for unit in self.extra_units},
        }
        return instance.model_copy(update=changes)


def coupled_with(instance: Instance, call: str) -> tuple[str, ...]:
    """The members of its joint call, itself among them."""
    joints = instance.joint_arrivals if call in instance.arrivals else instance.joint_departures
    return next((members for members in joints.values() if call in members), (call,))


def tied_with(instance: Instance, call: str, through_only: bool = False) -> tuple[str, ...]:
    """Those, and the calls that are pinned to them."""
    members = coupled_with(instance, call)
    pinned = [
        end
        for arrival in instance.arrivals.values()
        if arrival.pinned_departure and (arrival.through or not through_only)
        if arrival.id in members or arrival.pinned_departure in members
        for end in (*coupled_with(instance, arrival.id), *coupled_with(instance, arrival.pinned_departure))
    ]
    return tuple(dict.fromkeys((*members, *pinned)))
