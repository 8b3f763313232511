"""The site problem: what every train does between arriving at a station and leaving it."""

from shunter.errors import InputError, InputWarning
from shunter.site.checker import Verdict, Violation, check
from shunter.site.files import read_instance, read_plan, with_parameters, write_instance, write_plan
from shunter.site.generator import Layout, Shape, generate
from shunter.site.instance import Instance
from shunter.site.news import with_news
from shunter.site.plan import Event, EventKind, Plan

__all__ = [
    "Event",
    "EventKind",
    "InputError",
    "InputWarning",
    "Instance",
    "Layout",
    "Plan",
    "Shape",
    "Verdict",
    "Violation",
    "check",
    "generate",
    "read_instance",
    "read_plan",
    "with_news",
    "with_parameters",
    "write_instance",
    "write_plan",
]
