"""The dispatching problem: routes, orders and times for trains that are late."""

from shunter.dispatch.checker import Verdict, Violation, check
from shunter.dispatch.delays import generate_delays
from shunter.dispatch.files import read_instance, read_solution, write_instance, write_solution
from shunter.dispatch.instance import Instance, Operation, Term, Use
from shunter.dispatch.plan import Event, Solution
from shunter.dispatch.signalling import from_junction
from shunter.errors import InputError

__all__ = [
    "Event",
    "InputError",
    "Instance",
    "Operation",
    "Solution",
    "Term",
    "Use",
    "Verdict",
    "Violation",
    "check",
    "from_junction",
    "generate_delays",
    "read_instance",
    "read_solution",
    "write_instance",
    "write_solution",
]
