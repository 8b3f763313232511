"""The self-check: works out from scratch everything that a state keeps up to date."""

import math
from collections import Counter
from typing import Any

import numpy as np

from shunter.site.checker import check
from stages.site.kernel.plans.exchange import adopt_all
from stages.site.kernel.plans.to_plan import snapshot
from stages.site.kernel.tables.model import Model
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State


class BrokenStateError(AssertionError):
    """A bug in the kernel."""


def audit(model: Model, state: State, occasion: str) -> None:
    """Compare the state with the checker's verdict, and with a new state that holds the same itineraries."""
    verdict = check(model.instance, snapshot(model, state)())
    faults = [str(it) for it in verdict.violations if not (it.rule == "C6" and state.search.tolerates_parts)]
    if not math.isclose(verdict.cost, state.search.cost, abs_tol=0.01):
        faults.append(f"the cost is {verdict.cost}, not {state.search.cost}")
    rebuilt = model.new_state(seed=0)
    rebuilt.search.tolerates_parts = state.search.tolerates_parts
    adopt_all(rebuilt, state.itineraries, state.steps)
    expected = _books(rebuilt)
    faults += [
        f"the {name} are out of date" for name, found in _books(state).items() if found != expected[name]
    ]
    if faults:
        raise BrokenStateError(f"after {occasion}: " + "; ".join(faults))


def _books(state: State) -> dict[str, Any]:
    """What the plan occupies, in a form that does not depend on the order of booking."""
    counts, moves = np.asarray(state.move_count), np.asarray(state.moves)
    used = np.arange(moves.shape[2]) < counts[:, :, None]
    groups, buckets, _ = used.nonzero()
    fields = [moves[name][used] for name in ("time", "entry_side", "gate", "low", "high")]
    return {
        "moves": Counter(map(tuple, np.column_stack([groups, buckets, *fields]).tolist())),
        "stays": _stays(state),
        "yard loads": np.asarray(state.yard_load).tobytes(),
        "maintenance counts": list(state.work_done),
        "routes' platforms": np.asarray(state.route_departures).tobytes(),
        "teams": np.asarray(state.team_free).tobytes(),
        "shunts": state.search.shunts,
        "partners": list(state.partner),
    }


def _stays(state: State) -> Counter[tuple[int, ...]]:
    found: Counter[tuple[int, ...]] = Counter()
    first, stays = np.asarray(state.first_stay), np.asarray(state.stays)
    for place, bucket in np.argwhere(first != NONE).tolist():
        index = first[place, bucket]
        while index != NONE:
            *details, index = stays[index].item()
            found[place, bucket, *details] += 1
    return found
