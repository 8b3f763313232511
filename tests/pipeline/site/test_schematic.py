"""The schematic's geometry, on generated sites and on track that loops."""

from itertools import combinations

import pytest

from pipeline.site.report.drawing import track_drawing
from shunter.site import generate
from shunter.site.generator import Layout, Shape
from shunter.station import Station, translate
from shunter.station.model import Line, Throat, Track


def looped():
    """A siding leads from one end of the platforms round to the other."""
    throats = {
        "West": Throat(inner=("1", "2"), outer=("Loop", "Main")),
        "East": Throat(inner=("2", "1"), outer=("Loop",)),
    }
    track = Track(length=200)
    return translate(
        Station("Loop", {"1": track, "2": track}, {"Loop": track}, lines={"Main": Line()}, throats=throats)
    )


@pytest.mark.parametrize("layout", [*Layout, None])
def test_every_track_has_a_place_of_its_own_and_gates_lie_in_order(layout):
    instance = generate(Shape(1, 20, 5, 0), 0, layout) if layout else looped()
    [view] = track_drawing(instance)["views"]
    assert {*view.tracks, *view.areas} == instance.resources.keys() - set(instance.open_lines)
    for (start, end), (other_start, _) in combinations(map(sorted, view.tracks.values()), 2):
        assert start[1] == end[1]
        assert start[0] != other_start[0] or abs(start[1] - other_start[1]) > 0.98
    for leads in view.leads.values():
        # R6 calls two moves clear if their gates have the same order on both sides, so they must not cross.
        sides = ([leads[g][0][1] for g in sorted(leads, key=lambda g: int(g[1:])) if g[0] == s] for s in "AB")
        ways = {low < high for levels in sides for low, high in combinations(levels, 2)}
        assert len(ways) <= 1
