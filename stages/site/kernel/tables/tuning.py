"""The constants of the planner and of the search.

Prices and temperatures are shares of what an uncovered call costs, so they follow an instance's prices.
They are read at run time: an experiment may set them on a state, with no compilation.
"""

from shunter.clock import DAY
from stages.compiled import Record


class Tuning(Record):
    # Planning one unit.
    attempts: int = 5
    """Drafts for one pairing."""
    probes: int = 10
    """Start times tried for one leg."""
    dwell_limit: float = 0.4
    """The most that a draft may spend on dwell and platforms, at first."""
    any_price: float = 0.3
    """The chance that the last draft, if all have failed, may spend all that the unit is worth."""
    shunting_time: int = 600
    """Seconds that a trip to a siding or a facility and back is taken to need, at the least."""
    stay_put: float = 0.15
    """The chance that a later draft turns round at the platform."""
    afresh: float = 0.9
    """The chance that such a draft copies nothing from the itineraries that the step has removed."""
    move_chance: float = 0.5
    """That a draft which follows a failure moves a call, where the rules allow it."""
    good_enough: float = 0.07
    """A draft this close to the ideal ends the attempts."""
    extra_stop: float = 0.05
    """The chance of a parking stop that is not strictly needed."""
    keep_regular: float = 0.6
    """The chance that a draft looks first at the platforms that its departure's route uses most."""
    margin: int = 400
    """The most seconds that a draft tries to keep between its legs and others, where delay has a price."""
    gate_noise: float = 0.1
    """How far from the straight line gates are chosen, as a share of the port's width."""
    focus_width: int = 2400
    """Seconds around the focus in which old legs are planned afresh."""
    keep_attempt: int = 3
    """The draft that tries the old legs even there."""

    # Planning a unit that has tasks.
    for_mates: float = 0.5
    """The chance that a draft provides for the tasks of the companions that are planned after it."""
    any_cut: float = 0.6
    """The chance that an itinerary is copied up to any of its stays, or from any."""
    keep_both: float = 0.6
    """The chance that a head and a tail are both kept, though they do not meet."""
    detour: float = 0.25
    """The chance of a parking stop before a task, and of one after the last."""
    linger: float = 0.3
    """The chance that a stay is longer than it need be."""
    retry: int = 200
    """Seconds until a place that is only blocked for now is tried again."""
    keep_mates: float = 0.5
    """The chance that a unit is released without its companions."""

    # Making room.
    room_chance: float = 0.7
    """That a draft which follows a failure counts on other trains' gates being moved."""
    tabu_moves: int = 12
    shift_limit: float = 0.15
    """The most dwell cost that shifting a leg aside may add."""

    # Ruin.
    uncovered_seed: float = 0.4
    """The chance of looking for an uncovered call to start from."""
    seed_rivals: int = 6
    """A step starts from the dearest of up to so many calls."""
    insist: float = 0.3
    """The chance of abandoning the step if that call stays uncovered."""
    ruin_swap: float = 0.3
    """The chance of exchanging departures between the seed's unit and the best other that can be found."""
    swap_calls: int = 90
    """How many calls are looked at for that, on either side."""
    swap_noise: float = 0.07
    swap_limit: float = 0.5
    """A swap that is estimated to cost more than this is not tried."""
    swap_mates: float = 0.3
    """The chance that the two units' companions are released too, when their convoys part anyway."""
    ruin_ring: float = 0.25
    ruin_pair: float = 0.7
    """The chances of looking first for a ring of three units, or for a way to keep a coupled pair whole."""
    pair_calls: int = 220
    chain_limit: float = 0.12
    """As `swap_calls` and `swap_limit`."""
    ruin_fleet: float = 0.1
    ruin_blockers: float = 0.35
    ruin_nearby: float = 0.4
    ruin_parked: float = 0.05
    """The other operators' shares. In the remaining steps the seed's unit is planned again on its own."""
    nearby_units: int = 4
    nearby_seconds: int = 550
    fleet_units: int = 2
    fleet_seconds: int = 4 * 3600
    clear_platform: float = 0.5
    """The chance that the way cleared for a call includes its platform."""
    with_mates: float = 0.6
    """The chance that a unit's companions are released with it."""
    lend_to_uncovered: float = 0.65
    lend_to_covered: float = 0.3
    """The chance of also releasing a unit that could give the seed a partner."""

    # Recreate.
    partners: int = 2
    """Those planned in full for one call."""
    longest_wait: int = 3 * DAY
    estimate_noise: float = 0.1
    waiting_estimate: float = 0.025
    """For an hour between arrival and departure."""
    shunt_estimate: float = 0.1
    split_estimate: float = 0.55
    strand_estimate: float = 1.2
    """For leaving a linked train short of range."""
    saving_estimate: float = 0.6
    """For giving a linked train so much range that it needs no maintenance."""
    old_partner: float = 0.2
    parked_partner: float = 0.35
    """Discounts for partners that are known to be servable."""
    preventive: float = 0.7
    """The chance of doing maintenance that only a linked train needs, where the estimate favours it."""
    give_up: float = 1.3
    """A step is abandoned once it would miss its threshold by this much even with the queue covered."""

    # Annealing and shadow prices.
    first_temperature: float = 0.45
    last_temperature: float = 0.004
    last_temperature_for_delay: float = 0.0003
    """In its place where delay has a price, as a better buffer gains very little."""
    stakes: float = 30.0
    """Temperatures are shares of so many times the avoidable cost of an average call, if that is less."""
    leg_price: float = 0.004
    """On each shunting leg, for the traffic that it gets in the way of."""
    parked_price: float = 0.1
    idle_price: float = 0.05
    """As shares of a shunt: for each hour that a shunted unit is on site, and that it stands idle."""
    move_price: float = 0.15
    """On each unit that serves a call off its time, so that no call is moved for a trifle."""
    work_price: float = 0.85
    work_slots: int = 3
    """The day's last operation has the price, and the few before it a part."""
    urgency: float = 1.3
    urgency_rate: float = 0.15
    """The price that a call approaches while it stays uncovered, and how much of the way in one round."""
    change_price: float = 0.01
    """When replanning, on each unit that differs from the plan that it started from."""
