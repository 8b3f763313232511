"""Guards the search's quality. Each figure is the mean of three seeds; lower it when the search improves."""

import pytest

import shunter
from shunter.site import Layout, Shape, generate

TOLERANCE = 1.08


@pytest.mark.parametrize(("layout", "usual"), [(Layout.TERMINUS, 132_400), (Layout.THROUGH, 254_200)])
def test_a_generated_site_is_planned_as_well_as_usual(layout, usual):
    result = shunter.solve(generate(Shape(2, 400, 15, 150), 5, layout), iterations=30_000, workers=1)
    assert result.feasible and result.cost <= TOLERANCE * usual


@pytest.mark.filterwarnings("ignore::shunter.InputWarning")
def test_the_real_week_is_planned_as_well_as_usual(data):
    result = shunter.solve(data / "roadef" / "sncf-week", iterations=50_000, workers=1)
    assert result.feasible and result.cost <= TOLERANCE * 197_700
