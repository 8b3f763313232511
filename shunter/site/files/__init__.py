"""Instances and plans as files."""

from shunter.site.files.plain import (
    format_plan,
    read_instance,
    read_plan,
    validate_instance,
    write_instance,
    write_plan,
)

__all__ = ["format_plan", "read_instance", "read_plan", "validate_instance", "write_instance", "write_plan"]
