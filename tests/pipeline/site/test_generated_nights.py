"""The nights that the depot's benchmark generates."""

import pytest

from benchmarks.depot import DEPOT, EVENING, MORNING, generated_night
from shunter.station import read_station


@pytest.mark.parametrize(("arrivals", "slots"), [(len(EVENING) + 1, EVENING), (len(EVENING), MORNING)])
def test_a_night_with_more_trains_than_slots_is_refused(data, arrivals, slots):
    with pytest.raises(SystemExit, match=f"do not fit into {len(slots)} slots"):
        generated_night(read_station(data / DEPOT), arrivals, seed=0)
