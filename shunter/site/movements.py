"""Stops and shunting moves, as the checker counts them."""

from shunter.site.checker.movements import Shunt, shunts, stops

__all__ = ["Shunt", "shunts", "stops"]
