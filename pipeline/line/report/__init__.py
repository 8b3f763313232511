"""The report of a timetable."""
