"""What a search may want to know of the plan that it was given, besides the rows of reference."""

from stages.compiled import Bits, Record


class OldService(Record):
    """How the plan served a call."""

    unit: int
    platform: int
    time: int
    is_wanted: bool
    """The plan served it, if only with a unit that has since been cancelled; or the news names it."""
    is_outdated: bool
    """Its leg cannot be copied."""


class OldItinerary(Record):
    hit_at: int
    """When it first breaks a rule."""
    tasks: Bits
    """Those that it does."""
    ends_well: bool
    """Its end can be copied."""
    is_moved: bool
    """Its row of reference has a call at the time that the news gives, so it changes in any case."""
