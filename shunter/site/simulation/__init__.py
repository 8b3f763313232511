"""A feasible plan on many days with everyday delays. The method is in docs/delays.md.

`activities` reads the plan, `buffers` says which activity waits for which, `lateness` draws the arrivals'
delays, `days` passes them on, and `findings` sums up.
"""

from shunter.site.simulation.findings import (
    Punctuality,
    Simulation,
    WeakSpot,
    knock_on,
    simulate,
    simulated_day,
)
from shunter.site.simulation.lateness import Lateness, Observed, Scenario
from shunter.site.simulation.scenarios import read_scenario

__all__ = [
    "Lateness",
    "Observed",
    "Punctuality",
    "Scenario",
    "Simulation",
    "WeakSpot",
    "knock_on",
    "read_scenario",
    "simulate",
    "simulated_day",
]
