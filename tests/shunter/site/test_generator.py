from collections import Counter, defaultdict

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from shunter.clock import DAY
from shunter.errors import InputError
from shunter.site.checker import check
from shunter.site.files import read_instance, validate_instance, write_instance
from shunter.site.generator import SHAPES, Layout, Shape, generate, stand_in
from shunter.site.instance import Kind
from shunter.site.plan import Event, EventKind, Plan
from shunter.site.published import PUBLISHED

WEEK = SHAPES["B1"]


@st.composite
def shapes(draw):
    arrivals = draw(st.integers(1, 400))
    return Shape(draw(st.integers(1, 14)), arrivals, draw(st.integers(0, 50)), draw(st.integers(0, arrivals)))


@pytest.fixture(scope="module", params=Layout)
def week(request):
    return generate(WEEK, seed=1, layout=request.param)


def shape_of(instance):
    assert len(instance.departures) == len(instance.arrivals)
    links = {arrival.linked_departure for arrival in instance.arrivals.values()} - {None}
    parameters = instance.parameters
    return Shape(parameters.days, len(instance.arrivals), parameters.max_maintenance, len(links))


def of_kind(instance, kind):
    return [resource for resource in instance.resources.values() if resource.kind == kind]


def meetings(instance):
    """For each side of each resource, the sides that it meets."""
    met = defaultdict(set)
    for connection in instance.connections:
        if connection.neighbour:
            one, other = ((gate.resource, gate.side) for gate in (connection.gate, connection.neighbour))
            met[one].add(other)
            met[other].add(one)
    return dict(met)


def reachable(instance, start):
    """The resources that a train can reach; it may reverse anywhere but on a track group."""
    met, entered, frontier = meetings(instance), set(), [(start, "A")]
    while frontier:
        resource, side = frontier.pop()
        exits = "AB".replace(side, "") if instance.resources[resource].kind == Kind.TRACK_GROUP else "AB"
        new = {end for out in exits for end in met.get((resource, out), ())} - entered
        entered |= new
        frontier += new
    return {resource for resource, _ in entered}


def stock_levels(instance, group=None):
    """The units on site after each call, of one coupling group or of all."""
    groups = {name: category.coupling_group for name, category in instance.categories.items()}
    steps = [(0, 1, train.category) for train in instance.initial_trains.values()]
    steps += [(arrival.time, 1, arrival.category) for arrival in instance.arrivals.values()]
    steps += [(departure.time, -1, departure.categories[0]) for departure in instance.departures.values()]
    level = 0
    for _, change, category in sorted(steps):
        level += change if group in (None, groups[category]) else 0
        yield level


def congestion(instance):
    calls = Counter(
        call.time // 3600 for call in (*instance.arrivals.values(), *instance.departures.values())
    )
    days = range(instance.parameters.days)
    peak_hour = sum(max(calls[24 * day + hour] for hour in range(24)) for day in days) / len(days)
    platforms = {platform.id for platform in of_kind(instance, Kind.PLATFORM)}
    throats = {instance.sequences[departure.sequence][0] for departure in instance.departures.values()}
    ends = [{it.gate.resource, it.neighbour.resource} for it in instance.connections if it.neighbour]
    yard_places = sum(yard.capacity for yard in of_kind(instance, Kind.YARD))
    return {
        "peak calls per platform": peak_hour / len(platforms),
        "peak calls per throat gate": peak_hour
        / sum(1 for it in ends if it & throats and not it & platforms),
        "yard places per unit": yard_places / max(stock_levels(instance)),
        "pairings short of range": short_of_range(instance),
    }


def short_of_range(instance):
    """Of the arrivals that could take a departure within four hours, the share that needs maintenance."""
    by_hour = defaultdict(list)
    for arrival in instance.arrivals.values():
        by_hour[arrival.time // 3600].append(arrival)
    short = [
        arrival.distance_left < departure.distance_required or arrival.time_left < departure.time_required
        for departure in instance.departures.values()
        for hour in range(departure.time // 3600 - 4, departure.time // 3600)
        for arrival in by_hour[hour]
        if arrival.category in departure.categories
    ]
    return sum(short) / len(short)


@settings(max_examples=40)
@given(shapes(), st.integers(0, 10**6), st.sampled_from(Layout))
@example(Shape(1, 4, 1, 4), 0, Layout.THROUGH)
@example(Shape(70, 4, 0, 0), 0, Layout.TERMINUS)
@example(Shape(70, 2000, 30, 900), 0, Layout.TERMINUS)
@example(Shape(1, 500, 30, 500), 0, Layout.THROUGH)
def test_any_shape_gives_a_valid_site_of_that_shape(shape, seed, layout):
    instance = generate(shape, seed, layout)
    validate_instance(instance)
    assert shape_of(instance) == shape
    for arrival in instance.arrivals.values():
        if arrival.linked_departure:
            departure = instance.departures[arrival.linked_departure]
            assert departure.time < arrival.time
            assert arrival.category in departure.categories
    for platform in of_kind(instance, Kind.PLATFORM):
        assert reachable(instance, platform.id) == set(instance.resources)
    for group in {category.coupling_group for category in instance.categories.values()}:
        assert min(stock_levels(instance, group)) >= 0


@pytest.mark.parametrize("name", SHAPES)
def test_a_stand_in_has_the_official_dimensions_and_says_what_it_is(name):
    instance = stand_in(name)
    assert shape_of(instance) == SHAPES[name]
    assert instance.name == f"{name}-stand-in"


def test_scores_are_published_for_every_official_name():
    assert list(PUBLISHED) == list(SHAPES)
    assert len(SHAPES) == 24
    assert all(scores.best <= scores.average for scores in PUBLISHED.values())


def test_the_seed_decides_everything():
    shape = Shape(2, 100, 5, 30)
    assert generate(shape, 3) == generate(shape, 3)
    assert generate(shape, 3).arrivals != generate(shape, 4).arrivals
    assert "generated" in generate(shape).name
    assert stand_in("B1").arrivals != stand_in("B2").arrivals


def test_impossible_requests_are_explained():
    with pytest.raises(InputError, match="links is 5; it cannot exceed the 4 arrivals"):
        Shape(1, 4, 1, 5)
    with pytest.raises(InputError, match="days is 0; it must be at least 1"):
        Shape(0, 4, 1, 0)
    with pytest.raises(InputError, match="B1 to B12"):
        stand_in("B13")


def test_a_site_survives_being_written_and_read(week, tmp_path):
    write_instance(week, tmp_path / "site")
    again = read_instance(tmp_path / "site")
    assert (again.arrivals, again.departures, again.resources) == (
        week.arrivals,
        week.departures,
        week.resources,
    )


def test_a_week_uses_every_feature_of_the_problem(week):
    assert {resource.kind for resource in week.resources.values()} == set(Kind)
    assert {shed.maintenance for shed in of_kind(week, Kind.FACILITY)} == {"D", "T"}
    assert {len(members) for members in week.joint_departures.values()} == {2, 3}
    assert any(
        all(week.arrivals[it].linked_departure for it in joint) for joint in week.joint_arrivals.values()
    )
    assert any(it.neighbour and it.gate.side == it.neighbour.side for it in week.connections)
    assert {Kind.PLATFORM, Kind.YARD} <= {week.resources[closure.resource].kind for closure in week.closures}
    assert {Kind.YARD, Kind.FACILITY} <= {
        week.resources[it.resource].kind for it in week.initial_trains.values()
    }
    for reuse in week.reuses:
        arrival, departure = week.arrivals[reuse.arrival], week.departures[reuse.departure]
        assert arrival.time < departure.time
        assert arrival.category in departure.categories
    assert week.reuses
    assert week.imposed_moves


@pytest.mark.parametrize(("layout", "kinds"), [("terminus", 1), ("through", 3)])
def test_only_a_through_station_has_through_platforms_and_bays_at_each_end(layout, kinds):
    instance = generate(WEEK, layout=Layout(layout))
    met = meetings(instance)
    platforms = of_kind(instance, Kind.PLATFORM)
    open_sides = {"".join(side for side in "AB" if (it.id, side) in met) for it in platforms}
    assert len(open_sides) == kinds
    assert ("AB" in open_sides) == (layout == "through")


def test_there_are_morning_and_evening_peaks(week):
    calls = Counter(call.time % DAY // 3600 for call in (*week.arrivals.values(), *week.departures.values()))
    morning, lull, evening = (calls[hour] + calls[hour + 1] for hour in (7, 10, 17))
    assert min(morning, evening) > 1.3 * lull
    assert not any(calls[hour] for hour in range(5))


def test_initial_trains_fit_where_they_stand(week):
    kinds = (EventKind.ENTER_SYSTEM, EventKind.ENTER_RESOURCE, EventKind.EXIT_RESOURCE, EventKind.EXIT_SYSTEM)
    times = (0, 0, week.horizon, week.horizon)
    schedules = {
        train.id: tuple(Event(time, kind, train.resource) for time, kind in zip(times, kinds, strict=True))
        for train in week.initial_trains.values()
    }
    # Nobody may stand at a platform or through a closure for a week.
    assert {violation.rule for violation in check(week, Plan(schedules=schedules)).violations} <= {"R3", "R4"}


@pytest.mark.filterwarnings("ignore:.*uncovCost")
@pytest.mark.parametrize("name", ["B1", "B4", "B5"])
@pytest.mark.parametrize("layout", Layout)
def test_sites_are_about_as_congested_as_the_real_week(data, name, layout):
    real = congestion(read_instance(data / "roadef" / "sncf-week"))
    ours = congestion(generate(SHAPES[name], layout=layout))
    if layout == Layout.THROUGH:
        assert 1 < ours.pop("peak calls per throat gate") / real.pop("peak calls per throat gate") < 2
    assert ours == pytest.approx(real, rel=0.25)
