"""A worked timetable, and one edit for each rule."""

import pytest

from shunter.line import Instance, Line, Location, check, read_plan

LINE = Line(
    name="worked",
    locations=[
        Location(name="A", run_down=120, run_up=120),
        Location(name="H", tracks=1, stop=30, run_down=150, run_up=150),
        Location(name="B", run_down=300, run_up=240),
        Location(name="C"),
    ],
)
TIMETABLE = """train;direction;location;arrival;departure
D1;down;A;;0
D1;down;H;120;150
D1;down;B;300;420
D1;down;C;720;
D2;down;A;;1000
D2;down;H;1120;1150
D2;down;B;1300;1420
D2;down;C;1720;
U1;up;C;;120
U1;up;B;360;360
U1;up;H;510;540
U1;up;A;660;
U2;up;C;;1120
U2;up;B;1360;1360
U2;up;H;1510;1540
U2;up;A;1660;
"""


@pytest.fixture
def judge(tmp_path):
    def judge(old="", new="", **options):
        assert old in TIMETABLE
        (tmp_path / "t.csv").write_text(TIMETABLE.replace(old, new))
        instance = Instance(**{"line": LINE, "periods": [1000], "trains": 2, **options})
        return check(instance, read_plan(tmp_path / "t.csv"))

    return judge


def test_the_worked_timetable_passes_with_no_margin_to_spare(judge):
    verdict = judge(slack=20)
    assert verdict.feasible
    assert verdict.terms == {"running": 1080, "stops": 60, "waits": 120}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reception": 61}, "Reception at B, 00:06:00: U1 arrives 60 s after D1; 61 s are needed"),
        ({"expedition": 61}, "Expedition at A to B, 00:06:00: U1 enters 60 s after D1 has left"),
        ({"expedition": 341}, "Expedition at A to B, 00:16:40: D2 enters 340 s after U1 has left"),
        ({"slack": 19.9}, "D1 takes 720 s; a slack of 19.9% allows 719 s"),
        ({"trains": 3}, "Trains: 2 run down; 3 are asked for"),
        ({"periods": [900, 1200]}, "D2 leaves 1000 s after D1; the period is 900 s"),
        ({"periods": [120]}, "D1 waits 120 s, so the next train catches it up"),
        ({"periods": [120]}, "U1, the first up train, must leave 00:00:00 to 00:01:59"),
        ({"down_window": (60, 90)}, "D1, the first down train, must leave 00:01:00 to 00:01:30"),
    ],
)
def test_stricter_rules_are_broken(judge, options, message):
    assert any(message in str(violation) for violation in judge(**options).violations)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "1300;1420\nD2;down;C;1720",
            "1300;1300\nD2;down;C;1600",
            "D2 enters the single track 60 s before U2",
        ),
        ("D2;down;C;1720", "D2;down;C;1700", "D2 takes 280 s to C; the running time is 300 s"),
        ("1510;1540", "1510;1520", "U2 stands 10 s; the stop is 30 s"),
        ("1510;1540", "1510;1550", "U2 waits 10 s beyond its stop, on the only track"),
        ("U2;up;H;1510;1540\n", "", "U2 (up) has A where H is due"),
        ("U2;up;A;1660;\n", "", "U2 (up) has no more rows where A is due"),
        ("U2;up;A;1660;\n", "U2;up;A;1660;\nU2;up;Z;1700;\n", "U2 (up) has Z where the end is due"),
    ],
)
def test_an_edit_to_one_train_is_caught(judge, old, new, message):
    assert any(message in str(violation) for violation in judge(old, new).violations)
