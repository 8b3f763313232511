"""Shadow prices, which steer the search without being part of the cost."""

import numpy as np

from stages.site.kernel.state import State


def update_prices(state: State, progress: float) -> None:
    tuning, scale = state.tuning, state.rules.scale
    np.asarray(state.work_price)[:] = (
        tuning.work_price * scale * min(1, max(0, (0.97 - progress) / tuning.price_fade))
    )
    units = state.rules.units
    uncovered = np.asarray(state.partner) < 0
    uncovered[:units] = ~np.asarray(state.itineraries)["placed"][:units]
    urgency = np.asarray(state.urgency)
    urgency *= 1 - tuning.urgency_decay
    urgency += tuning.urgency_step * tuning.urgency_decay * scale * uncovered * (1 - progress)
