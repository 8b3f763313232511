"""Draft a station from public data: its timetable from a GTFS feed, and its track from OpenStreetMap."""
