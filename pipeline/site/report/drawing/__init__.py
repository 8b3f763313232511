"""The track as the page draws it: a `schematic` of any site, and a `map_view` where a station has a map."""

from collections import defaultdict
from typing import Any

from pipeline.site.report.drawing.map_view import map_view
from pipeline.site.report.drawing.schematic import schematic
from pipeline.site.report.drawing.wiring import Wiring
from shunter.site.instance import Instance


def track_drawing(instance: Instance) -> dict[str, Any]:
    """The page opens with the first view. A map that lacks some of the track comes second."""
    wiring = Wiring(instance)
    views = [schematic(wiring)]
    if instance.wording.map:
        view = map_view(wiring, instance.wording.map)
        if view.tracks:
            views.insert(int(len(view.tracks) < len(views[0].tracks)), view)
    gates: dict[str, dict[str, Any]] = defaultdict(dict)
    for (resource, label), far in wiring.meets.items():
        gates[resource][label] = {"word": wiring.word((resource, label)), "meets": far}
    return {
        "views": views,
        "gates": gates,
        "missing": {it.id: it.missing_routes for it in wiring.resources.values() if it.missing_routes},
    }
