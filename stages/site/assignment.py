"""What the first phase hands to the second."""

from shunter.site.instance import Frozen, MaintenanceType


class Pairing(Frozen):
    train: str
    departure: str
    maintenance: dict[MaintenanceType, int | None] = {}
    """The operations needed, each with its day (from 1) once that is chosen."""


class Assignment(Frozen):
    pairings: tuple[Pairing, ...] = ()
