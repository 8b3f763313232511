"""The kinds of train that use the site."""

from dataclasses import dataclass
from random import Random

from shunter.site.instance import Category

MINUTE = 60
HOUR = 3600


@dataclass(frozen=True, eq=False)
class Family:
    """Categories that couple with each other and run the same services."""

    categories: tuple[Category, ...]
    express: bool
    convoy_weights: tuple[int, ...]
    """How often it runs as one, two and three units."""
    trip_hours: tuple[float, float]
    """The shortest and longest round trip."""
    speed: int
    """Kilometres for each hour of a round trip."""
    arrival_dwell: int
    departure_dwell: int
    max_dwell: int


def invent_families(rng: Random) -> tuple[Family, ...]:
    """Two local families, then two express ones."""
    suburban = _categories(rng, "Suburban", rng.sample(range(52, 78), 3), (1200, 1300, 1400))
    regional = _categories(rng, "Regional", rng.sample(range(72, 108), rng.randint(2, 3)), (1500, 1600, 1800))
    intercity = _categories(rng, "Intercity", rng.sample(range(175, 201), 2), (4000, 4500))
    high_speed = _categories(rng, "HighSpeed", [200], (5000, 6000))
    return (
        Family(suburban, False, (68, 28, 4), (1.2, 4.0), 125, 4 * MINUTE, 12 * MINUTE, 40 * MINUTE),
        Family(regional, False, (74, 24, 2), (1.8, 5.5), 135, 6 * MINUTE, 15 * MINUTE, 45 * MINUTE),
        Family(intercity, True, (82, 18), (4.0, 9.0), 200, 12 * MINUTE, 25 * MINUTE, 60 * MINUTE),
        Family(high_speed, True, (78, 22), (4.0, 10.0), 250, 15 * MINUTE, 30 * MINUTE, 70 * MINUTE),
    )


def _categories(rng: Random, group: str, lengths: list[int], ranges: tuple[int, ...]) -> tuple[Category, ...]:
    # One duration for the family, so that a convoy can be maintained without being split.
    distance_work, time_work = rng.choice((105, 120, 135, 150)) * MINUTE, rng.choice((45, 60, 75)) * MINUTE
    return tuple(
        Category(
            id=f"{group}{number}",
            length=length,
            coupling_group=group,
            full_distance=rng.choice(ranges),
            full_time=rng.choice((60, 72, 84)) * HOUR,
            distance_maintenance_time=distance_work,
            time_maintenance_time=time_work,
        )
        for number, length in enumerate(sorted(lengths), 1)
    )
