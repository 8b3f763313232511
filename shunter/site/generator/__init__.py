"""Invents believable sites of any size. The method is in docs/generator.md."""

from shunter.site.generator.assemble import generate, stand_in
from shunter.site.generator.shapes import SHAPES, Layout, Shape

__all__ = ["SHAPES", "Layout", "Shape", "generate", "stand_in"]
