"""Items that no plan can cover. Each test grants the item more than any plan could, so it is safe."""

from functools import cached_property

from shunter.site.checker.facts import gather_facts
from shunter.site.files.unservable import unservable_calls
from shunter.site.instance import Arrival, Category, Departure, InitialTrain, Instance, Resource
from shunter.site.plan import Plan
from stages.site.explain.ends import approaches, initial_stays, platform_stays
from stages.site.explain.reasons import Cause, Item, Reason, listed, time_of
from stages.site.explain.stays import Stay, admits, look_ahead
from stages.site.explain.traffic import Traffic


class Impossibilities:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        empty = gather_facts(instance, Plan())
        self._forwards, self._backwards = Traffic(empty, backwards=False), Traffic(empty, backwards=True)
        self._units: list[Arrival | InitialTrain] = [
            *instance.initial_trains.values(),
            *instance.arrivals.values(),
        ]
        self._units.sort(key=time_of)
        self._first_seen = {unit.category: time_of(unit) for unit in reversed(self._units)}

    @cached_property
    def _unservable(self) -> dict[str, str]:
        return dict(unservable_calls(self._instance))

    def reason(self, item: Item) -> Reason | None:
        if isinstance(item, InitialTrain):
            return self._cannot_stand(item)
        if isinstance(item, Departure) and (reason := self._no_unit(item)):
            return reason
        if text := self._unservable.get(item.id):
            return Reason(Cause.SITE, f"It {text}.", impossible=True)
        return self._imposed(item)

    def _cannot_stand(self, train: InitialTrain) -> Reason | None:
        category, (stay,) = self._instance.categories[train.category], initial_stays(self._forwards, train)
        if not admits(stay.place, category):
            text = f"It stands on {train.resource}, which does not take a {category.id}."
            return Reason(Cause.SITE, text, (train.resource,), impossible=True)
        if not self._can_stand(self._forwards, stay, category):
            text = f"It stands on {train.resource}, which is shut or full before it can leave."
            return Reason(Cause.PARKING, text, (train.resource,), impossible=True)
        return None

    def _no_unit(self, departure: Departure) -> Reason | None:
        """A linked arrival brings back a unit that was here before, so the rows alone show what can be."""
        parameters = self._instance.parameters
        due = departure.time - parameters.min_resource_time
        if all(self._first_seen.get(name, due + 1) > due for name in departure.categories):
            text = f"No unit of a category that it allows ({listed(departure.categories)}) comes before it."
            return Reason(Cause.UNIT, text, impossible=True)
        types = {it.maintenance for it in self._instance.resources.values() if parameters.max_maintenance}
        for unit in self._units:
            if time_of(unit) <= due and unit.category in departure.categories:
                category = self._instance.categories[unit.category]
                distance = max(unit.distance_left, category.full_distance if "D" in types else 0)
                time = max(unit.time_left, category.full_time if "T" in types else 0)
                if distance >= departure.distance_required and time >= departure.time_required:
                    return None
        text = "No unit that it allows has the range, even with all the maintenance that the site offers."
        return Reason(Cause.RANGE, text, impossible=True)

    def _imposed(self, call: Arrival | Departure) -> Reason | None:
        instance = self._instance
        if isinstance(call, Arrival):
            linked = instance.departures.get(call.linked_departure or "")
            traffic, names = self._forwards, (call.category, *(linked.categories if linked else ()))
        else:
            traffic, names = self._backwards, call.categories
        reached: dict[str, None] = {}
        for category in (instance.categories[name] for name in names):
            for stay in platform_stays(traffic, call, category, ()):
                if self._can_stand(traffic, stay, category):
                    return None
                reached[stay.place.id] = None
        if reached:
            text = f"It can reach only {listed(list(reached))}, where closures or the horizon leave no time."
            return Reason(Cause.PLATFORM, text, tuple(reached), impossible=True)
        group = self._dead_end(traffic, call, [instance.categories[name] for name in names])
        text = f"Imposed moves alone leave it no path across {group}, whichever gates it takes."
        return Reason(Cause.PATH, text, (group,), impossible=True)

    def _dead_end(self, traffic: Traffic, call: Arrival | Departure, categories: list[Category]) -> str:
        """The first track group from the boundary beyond which no category gets."""
        steps = zip(*(approaches(traffic, call, category, ()) for category in categories), strict=True)
        group: Resource = next(step[0][0] for step in steps if not any(routes for _, routes in step))
        return group.id

    def _can_stand(self, traffic: Traffic, stay: Stay, category: Category) -> bool:
        due = stay.enter + self._instance.parameters.min_resource_time
        return (
            due <= self._instance.horizon
            and look_ahead(traffic, stay, category, (), horizon=due).until >= due
        )
