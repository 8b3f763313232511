"""Short dead ends beside the end of a platform, where locomotives wait. No passenger train uses them."""

from collections.abc import Sequence

import shapely

from shunter.importers.osm.geometry import direction_at, point_at
from shunter.importers.osm.network import TrackGraph
from shunter.importers.osm.numbering import has_own_number
from shunter.importers.osm.platforms import Platform

ACROSS_A_PLATFORM = 20
SHARE_OF_AN_OUTER_SPUR = 1 / 3


def find_spurs(network: TrackGraph, platforms: Sequence[Platform]) -> list[Platform]:
    """A spur has no stop position and no number, and so differs from a bay platform.

    The platform tracks on both sides of it run on past its end by more than its own length. With such a
    track on one side only, it must also be less than a third as long as that.
    """
    return [
        platform
        for platform in platforms
        if _is_overreached(network, platform, platforms)
        and not (platform.stops or has_own_number(platform, platforms))
    ]


def _is_overreached(network: TrackGraph, platform: Platform, platforms: Sequence[Platform]) -> bool:
    for berth in (platform.berth, platform.berth.reversed()):
        if berth.stretches[0].back.onward or berth.stretches[0].start in network.cut_off:
            continue
        end, ahead = point_at(berth.line, 0), direction_at(berth.line, 0)
        spot, longest = shapely.Point(end.real, end.imag), {}
        for other in sorted((each.berth for each in platforms), key=lambda other: other.length):
            level = other.line.project(spot)
            behind = level if (direction_at(other.line, level) / ahead).real > 0 else other.length - level
            if behind > berth.length and other.line.distance(spot) < ACROSS_A_PLATFORM:
                longest[((point_at(other.line, level) - end) / ahead).imag > 0] = other.length
        if len(longest) == 2 or berth.length < SHARE_OF_AN_OUTER_SPUR * sum(longest.values()):
            return True
    return False
