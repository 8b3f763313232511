"""Nodes that lie almost on top of each other. The heading from one to the other is noise."""

import math
from array import array
from collections import Counter
from dataclasses import replace
from itertools import groupby, pairwise

from shunter.importers.osm.reading import Extract, Way

SHORTEST_SEGMENT = 0.4


def without_kinks(extract: Extract) -> Extract:
    """Of two such neighbours, the one at which more tracks meet is kept, and takes the other's tags too.

    A buffer stop stays as it is, and a crossing is not joined to a switch, as trains could then turn.
    """
    points, tags = extract.points, dict(extract.node_tags)
    segments = {frozenset(pair): pair for way in extract.tracks for pair in pairwise(way.nodes)}
    arms = Counter(node for segment in segments for node in segment)
    welded: dict[int, int] = {}

    def kept(node: int) -> int:
        while node in welded:
            node = welded[node]
        return node

    for pair in segments.values():
        lesser, greater = sorted(map(kept, pair), key=arms.__getitem__)
        if lesser == greater or lesser not in points or greater not in points:
            continue
        kinds = {tags.get(node, {}).get("railway") for node in (lesser, greater)}
        is_close = math.dist(points[lesser], points[greater]) < SHORTEST_SEGMENT
        if is_close and "buffer_stop" not in kinds and not (arms[lesser] > 2 and "railway_crossing" in kinds):
            welded[lesser] = greater
            arms[greater] += arms[lesser] - 2
            tags[greater] = {**tags.get(lesser, {}), **tags.get(greater, {})}
    tracks = [
        Way(array("q", (node for node, _ in groupby(map(kept, way.nodes)))), way.tags)
        for way in extract.tracks
    ]
    return replace(extract, node_tags=tags, tracks=tracks)
