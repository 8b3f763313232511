"""The constants of the search, in the units `seconds` and `scale` of its status, which a problem sets.

They are read at run time: an experiment may set them on a state, with no compilation.
"""

from stages.compiled import Record


class DispatchTuning(Record):
    # Planning one train.
    reach: float = 4.0
    least_knock_on_weight: float = 0.7
    most_knock_on_weight: float = 7.0
    push_rate: float = 0.25
    """The price of pushing a train that has time to spare, since it may push others in turn."""
    lateness_rate: float = 0.02
    """The price of lateness that the objective does not charge."""
    noise: float = 0.02
    """The most that is added to a node at random where the path forks."""
    labels: int = 25
    """For each of the train's operations and each other train, before planning gives up."""

    # Ruin.
    undelayed_seed: float = 0.1
    """The chance of starting from a train that the others cost nothing."""
    follow_waits: float = 0.5
    """The chance of looking for the centre among the trains that it waits for, and so on."""
    weight_without_wait: float = 0.03
    """The weight, as a centre, of a node at which the train does not wait."""
    blocker: float = 0.6
    """The chance of also ruining the train that it waits for."""
    one_more: float = 0.55
    """The chance of ruining yet another train."""
    most_trains: int = 8
    least_window: float = 3.0
    most_window: float = 80.0
    close_up: float = 0.55
    """The chance that the others move up into the room that a ruin has made."""

    # Repair.
    follow_up: float = 0.9
    """The chance of replanning yet another train that was pushed back."""
    give_up_margin: float = 8.0
    """By how much an attempt may be too dear before it is given up."""

    # Annealing.
    first_temperature: float = 1.5
    last_temperature: float = 0.03
