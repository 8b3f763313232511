"""An invented feed: a line from Westby through Midtown to Eastham, a bus, and a ring service."""

import zipfile
from datetime import date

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
