"""Judges any plan against every rule, and prices it. The rules are in docs/rules.md."""

from shunter.site.checker.judge import check
from shunter.site.checker.verdict import Verdict, Violation

__all__ = ["Verdict", "Violation", "check"]
