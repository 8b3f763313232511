"""Turns a junction, its timetable and delays into operations, with the paper's blocking times."""

from shunter.dispatch.signalling.timetable import from_junction

__all__ = ["from_junction"]
