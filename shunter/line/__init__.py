"""The line problem: where the trains of a periodic service cross on a single-track line."""

from shunter.line.checker import Verdict, check
from shunter.line.files import read_line, read_plan, write_plan
from shunter.line.instance import Instance, Line, Location
from shunter.line.plan import Call, Timetable, Train

__all__ = [
    "Call",
    "Instance",
    "Line",
    "Location",
    "Timetable",
    "Train",
    "Verdict",
    "check",
    "read_line",
    "read_plan",
    "write_plan",
]
