"""Draft a station from public data: its timetable from a GTFS feed, and its track from OpenStreetMap."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Told what is being read, how much of it is done, and how much there is."""
