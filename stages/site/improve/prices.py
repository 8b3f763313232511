"""Shadow prices, which steer the search without being part of the cost. They fade as it cools.

The price on maintenance keeps a little of a tight quota free for whoever needs it most. Urgency builds up
on calls that stay uncovered, until the search covers them in place of others that are easier to get back.
"""

import numpy as np

from stages.site.kernel.state import State

FADE_FROM, FADE_UNTIL = 0.82, 0.97
"""The part of a cooling over which the price on maintenance falls to nothing."""


def update_prices(state: State, progress: float) -> None:
    tuning, scale, units = state.tuning, state.rules.scale, state.rules.units
    np.asarray(state.work_price)[:] = np.interp(
        progress, (FADE_FROM, FADE_UNTIL), (tuning.work_price * scale, 0)
    )
    uncovered = np.asarray(state.partner) < 0
    uncovered[:units] = ~np.asarray(state.itineraries)["placed"][:units]
    urgency = np.asarray(state.urgency)
    urgency += tuning.urgency_rate * (tuning.urgency * scale * (1 - progress) * uncovered - urgency)
