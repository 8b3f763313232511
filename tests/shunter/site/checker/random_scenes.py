"""Random shunting on the small site, mostly by the rules, and random damage to plans and instances."""

from random import Random

from shunter.site.instance import Closure, ImposedMove, Kind, Reuse
from shunter.site.plan import EventKind as Is
from tests.shunter.site.checker.scene import GATES, RESOURCES, WORK, Scene, ways

PLACES = [name for name, resource in RESOURCES.items() if resource.kind != Kind.TRACK_GROUP]
PLATFORMS = ("P1", "P2")


class Shunter:
    """Keeps each place's convoys in order from side A, and now and then ignores that order."""

    def __init__(self, rng, carelessness):
        self.rng, self.carelessness = rng, carelessness
        self.scene = Scene()
        self.stock = {place: [] for place in PLACES}
        self.maintained = set()
        self.now = 2000
        self.names = (f"t{number}" for number in range(1000))
        for _ in range(rng.randint(0, 4)):
            train, place = next(self.names), rng.choice(PLACES)
            self.scene.start(train, place, rng.choice(("Short", "Medium")))
            self.stock[place].append([train])

    def run(self, steps):
        actions = (self.arrive, self.depart, self.move, self.split, self.join, self.maintain)
        for action in self.rng.choices(actions, (2, 3, 8, 4, 4, 3), k=steps):
            places = [place for place in PLACES if self.stock[place]]
            action(self.rng.choice(places or PLACES))
            self.now += self.rng.choice((450, 700, 1500))
        self.scene.fields["reuses"] = tuple(
            Reuse(arrival=arrival, departure=departure)
            for arrival, departure in zip(
                self.scene.fields["arrivals"], self.scene.fields["departures"], strict=False
            )
        )
        self.scene.close()
        return self.scene

    def careless(self):
        return self.rng.random() < self.carelessness

    def arrive(self, _):
        if sum(len(convoy) for convoys in self.stock.values() for convoy in convoys) > 4:
            return
        convoy = [next(self.names) for _ in range(self.rng.randint(1, 3))]
        platform, by = self.rng.choice(PLATFORMS), self.rng.choice(list(GATES))
        self.scene.arrive("+".join(convoy), self.now, platform, by, self.rng.randrange(2))
        self.put(convoy, platform, "A" if by == "West" else "B")
        linked = {arrival.linked_departure for arrival in self.scene.fields["arrivals"].values()}
        free = [departure for departure in self.scene.fields["departures"] if departure not in linked]
        for train, departure in zip(convoy, free, strict=False):
            self.scene.change("arrivals", f"in-{train}", linked_departure=departure)

    def depart(self, _):
        platform, by = self.rng.choice(PLATFORMS), self.rng.choice(list(GATES))
        if convoy := self.take(platform, "A" if by == "West" else "B"):
            self.scene.depart("+".join(convoy), self.now, by, self.rng.randrange(2))

    def move(self, place):
        options = [(it, index, way) for it in PLACES for index, way in enumerate(ways(place, it))]
        destination, index, (_, entry, out, behind, ahead) = self.rng.choice(options)
        if convoy := self.take(place, behind[0]):
            self.scene.move("+".join(convoy), self.now, destination, index)
            turned = (behind[0] == entry[0]) != (out[0] == ahead[0])
            self.put(convoy[::-1] if turned != self.careless() else convoy, destination, ahead[0])

    def split(self, place):
        convoys = self.stock[place]
        if long := [index for index, convoy in enumerate(convoys) if len(convoy) > 1]:
            index = self.rng.choice(long)
            cut = self.rng.randrange(1, len(convoys[index]))
            left, right = convoys[index][:cut], convoys[index][cut:]
            self.scene.split("+".join(left), "+".join(right), self.now)
            convoys[index : index + 1] = left, right

    def join(self, place):
        convoys = self.stock[place]
        if len(convoys) > 1:
            first = self.rng.randrange(len(convoys) - 1)
            is_free = self.careless() or (RESOURCES[place].kind == Kind.YARD and self.rng.random() < 0.5)
            second = self.rng.randrange(first + 1, len(convoys)) if is_free else first + 1
            if self.careless():
                first, second = second, first
            self.scene.join("+".join(convoys[first]), "+".join(convoys[second]), self.now)
            convoys[first] += convoys[second]
            del convoys[second]

    def maintain(self, _):
        letter = self.rng.choice("DT")
        for convoy in self.stock[f"Shed{letter}"]:
            if self.careless() or not any((train, letter) in self.maintained for train in convoy):
                self.scene.maintain("+".join(convoy), self.now, letter)
                self.maintained |= {(train, letter) for train in convoy}
                self.now += WORK[letter]

    def take(self, place, side):
        convoys = self.stock[place]
        if not convoys:
            return None
        is_free = self.careless() or (RESOURCES[place].kind == Kind.YARD and self.rng.random() < 0.3)
        return convoys.pop(self.rng.randrange(len(convoys)) if is_free else 0 if side == "A" else -1)

    def put(self, convoy, place, side):
        self.stock[place].insert(0 if side == "A" else len(self.stock[place]), convoy)


def damage_plan(rng, schedules):
    """Change one thing in a mapping of trains to lists of events."""
    train = rng.choice(list(schedules))
    events = schedules[train]
    index = rng.randrange(len(events))
    event = events[index]
    match rng.randrange(10):
        case 0 | 1:
            del schedules[train]
        case 2:
            del events[index]
        case 3:
            events.insert(rng.randrange(len(events)), event)
        case 4:
            events[index] = event._replace(time=max(0, event.time + rng.choice((-60, -1, 1, 60))))
        case 5:
            events[index] = event._replace(gate=rng.choice(("", "A1", "A2", "B1", "B2", "B9", "x")))
        case 6:
            events[index] = event._replace(resource=rng.choice([*(it.resource for it in events), "Nowhere"]))
        case 7:
            others = [it.complement for them in schedules.values() for it in them if it.complement]
            index = rng.choice([i for i, it in enumerate(events) if it.complement] or [index])
            events[index] = events[index]._replace(complement=rng.choice(["", *others]))
        case 8:
            events[index] = event._replace(kind=rng.choice(list(Is)))
        case 9:
            shift_move(rng, schedules, event.time)


def shift_move(rng, schedules, time):
    """Move, for every train, all that happens near one moment. That often keeps a plan well formed."""
    shift = rng.choice((-700, -450, -410, -330, -100, -1, 1, 100, 330, 410, 450, 700))
    for events in schedules.values():
        events[:] = [
            it._replace(time=max(0, it.time + shift)) if abs(it.time - time) <= 210 else it for it in events
        ]


def damage_instance(rng, scene):
    """Tighten one limit, to about where the plan stands."""
    events = [event for events in scene.events.values() for event in events]
    event = rng.choice([it for it in events if it.kind in (Is.ENTER_RESOURCE, Is.EXIT_RESOURCE)])
    resource, near = RESOURCES[event.resource], rng.choice((-1, 0, 1))
    arrivals, departures = list(scene.fields["arrivals"]), list(scene.fields["departures"])
    match rng.randrange(9):
        case 0 | 1 if resource.kind == Kind.TRACK_GROUP:
            time = max(0, event.time + rng.choice((-180, -140, -100, 60, 100, 140)) + near)
            gates = {"gate_a": rng.randint(1, 3), "gate_b": rng.randint(1, 3)}
            move = ImposedMove(resource=resource.id, time=time, entry_side=rng.choice("AB"), **gates)
            scene.fields["imposed_moves"] = (move,)
        case 0 | 1:
            begin = max(0, event.time + rng.choice((-300, 0)) + near)
            places = rng.randint(6, 9) if resource.kind == Kind.YARD else 0
            scene.fields["closures"] = (
                Closure(resource=resource.id, begin=begin, end=begin + 300, places=places),
            )
        case 2 if resource.kind != Kind.TRACK_GROUP:
            limits = {"length": rng.choice((100, 130, 150, 200)), "capacity": rng.randint(2, 4)}
            scene.change(
                "resources", resource.id, **{k: v for k, v in limits.items() if getattr(resource, k)}
            )
        case 3:
            scene.change("resources", resource.id, categories=(rng.choice(("Short", "Medium")), "Long"))
        case 4 if arrivals:
            change = rng.choice(({"category": "Medium"}, {"category": "Long"}, {"max_dwell": 1400}))
            scene.change("arrivals", rng.choice(arrivals), **change)
        case 5 | 6 if departures:
            changes = (
                {"distance_required": rng.choice((400, 500, 1000)) + near},
                {"time_required": rng.choice((40_000, 50_000)) + near},
                {"categories": ("Short",)},
                {"max_dwell": 1400},
                {"preferred_platforms": ()},
            )
            scene.change("departures", rng.choice(departures), **rng.choice(changes))
        case _:
            limits = {
                "max_maintenance": rng.randint(1, 3),
                "max_dwell_time": 3000,
                "min_assembly_time": rng.choice((500, 1300, 3000)) + near,
                "min_resource_time": rng.choice((410, 660)) + near,
                "reversal_time": rng.choice((410, 660)) + near,
            }
            scene.set_parameters(**dict([rng.choice(list(limits.items()))]))


def random_case(seed):
    """An instance and a plan. By turns: careless shunting, a damaged plan, and a tightened instance."""
    rng = Random(seed)
    scene = Shunter(rng, carelessness=0.06 if seed % 3 == 0 else 0).run(rng.randint(15, 45))
    if scene.events and seed % 3 == 1:
        damage_plan(rng, scene.events)
    elif scene.events and seed % 3 == 2:
        damage_instance(rng, scene)
    return scene.build()
