"""The junction problems: how many trains fit through a junction, and which of a timetable's, and how."""

from shunter.errors import InputError
from shunter.junction.checker import Verdict, Violation, check
from shunter.junction.files import read_junction, read_plan, write_junction, write_plan
from shunter.junction.model import Junction
from shunter.junction.plan import Plan
from shunter.junction.routing import Routing
from shunter.junction.saturation import Saturation

__all__ = [
    "InputError",
    "Junction",
    "Plan",
    "Routing",
    "Saturation",
    "Verdict",
    "Violation",
    "check",
    "read_junction",
    "read_plan",
    "write_junction",
    "write_plan",
]
