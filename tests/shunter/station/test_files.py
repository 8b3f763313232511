"""A station's files: what is written is read back, and what is wrong is named by file, line and cause."""

import csv
import datetime as dt
import tomllib
import warnings
from dataclasses import replace

import pytest
import tomlkit
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from shunter import InputError
from shunter.site.files import validate_instance
from shunter.site.wording import DrawnRoute, Map
from shunter.station import read_station, translate, write_station
from shunter.station.model import Assumption
from tests.shunter.station.stations import EXAMPLE, example, random_stations, terminus


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version = 1", "version = 2", "needs a newer shunter"),
        ("1 = 130", "1 = 0", '"1": length "0" must be at least 1'),
        ("2 = 180", "1 = 180", "this name is given twice"),
        ('"Siding 1" = 180', "Siding 1 = 180", 'with a space or an accent in "quotes"'),
        ("[sidings]", "[sideings]", 'did you mean "sidings"'),
        ('service = "wash"', 'servise = "wash"', 'did you mean "service"'),
        ('direction = "in"', 'direction = "up"', "is not one of in, out, both"),
        (
            '"Siding 2", "Down',
            '"Sidng 2", "Down',
            'no other throat lists it as a link (did you mean "Siding 2"',
        ),
        ('outer = ["Coast Line"]', 'outer = ["Coast Line", "Up Main"]', 'already meets "West"'),
        ('Wash = ["3", "4"]', 'Wash = ["3", "5"]', '"West" does not list "5"'),
        ('Wash = ["3", "4"]', 'Wash = ["Siding 1"]', "are on one side"),
        ('not_allowed.Wash = ["3", "4"]', 'reaches.Wash = ["1", "5"]', '"West" does not list "5"'),
        ("not_allowed.Wash", "reaches.Wish", 'does not list "Wish" (did you mean "Wash"'),
        ('headway = "90s"', "headway = 90", 'headway "90" is not a duration'),
        ('headway = "90s"', "headway = 90s", 'a duration in "quotes"'),
        ('lines = ["Down Main"', 'lines = ["Down Mian"', 'did you mean "Down Main"'),
        ('"Siding 1" = "EMU"', '"Siding 1" = "3 x EMU"', "is 180 m long, but 240 m of stock stand on it"),
        ('track = "2"', 'track = "Wset"', "is not a track, yard, depot, line or throat"),
        ('reversal_time = "4m"', "reversal_time = 4", "is not a duration"),
        ('reversal_time = "4m"', "nbDays = 3", "follow from its timetable"),
        ("2K01,,,,06:10", "2K01,,,,06:70", 'departs "06:70" is not a time'),
        ("2K01,,,,06:10", "2K01,,,,", "has no time"),
        (
            "06:25,Saltby",
            "06:25,Saltbee",
            'leads out to "Saltbee"; add it to the leads_to of one (did you mean',
        ),
        ("06:25,Saltby", "06:25,Down Main", 'no running line leads out to "Down Main"'),
        ("Saltby,DMU,4", "Saltby,DMU + EMU,4", "cannot be coupled"),
        ("Saltby,DMU,4", "Saltby,DMU,7", '"7" is not a platform'),
        ("07:02,07:04", "07:04,07:02", "before it arrives"),
        ("EMU,1,2K05", "EMU,1,2K5", 'no such train starts here (did you mean "2K05"'),
        ("EMU,1,2K05", "EMU,1,2S05", "which is DMU, but has no unit left for it"),
        ("2K09,wash", "2K09,workshop", "no road of the station has that service"),
        ("2T01,Mon-Fri", "2T01,Mon-Fro", "neither a date nor days of the week"),
        ("2T01,Mon-Fri", "2T01,04/05/2026", 'write "2026-04-05" or "2026-05-04"'),
    ],
)
def test_a_slip_is_named_by_file_line_and_cause(tmp_path, old, new, cause):
    [(name, text)] = [(path.name, text) for path in EXAMPLE.iterdir() if old in (text := path.read_text())]
    line = text[: text.index(old)].count("\n") + 1
    with pytest.raises(InputError) as refusal:
        translate(read_station(example(tmp_path, (old, new))))
    assert any(it.startswith(f"{name} line {line}: ") and cause in it for it in refusal.value.problems)


def test_a_name_is_found_on_its_own_line_of_a_long_list(tmp_path):
    folder = example(tmp_path, ('["Coast Line"]', '[  # "Ghost"\n  "Coast Line",\n  "Ghost",\n]'))
    line = (folder / "station.toml").read_text().splitlines().index('  "Ghost",') + 1
    with pytest.raises(InputError, match=f'station.toml line {line}: "Ghost"'):
        translate(read_station(folder))


@pytest.mark.parametrize("cell", ["3 or 4", "3/4", '"Platform 3, 4.0"'])
def test_platforms_are_read_as_people_and_programs_write_them(tmp_path, cell):
    assert read_station(example(tmp_path, ("EMU,1,,", f"EMU,{cell},,"))).trains[0].platforms == ("3", "4")


def test_reaches_names_the_only_tracks(tmp_path):
    positive = read_station(example(tmp_path, ('not_allowed.Wash = ["3", "4"]', 'reaches.Wash = ["1", "2"]')))
    assert positive == read_station(EXAMPLE)


def test_a_workbook_with_real_dates_and_times_is_the_same_timetable(tmp_path):
    folder = example(tmp_path, ("2K01,,", "2K01,2026-03-02,"))
    expected = read_station(folder)
    rows = list(csv.reader((folder / "timetable.csv").read_text().splitlines()))
    (folder / "timetable.csv").unlink()
    with xlsxwriter.Workbook(folder / "Timetable.xlsx") as book:
        sheet = book.add_worksheet()
        time, date = (book.add_format({"num_format": form}) for form in ("[h]:mm", "dd/mm/yyyy"))
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if ":" in cell:
                    sheet.write(number, column, (int(cell[:2]) * 60 + int(cell[3:])) / 1440, time)
                elif cell.startswith("2026"):
                    sheet.write_datetime(number, column, dt.date.fromisoformat(cell), date)
                else:
                    sheet.write(number, column, int(cell) if cell.isdigit() else cell)
    assert read_station(folder) == expected


@pytest.mark.parametrize("date", ["02/03/2026", "3/2/2026", "02.03.2026"])
def test_a_date_as_a_spreadsheet_saves_it_is_settled_by_the_days_planned(tmp_path, date):
    assert read_station(example(tmp_path, ("2K01,,", f"2K01,{date},"))).trains[0].date == dt.date(2026, 3, 2)


def test_marks_credits_and_the_map_come_back_and_reach_the_instance(tmp_path):
    station = terminus(credits=["© Someone"], parameters={"revTime": 200, "shuntCost": 2.5, "strict": False})
    station.assumptions = [
        Assumption(text="A long guess. " * 20 + "# ends", about=("platforms", "2")),
        Assumption(text="Two\nlines.", about=("throats", "Throat", "headway")),
    ]
    route = DrawnRoute(throat="Throat", inner="1", outer="In", points=((0, 0), (-50, 5)))
    station.map = Map(tracks={"1": ((0, 0), (200, 0))}, routes=(route,))
    write_station(station, tmp_path)
    back = read_station(tmp_path)
    assert back.assumptions == [
        station.assumptions[0],
        station.assumptions[1].model_copy(update={"text": "Two lines."}),
    ]
    instance = translate(back)
    assert instance.parameters == translate(station).parameters
    assert instance.wording.credits == ("© Someone",) and "Two lines." in instance.wording.assumptions
    assert [*instance.wording.map.tracks, instance.wording.map.routes[0].inner] == ["Platform 1"] * 2


def test_a_folder_is_never_overwritten(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not an empty folder"):
        write_station(terminus(), tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def _unordered(station):
    throats = {name: (it.inner, it.outer, set(it.not_allowed)) for name, it in station.throats.items()}
    return replace(station, throats={}), throats


@settings(max_examples=40)
@given(random_stations())
@pytest.mark.filterwarnings("ignore::shunter.InputWarning")
def test_any_station_is_read_back_and_makes_a_valid_instance(tmp_path_factory, station):
    folder = tmp_path_factory.mktemp("station")
    write_station(station, folder)
    back = read_station(folder)
    assert _unordered(back) == _unordered(station)
    validate_instance(translate(back))


def _read_or_refuse(folder):
    """Only `InputError` may escape, and what is accepted must be sound."""
    with warnings.catch_warnings(action="ignore"):
        try:
            instance = translate(read_station(folder))
        except InputError as refusal:
            assert all(it.startswith(("station.toml", "timetable.csv")) for it in refusal.problems)
        else:
            validate_instance(instance)


PIECES = [
    "",
    '"',
    "'",
    "[",
    "]",
    "{",
    "}",
    ",",
    ".",
    "=",
    "#",
    "\n",
    "\\",
    "0",
    "-1",
    "9" * 12,
    " x ",
    "+",
    "é",
    "\0",
]


@settings(max_examples=80)
@given(st.sampled_from(["station.toml", "timetable.csv"]), st.data())
def test_damaged_text_is_read_or_refused(tmp_path_factory, name, data):
    path = example(tmp_path_factory.mktemp("damaged")) / name
    text = path.read_text()
    for _ in range(data.draw(st.integers(1, 3))):
        at, cut = data.draw(st.integers(0, len(text))), data.draw(st.sampled_from([0, 1, 3, 30]))
        text = text[:at] + data.draw(st.sampled_from(PIECES)) + text[at + cut :]
    path.write_text(text)
    _read_or_refuse(path.parent)


def _containers(value):
    if isinstance(value, dict | list):
        yield value
        for member in value.values() if isinstance(value, dict) else value:
            yield from _containers(member)


WORDS = [
    "1",
    "West",
    "Wash",
    "EMU",
    "Up Main",
    "Moor Depot",
    "",
    " 1",
    "1h",
    "25:00",
    "length",
    "date",
    "stock",
]
VALUES = st.recursive(
    st.sampled_from([*WORDS, 0, 7, -1, 10**30, 0.5, float("nan"), True, dt.date(2026, 3, 1), dt.time(9)]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=2),
    max_leaves=4,
)


@settings(max_examples=80)
@given(st.data())
def test_any_value_in_any_place_is_read_or_refused(tmp_path_factory, data):
    path = example(tmp_path_factory.mktemp("odd")) / "station.toml"
    document = tomllib.loads(path.read_text())
    container = data.draw(st.sampled_from(list(_containers(document))))
    keys = [*container, *WORDS[:6], "places", "cost", "weekdays"] if isinstance(container, dict) else [0]
    container[data.draw(st.sampled_from(keys))] = data.draw(VALUES)
    path.write_text(tomlkit.dumps(document))
    _read_or_refuse(path.parent)
