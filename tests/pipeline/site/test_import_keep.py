"""`shunter import --keep`: another day's trains for a station that has been edited."""

import csv
from pathlib import Path

import pytest

from tests.shunter.importers.small_feed import STOPS, as_csv, timetable, transfers, write_feed

WEDNESDAY, THURSDAY = "service_id=20260610", "service_id=20260611"
ROUTES = "route_id,route_short_name,route_type\nR,R1,2\nX,Airport,2\nN,,2\n"
THROUGH = "T W 06:00, M 06:10-06:12, E 06:20"


def feed(*trips, **tables):
    write_feed(Path("feed.zip"), timetable(*trips, routes=ROUTES, **tables))


def rows(folder):
    return list(csv.DictReader(Path(folder, "timetable.csv").read_text().splitlines()))


def column(folder, name):
    return [row.get(name, "") for row in rows(folder)]


def edit(*added, **cells):
    """Each column's new cells are given by row."""
    table = rows("old")
    for name, by_row in cells.items():
        for row, text in by_row.items():
            table[row][name] = text
    Path("old/timetable.csv").write_text(as_csv([*table, *added]))


@pytest.fixture
def imported(shunter):
    def run(*trips, **tables):
        feed(*trips, **tables)
        shunter("import", "--gtfs", "feed.zip", "--station", "Mid", "--date", "2026-06-10", "-o", "old")

    return run


@pytest.fixture
def keep(shunter):
    def run(*options, old="old", new="new"):
        outcome = shunter("import", "--keep", old, "-o", new, "--json", *options)
        assert outcome.code == 0, outcome.err
        return outcome.json

    return run


def test_the_next_day_has_the_old_file_and_cells_and_says_what_changed(shunter, imported):
    imported(
        "A W 08:00, M 08:10",
        f"B M 09:00, W 09:10; {WEDNESDAY}",
        f"C M 10:00, W 10:10; {THURSDAY}; route_id=X",
    )
    text = Path("old/station.toml").read_text().replace("[stock]", "[stock]  # since 2026-06-10\nEMU = 80")
    text = text.replace("last_day = 2026-06-10", "last_day  =  '10 June 2026'  # one day").replace(
        "\n", "\r\n"
    )
    Path("old/station.toml").write_bytes(text.encode())
    own = {"train": "Sweeper", "departs": "23:00"}
    edit(own, stock={0: "2 x EMU"}, platform={0: "2"}, Remarks={0: "'=long"}, arrives={0: "08:11"})

    out = shunter("import", "--keep", "old", "-o", "new").out
    dates = text.replace("day = 2026-06-10", "day = 2026-06-11").replace("'10 June 2026'", "2026-06-11")
    assert Path("new/station.toml").read_bytes() == dates.encode()
    assert [
        [row[it] for it in ("train", "arrives", "stock", "platform", "Remarks")] for row in rows("new")
    ] == [
        ["A", "08:10", "2 x EMU", "2", "'=long"],
        ["C", "", "", "", ""],
        ["Sweeper", "", "", "", ""],
    ]
    assert "New trains: 1\n  C 10:00\nGone: 1\n  B 09:00\nNew routes in no group: 1\n  Airport\n" in out
    assert "also where they were edited: A 08:10" in out


def test_the_feeds_own_cells_change_and_the_planners_last_for_days(imported, keep):
    imported("A W 08:00, M 08:10 track=1", "B W 09:00, M 09:10 track=1", "C W 10:00, M 10:10 track=2-3")
    edit(platform={1: "3", 2: ""})
    feed("A W 08:00, M 08:10 track=2", "B W 11:00, M 11:10 track=2", "C W 10:00, M 10:10 track=2")
    keep(new="thursday")
    assert keep(old="thursday")["first_day"] == "2026-06-12"
    assert list(zip(column("new", "train"), column("new", "platform"), strict=True)) == [
        ("A", "2"),
        ("C", ""),
        ("B", "3"),
    ]


def test_trains_that_share_a_name_are_told_apart_without_a_record(shunter, imported, keep):
    def trips(*times):
        return [f"t{time} M {time}, W 12:00; trip_short_name=" for time in times]

    imported(*trips("08:00", "08:30", "09:00"))
    edit(service={0: "wash", 1: "workshop", 2: "wash"})
    with Path("old/station.toml").open("a") as file:
        file.write(
            '[roads]\nW = { length = 250, service = "wash" }\nS = { length = 250, service = "workshop" }'
        )
    text = Path("old/station.toml").read_text()
    Path("old/station.toml").write_text(text.replace("outer = [", 'outer = ["W", "S", '))
    Path("old/import.json").unlink()
    assert "--gtfs" in shunter("import", "--keep", "old", "-o", "new").err
    feed(*trips("07:55", "08:00", "08:33", "09:20"))
    told = keep("--gtfs", "feed.zip")
    assert column("new", "service") == ["", "wash", "workshop", ""]
    assert (told["new_trains"], told["gone_trains"]) == (["R1 07:55", "R1 09:20"], ["R1 09:00"])


def test_links_overrule_the_feeds_and_end_with_their_trains(imported, keep):
    trips = ["A W 08:00, M 08:10", "B W 08:10, M 08:20", "C W 08:20, M 08:30", "D M 09:00, W 09:10"]
    imported(*trips, f"E M 09:30, W 09:40; {WEDNESDAY}")
    edit(forms={1: "D", 2: "E"})
    feed(*trips, "F W 10:00, M 10:10", "G M 10:14, W 10:30", transfers=transfers("A>D", "F>G"))
    told = " ".join(keep()["assumptions"])
    assert column("new", "forms") == ["", "D", "", "", "G", ""]
    assert "no longer form what they did: C 08:30" in told
    assert 'needs a turn_round of 4m in the group "R1"' in told


def test_a_new_neighbour_takes_the_lines_of_a_known_one(imported, keep):
    imported(THROUGH)
    stops = f"stop_id,stop_name,stop_lat,stop_lon\n{STOPS}H,Halt,50,7.99\n"
    feed(THROUGH, "A M 08:00, H 08:05, E 08:10", "B W 09:00, M 09:10-09:12, N 09:40", stops=stops)
    assert '"Northby" those of "Eastby"' in " ".join(keep()["assumptions"])
    assert column("new", "to") == ["Eastby", "Eastby via Halt", "Northby via Eastby"]


def test_each_units_link_keeps_its_place_and_follows_a_train_that_has_no_number(imported, keep):
    def trips(id):
        return "A W 08:00, M 08:10", f"{id} M 09:00, W 09:10; trip_short_name=; route_id=N"

    imported(*trips("wed"))
    edit(stock={0: "2 x Unit"}, forms={0: "wed + -"})
    toml = Path("old/station.toml")
    toml.write_text(toml.read_text().replace("Unit = 200", "Unit = 100"))
    feed(*trips("thu"))
    assert keep()["new_trains"] == [] and column("new", "forms") == ["thu + -", ""]
