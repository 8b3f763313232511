"""Where a station has track of several gauges, the draft keeps to one, since no train runs on both."""

from collections.abc import Sequence
from dataclasses import replace

from shunter.importers.osm.platforms import Platform
from shunter.importers.osm.reading import Extract
from shunter.importers.osm.tags import Tags, gauges

STANDARD, METRE = 1435, 1000
TOLERANCE = 15
"""Trains pass between gauges that differ by so few millimetres, such as 1520 and 1524."""


class Gauge:
    """That of most of a station's platform tracks, or of the wider ones if there are as many."""

    def __init__(self, extract: Extract, platforms: Sequence[Platform]) -> None:
        found = {mm for way in extract.tracks for mm in gauges(way.tags)}
        of_rail = {mm for way in extract.tracks if way.tags["railway"] == "rail" for mm in gauges(way.tags)}
        self._untagged = {
            "rail": of_rail or {STANDARD},
            "narrow_gauge": {mm for mm in found if mm < STANDARD - TOLERANCE} or {METRE},
        }
        """Track with no gauge fits any that other track of its kind has."""

        def use(mm: int) -> tuple[int, int, int]:
            tracks = [_tags(platform) for platform in platforms]
            return sum(self._fits(it, mm) for it in tracks), sum(mm in gauges(it) for it in tracks), mm

        self.millimetres = max(found.union(*self._untagged.values()), key=use)

    def _fits(self, tags: Tags, millimetres: int) -> bool:
        its = gauges(tags) or self._untagged[tags.get("railway", "rail")]
        return any(abs(mm - millimetres) <= TOLERANCE for mm in its)

    def suits(self, platform: Platform) -> bool:
        return self._fits(_tags(platform), self.millimetres)

    def track_of(self, extract: Extract) -> Extract:
        return replace(extract, tracks=[w for w in extract.tracks if self._fits(w.tags, self.millimetres)])


def _tags(platform: Platform) -> Tags:
    middle = platform.berth.line.interpolate(0.5, normalized=True)
    stretch = min(platform.berth.stretches, key=lambda stretch: stretch.line.distance(middle))
    return stretch.tags_at(stretch.line.project(middle))
