"""The search's constants. Prices are shares of what an uncovered call costs."""

import os

from stages.compiled import Record, new


class Tuning(Record):
    gate_noise: float = 0.15
    """How far from the straight line gates are chosen, as a share of the port's width."""
    probes: int = 24
    """Start times tried for one leg."""
    attempts: int = 6
    """Drafts for one pairing."""
    dwell_limit: float = 0.4
    """The most that a draft may spend on dwell and platforms."""
    good_enough: float = 0.07
    """A draft this close to the ideal ends the attempts."""
    leg_price: float = 0.005
    """On each shunting leg, for the traffic that it gets in the way of."""
    ungated_price: float = 0.1
    """On a leg for which others must make room."""
    focus_width: int = 2400
    """Seconds around the focus in which old legs are planned afresh."""
    extra_stop: float = 0.05
    """The chance of a parking stop that is not strictly needed."""
    reserve: float = 1.0
    """The chance that the first unit of a convoy leaves room for the others."""
    keep_in_focus: float = 0.1
    tabu_moves: int = 12
    loose_chance: float = 0.0
    shift_limit: float = 0.15

    uncovered_seed: float = 0.25
    partners: int = 2
    estimate_noise: float = 0.1
    waiting_price: float = 0.02
    shunt_estimate: float = 0.15
    split_estimate: float = 0.55
    strand_estimate: float = 0.4
    old_partner: float = 0.3
    longest_wait: int = 3 * 86400
    ruin_size: int = 3
    ruin_seconds: int = 400
    ruin_hours: int = 4 * 3600
    with_mates: float = 0.6
    ruin_blockers: float = 0.2
    ruin_nearby: float = 0.25
    ruin_fleet: float = 0.4
    give_up: float = 0.7
    preventive: float = 0.5
    park_chance: float = 1.0
    first_temperature: float = 0.55
    last_temperature: float = 0.02
    work_price: float = 0.6
    urgency_step: float = 0.9
    urgency_decay: float = 0.1
    loose_calls: float = 0.5
    loose_first: float = 0.0
    give: int = 1
    retime: int = 1
    x4: float = 1.0
    x5: float = 0.0
    x6: float = 0.0
    work_slots: float = 5.0
    ruin_parked: float = 0.05
    ruin_work: float = 0.0
    price_fade: float = 0.15
    keep_attempt: int = 3
    insist: float = 0.5
    alike: float = 0.9
    change_price: float = 0.01
    x1: float = 0.5
    x2: float = 0.6
    x3: float = 0.3


def default_tuning() -> Tuning:
    values = {name: getattr(Tuning, name) for name in Tuning.dtype.names or ()}
    return new(Tuning, **values | eval(f"dict({os.environ.get('TUNE', '')})"))
