"""The search's constants. Prices are shares of what an uncovered call costs."""

import os
from stages.compiled import Record, new


class Tuning(Record):
    gate_noise: float = 0.3
    """How far from the straight line gates are chosen, as a share of the port's width."""
    probes: int = 24
    """Start times tried for one leg."""
    attempts: int = 6
    """Drafts for one pairing."""
    dwell_limit: float = 0.6
    """The most that a draft may spend on dwell and platforms."""
    good_enough: float = 0.05
    """A draft this close to the ideal ends the attempts."""
    leg_price: float = 0.0
    """On each shunting leg, for the traffic that it gets in the way of."""
    ungated_price: float = 0.1
    """On a leg for which others must make room."""
    focus_width: int = 1800
    """Seconds around the focus in which old legs are planned afresh."""
    extra_stop: float = 0.1
    """The chance of a parking stop that is not strictly needed."""
    reserve: float = 0.85
    """The chance that the first unit of a convoy leaves room for the others."""
    keep_in_focus: float = 0.1
    tabu_moves: int = 12
    loose_chance: float = 0.0
    shift_limit: float = 0.15

    uncovered_seed: float = 0.5
    partners: int = 3
    estimate_noise: float = 0.3
    waiting_price: float = 0.005
    shunt_estimate: float = 0.15
    split_estimate: float = 0.2
    strand_estimate: float = 0.4
    old_partner: float = 0.1
    longest_wait: int = 3 * 86400
    ruin_size: int = 4
    ruin_seconds: int = 400
    ruin_hours: int = 4 * 3600
    with_mates: float = 0.8
    ruin_blockers: float = 0.3
    ruin_nearby: float = 0.3
    ruin_fleet: float = 0.3
    give_up: float = 0.5
    preventive: float = 0.5
    park_chance: float = 1.0
    first_temperature: float = 0.2
    last_temperature: float = 0.015
    work_price: float = 0.2
    urgency_step: float = 0.0
    urgency_decay: float = 0.0
    x1: float = 0.0
    x2: float = 0.0
    x3: float = 0.0


def default_tuning() -> Tuning:
    values = {name: getattr(Tuning, name) for name in Tuning.dtype.names or ()}
    return new(Tuning, **values | eval(f"dict({os.environ.get('TUNE', '')})"))
