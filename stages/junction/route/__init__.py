"""Route a timetable: set packing over sections and periods, by branch and price.

| Layer | Modules |
|---|---|
| A train's paths on one route | `records`, `layout`, `driving`, `growing`, `planting`, `walking`, `trees` |
| Choosing among all trains' paths | `occupancy`, `forest`, `master`, `branching`, `search`, `campaign` |
| The stages | `solving`, `explaining` |
"""

from stages import compiled
from stages.junction.route.driving import drive
from stages.junction.route.growing import grow, prune
from stages.junction.route.walking import count_paths, find_cheapest

_ENTRY_POINTS = (drive, grow, prune, count_paths, find_cheapest)


def is_compiled() -> bool:
    """Whether `load` will be quick."""
    return compiled.is_cached(_ENTRY_POINTS)


def load() -> None:
    compiled.load(_ENTRY_POINTS)
