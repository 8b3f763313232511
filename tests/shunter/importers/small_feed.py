"""An invented feed: a line from Westby through Midtown to Eastham, a bus, and a ring service."""

import csv
import io
import shutil
import zipfile
from datetime import date, timedelta

from shunter.importers.draft import draft_station
from shunter.importers.gtfs import read_traffic
from shunter.station import read_station, write_station

MONDAY = date(2025, 3, 3)
TABLES = {
    "agency.txt": "agency_id,agency_name\nV,Vale Rail\n",
    "stops.txt": """stop_id,stop_name,stop_lat,stop_lon,parent_station,platform_code
MID,Mödling Midtown,48.0,16.0,,
MID1,Midtown platform 1,48.0,16.0,MID,1
MID2,Midtown platforms 2 and 3,48.0,16.0,MID,2-3
BUS,Mödling Midtown,48.001,16.0,,K
W,Westby,48.0,15.95,,
E,"Eastham, Market",48.0,16.05,,
F,Farside,48.0,16.5,,
B,Bus Garage,48.01,16.0,,
""",
    "routes.txt": "route_id,route_short_name,route_type\nR,R1,2\nS,S9,109\nB,12,3\n",
    "trips.txt": """route_id,service_id,trip_id,trip_short_name
R,WEEK,through,101
R,WEEK,late,199
R,EXTRA,special,X1
S,WEEK,ring,
B,WEEK,bus,
""",
    "stop_times.txt": """trip_id,arrival_time,departure_time,stop_id,stop_sequence
through,8:00:00,8:00:00,W,1
through,8:30:00,8:30:00,F,10
through,8:05:00,8:07:00,MID1,2
through,8:12:00,8:12:00,E,3
late,23:50:00,23:50:00,E,1
late,24:10:00,24:10:00,MID2,2
special,10:00:00,10:00:00,MID1,1
special,10:05:00,10:05:00,W,2
ring,00:00:00,00:00:00,MID2,1
ring,00:05:00,00:05:00,W,2
ring,00:12:00,00:12:00,MID2,3
bus,09:00:00,09:00:00,BUS,1
bus,09:10:00,09:10:00,B,2
""",
    "calendar.txt": """service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
WEEK,1,1,1,1,1,0,0,20250303,20250331
""",
    "calendar_dates.txt": "service_id,date,exception_type\nWEEK,20250304,2\nEXTRA,20250304,1\n",
    "frequencies.txt": "trip_id,start_time,end_time,headway_secs\nring,06:00:00,07:00:00,1800\n",
}


def changed(table, old, new):
    assert old in TABLES[table]
    return TABLES | {table: TABLES[table].replace(old, new)}


def write_feed(path, tables=TABLES, within="", encoding="utf-8"):
    """As an archive if the path ends in .zip, and otherwise as a folder."""
    files = {
        within + n: text.encode(encoding) if isinstance(text, str) else text for n, text in tables.items()
    }
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
    else:
        for name, content in files.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_bytes(content)
    return path


WEDNESDAY = date(2026, 6, 10)
STOPS = "M,Mid,50,8\nW,Westby,50,7.9\nE,Eastby,50,8.1\nF,Farside,50,8.7\nN,Northby,50.5,8.1\n"


def timetable(*trips, **tables):
    """A feed around Mid, with a trip for each text like `A1 W 10:00, M 10:10-10:12, E 10:20; block_id=a`.

    A stop may have further cells, as in `M 10:10 pickup_type=1`. A trip's number is its id by default,
    and it runs daily unless its `service_id` is a date. `tables` are added as they are.
    """
    rows = {"trips.txt": [], "stop_times.txt": [], "calendar_dates.txt": []}
    for text in trips:
        way, *cells = text.split("; ")
        id, way = way.split(" ", 1)
        trip = {"trip_id": id, "route_id": "R", "service_id": "daily", "trip_short_name": id}
        rows["trips.txt"].append(trip := trip | dict(cell.split("=", 1) for cell in cells))
        if (service := trip["service_id"]) != "daily":
            rows["calendar_dates.txt"].append({"service_id": service, "date": service, "exception_type": 1})
        for number, call in enumerate(way.split(", ")):
            stop, times, *cells = call.split(" ")
            row = {"trip_id": id, "stop_sequence": number, "stop_id": stop}
            row |= {"arrival_time": times.split("-")[0], "departure_time": times.split("-")[-1]}
            rows["stop_times.txt"].append(row | dict(cell.split("=", 1) for cell in cells))
    return {
        "agency.txt": "agency_name,agency_timezone\nVale Rail,Europe/Berlin\n",
        "stops.txt": "stop_id,stop_name,stop_lat,stop_lon\n" + STOPS,
        "routes.txt": "route_id,route_short_name,route_type\nR,R1,2\n",
        "calendar.txt": TABLES["calendar.txt"].split("WEEK")[0] + "daily,1,1,1,1,1,1,1,20260101,20261231\n",
        **{name: as_csv(records) for name, records in rows.items() if records},
        **{f"{name}.txt": text for name, text in tables.items()},
    }


def as_csv(records):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(column for record in records for column in record)))
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()


def transfers(*links, stop=""):
    """Each link is like `A1>A2`."""
    rows = (f"{stop},{stop},{link.replace('>', ',')},{4 + number % 2}" for number, link in enumerate(links))
    return "\n".join(["from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type", *rows])


def drafted(folder, tables, day=WEDNESDAY, days=1):
    """The draft of Mid, as it is read back from its files."""
    station = draft_station(
        "Mid", read_traffic(write_feed(folder / "feed.zip", tables), "Mid", day, days), None
    )
    station.first_day, station.last_day = day, day + timedelta(days - 1)
    shutil.rmtree(folder / "mid", ignore_errors=True)
    (folder / "mid").mkdir()
    write_station(station, folder / "mid")
    return read_station(folder / "mid")


def assumed(station, words):
    """The one assumption that has these words."""
    [text] = [it.text for it in station.assumptions if words in it.text]
    return text
