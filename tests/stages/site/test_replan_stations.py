"""Random stations are solved, and then mended twice. `make test` also runs this with bounds checks."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import shunter
from shunter.site import InputError, check, with_news
from shunter.site.checker.trace import trace_plan
from shunter.station import read_plan, translate, write_plan
from stages.site.explain import explain
from tests.shunter.station.stations import random_stations
from tests.stages.site.test_replan import past

pytestmark = pytest.mark.filterwarnings("ignore::shunter.InputWarning")


def servable(instance, plan):
    return [it.reason.text for it in explain(trace_plan(instance, plan)) if it.reason.is_servable]


def any_news(rng, instance, now):
    """Of trains that have not set out yet. A closure leaves time to clear the track."""
    coming = [name for name, it in instance.trains.items() if instance.call(it.calls[0]).time > now + 900]
    begin = now + rng.choice((0, 900, 900, 3600))
    period = "..".join(instance.wording.time(it) for it in (begin, begin + rng.choice((600, 90_000))))
    tracks = [it for it in (*instance.resources, *instance.lines) if it not in instance.open_lines]
    closure = {"close": {rng.choice(tracks): period}}
    due = [f"{task} of {it.id}" for it in instance.arrivals.values() for task in it.tasks if it.time > now]
    if instance.teams and rng.random() < 0.3:
        return {"close": {f"1 x {rng.choice(list(instance.teams))}": period}}
    if due and rng.random() < 0.5:
        return {"delay": {rng.choice(due): "10m"}}
    if not coming:
        return closure
    train = rng.choice(coming)
    return rng.choice((closure, {"cancel": train}, {"cancel": coming}, {"delay": {train: "12m"}}))


@settings(max_examples=12)
@given(random_stations(), st.randoms(use_true_random=True))
def test_a_random_station_is_mended_again_and_again(tmp_path_factory, station, rng):
    try:
        timetabled = instance = translate(station)
    except InputError:
        assume(False)
    plan, path = (
        shunter.solve(instance, iterations=200, workers=1).plan,
        tmp_path_factory.mktemp("p") / "p.csv",
    )
    assert servable(instance, plan) == []
    times = [it.time for it in (*instance.arrivals.values(), *instance.departures.values())]
    midnight = instance.wording.midnight
    for now in sorted(max(rng.choice(times) - rng.choice((-20, 1000, 4000)), midnight) for _ in range(2)):
        news = any_news(rng, instance, now)
        try:
            mended = shunter.replan(timetabled, plan, now=now - midnight, time_limit=10**6, **news).plan
        except InputError as error:
            assert "close" in news, error
            assert "on site then" in str(error) or "outside the horizon" in str(error), error
            continue
        assert past(mended, now) == past(plan, now)
        write_plan(mended, path, timetabled)
        plan = read_plan(path, timetabled)
        instance = with_news(timetabled, plan=plan)
        assert check(instance, plan).violations == ()
        assert mended == plan and (not mended.news or servable(instance, plan) == [])
