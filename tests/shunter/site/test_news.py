import pytest

from shunter.site import InputError, InputWarning, with_news, with_parameters
from shunter.site.files.unservable import unservable_calls
from shunter.site.instance import Closure, Reuse
from tests.shunter.site.checker.scene import REVERSAL, Scene

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def day():
    """A coupled pair turns round, `t` runs through, and `back` returns with the unit of `out-a`."""
    scene = Scene()
    scene.arrive("a+b", 1000)
    scene.depart("a+b", 2000)
    scene.arrive("t", 3000, pinned_departure="out-t", through=True, max_dwell=300)
    scene.depart("t", 3300, max_dwell=300)
    scene.arrive("back", 9000, linked_departure="out-a")
    scene.start("spare", "Yard")
    scene.fields["reuses"] = (Reuse(arrival="in-a", departure="out-a"),)
    scene.change("resources", "P2", categories=("Long",))
    return scene.build()[0]


def test_a_coupled_call_is_delayed_as_one_and_the_later_word_counts(day):
    late = with_news(day, delay=["in-a=12m", "b=-30s"])
    assert [late.arrivals[it].time for it in ("in-a", "in-b", "in-t")] == [970, 970, 3000]
    assert late.departures == day.departures


def test_a_delay_that_is_typed_without_a_unit_is_read_as_seconds_with_a_warning(day, recwarn):
    in_seconds = with_news(day, delay={"in-a": 5})
    assert not recwarn
    with pytest.warns(InputWarning, match='read as seconds; for minutes, write "5m"'):
        assert with_news(day, delay="in-a=5").arrivals == in_seconds.arrivals != day.arrivals


def test_a_through_train_makes_up_what_it_can_of_a_delay(day):
    assert with_news(day, delay={"in-t": 300 - REVERSAL}).departures["out-t"].time == 3300
    with pytest.warns(InputWarning, match='"out-t" leaves 420 s late, as it waits for "in-t"'):
        assert with_news(day, delay={"in-t": "10m"}).departures["out-t"].time == 3600 + REVERSAL


def test_a_through_train_that_leaves_late_may_stand_longer(day):
    assert with_news(day, delay="out-t=10m").departures["out-t"].max_dwell == 900


def test_a_link_that_a_delay_reverses_is_dropped(day):
    with pytest.warns(InputWarning, match="brings another unit"):
        assert with_news(day, delay="out-a=2h").arrivals["in-back"].linked_departure is None


def test_a_cancelled_call_leaves_no_trace(day):
    left = with_news(day, cancel=["out-a", "out-t", "spare"])
    assert list(left.departures) == ["out-b"]
    assert (left.reuses, left.joint_departures, left.initial_trains) == ((), {}, {})
    assert not any(it.linked_departure or it.pinned_departure or it.through for it in left.arrivals.values())
    assert list(with_news(day, cancel="joint-in-a").arrivals) == ["in-t", "in-back"]


def test_a_closure_shuts_a_track_or_takes_all_of_a_yard(day):
    assert with_news(day, close={"P1": "d2 10:00..14:00", "Yard": "d1 01:00.."}).closures == (
        Closure(resource="P1", begin=122_400, end=136_800),
        Closure(resource="Yard", begin=3600, end=172_800, places=9),
    )


def test_a_platform_pins_a_whole_convoy_and_a_departure_one_unit(day):
    a, b, *_ = with_news(day, pin=["in-a=P1", "out-b=in-a"]).arrivals.values()
    assert (a.pinned_platform, b.pinned_platform) == ("P1", "P1")
    assert (a.pinned_departure, b.pinned_departure) == ("out-b", None)


@pytest.mark.parametrize(
    ("pin", "lost", "reason"),
    [
        ("in-t=P2", {"in-t", "out-t"}, 'is pinned to "P2", which does not allow its category'),
        ("in-back=out-b", {"in-back", "out-a", "out-b"}, 'is pinned to "out-b", which leaves too soon'),
    ],
)
def test_a_pin_that_cannot_be_met_is_named(day, pin, lost, reason):
    with pytest.warns(InputWarning, match=reason):
        pinned = with_news(with_parameters(day, {"strict": True}), pin=pin)
    assert set(dict(unservable_calls(pinned))) == lost


@pytest.mark.parametrize(
    ("news", "message"),
    [
        ({"delay": "in-bakc=5m"}, 'not an arrival or a departure (did you mean "in-back"?)'),
        ({"delay": "in-a"}, "write it like NAME=12m"),
        ({"delay": "in-a=soon"}, '"soon" is not a duration'),
        ({"close": "P1=d1 10:00"}, "is not a period"),
        ({"close": "P1=d1 10:00..d1 09:00"}, "must end after it begins"),
        ({"close": "P1=d5 10:00..d5 11:00"}, "outside the horizon"),
        ({"pin": "in-a=Yard"}, "is a yard, not a platform"),
        ({"pin": "in-a=in-t"}, "the other a departure"),
    ],
)
def test_unusable_news_is_refused(day, news, message):
    with pytest.raises(InputError) as refusal:
        with_news(day, **news)
    assert message in str(refusal.value)


@pytest.mark.parametrize(("length", "strict", "lost"), [(99, True, 2), (100, True, 0), (99, False, 0)])
def test_a_whole_convoy_must_fit_the_platform_of_its_pin(length, strict, lost):
    scene = Scene()
    scene.set_parameters(strict=strict)
    scene.change("resources", "P1", length=length)
    scene.arrive("a+b", 1000, pinned_platform="P1")
    reasons = [reason for _, reason in unservable_calls(scene.build()[0])]
    assert reasons == ['is pinned to "P1", which is too short for its convoy of 100 m'] * lost
