"""What OpenStreetMap's tags say about a track, a platform or a station."""

import re
from collections.abc import Mapping
from typing import NamedTuple

Tags = Mapping[str, str]

TRACK = ("rail", "narrow_gauge")
HEIGHT_KEYS = ("layer", "level", "tunnel", "bridge", "location")
_GONE = ("disused", "abandoned", "razed", "demolished", "dismantled", "removed")
_TO_COME = ("construction", "proposed")
_OTHER_MODES = ("subway", "tram", "light_rail", "monorail", "funicular")
KEYS = (
    *("railway", "public_transport", "service", "usage", "name", "ref", "local_ref", "railway:track_ref"),
    *("railway:switch", "railway:preferred_direction", "railway:bidirectional", "oneway", "gauge"),
    *("railway:traffic_mode", "train", "station", *_OTHER_MODES, *HEIGHT_KEYS, *_GONE, *_TO_COME),
    *("disused:railway", "abandoned:railway"),
)
"""No other tag is kept."""

_ONE_WAY = {"yes": True, "true": True, "1": True, "-1": False, "reverse": False}
_NUMBER = re.compile(r"(?<!\d)-?\d{1,4}(?:\.\d+)?", re.ASCII)


def is_in_use(tags: Tags) -> bool:
    """A `construction` other than `yes` is minor work, or was left behind when the line opened."""
    if "railway" not in tags and tags.keys() & {"disused:railway", "abandoned:railway"}:
        return False
    return all(tags.get(key, "no") == "no" for key in _GONE) and "yes" not in map(tags.get, _TO_COME)


def is_for_trains(tags: Tags) -> bool:
    """And not for trams or metros alone."""
    others = tags.get("station") in _OTHER_MODES or "yes" in map(tags.get, _OTHER_MODES)
    return tags.get("train", "no" if others else "yes") != "no"


def is_platform(tags: Tags) -> bool:
    kind = tags.get("railway", tags.get("public_transport"))
    return kind in ("platform", "platform_edge") and is_for_trains(tags)


def is_stop(tags: Tags) -> bool:
    marks_one = tags.get("public_transport") == "stop_position" or tags.get("railway") == "stop"
    return marks_one and is_for_trains(tags) and is_in_use(tags)


def one_way(tags: Tags) -> bool | None:
    """Whether trains must run the way that the track is drawn, or against it. None if they need not."""
    if tags.get("railway:bidirectional") in ("impossible", "no") and usual_way(tags) is not None:
        return usual_way(tags)
    return _ONE_WAY.get(tags.get("oneway", ""))


def usual_way(tags: Tags) -> bool | None:
    """Likewise for the way that trains are timetabled to run."""
    preferred = {"forward": True, "backward": False}.get(tags.get("railway:preferred_direction", ""))
    return _ONE_WAY.get(tags.get("oneway", ""), preferred)


def allows_both_ways(tags: Tags) -> bool:
    """In ordinary working. It says less than a usual way, which a track may have as well."""
    regular = tags.get("railway:bidirectional") in ("regular", "yes")
    return regular or tags.get("oneway") in ("no", "false", "0", "reversible", "alternating")


def gauges(tags: Tags) -> set[int]:
    """In millimetres. Mixed-gauge track has several."""
    return {int(mm) for mm in re.findall(r"\b\d{3,4}", tags.get("gauge", "").replace("standard", "1435"))}


class Height(NamedTuple):
    layer: float
    """As tagged; failing that, what the level, a bridge or a tunnel implies."""
    level: float | None
    """The storey."""
    structure: int
    """-1 in a tunnel, 1 on a bridge, and otherwise 0."""

    @classmethod
    def of(cls, tags: Tags) -> "Height":
        layer, level = (
            _NUMBER.search(tags.get(key, "").replace("\u2212", "-")) for key in ("layer", "level")
        )
        location = tags.get("location")
        below = tags.get("tunnel", "no") not in ("no", "building_passage") or location == "underground"
        above = tags.get("bridge", "no") != "no" or location in ("overground", "overhead")
        structure = -1 if below else int(above)
        storey = float(level[0]) if level else None
        return cls(float(layer[0]) if layer else storey or structure, storey, structure)

    @property
    def is_below_ground(self) -> bool:
        return min(self.layer, self.level or 0, self.structure) < 0

    def gap(self, other: "Height") -> float:
        """In storeys where both have one, and otherwise in layers."""
        if self.level is None or other.level is None:
            return abs(self.layer - other.layer)
        return abs(self.level - other.level)

    def is_surely_not(self, other: "Height") -> bool:
        """One layer's difference above ground is not enough, as mappers also use it to order the drawing."""
        if self.level is not None and other.level is not None:
            return self.gap(other) >= 1
        kinds = {(each.structure, each.is_below_ground) for each in (self, other)}
        return self.gap(other) >= (1 if len(kinds) > 1 or self.structure else 2)
