"""Instances and plans as files. docs/files.md describes the forms, slips, refusals and limits."""

from shunter.site.files.instances import read_instance, write_instance
from shunter.site.files.overrides import with_parameters
from shunter.site.files.plans import format_plan, read_plan, write_plan
from shunter.site.files.validation import validate_instance

__all__ = [
    "format_plan",
    "read_instance",
    "read_plan",
    "validate_instance",
    "with_parameters",
    "write_instance",
    "write_plan",
]
