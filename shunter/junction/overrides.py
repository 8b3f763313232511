"""What if: another safety system, or a train that runs later."""

from collections.abc import Mapping

from pydantic import ValidationError

from shunter.documents import validation_faults
from shunter.errors import InputError
from shunter.junction.model import LATEST, Junction, Safety
from shunter.junction.validation import validate_junction
from shunter.tables import quote
from shunter.tables.problems import suggestion


def with_safety(junction: Junction, settings: Mapping[str, str]) -> Junction:
    for name in settings.keys() - Safety.model_fields.keys():
        raise InputError(f"{quote(name)} cannot be set; choose from {', '.join(Safety.model_fields)}")
    try:
        return junction.replace(safety=junction.safety.replace(**settings))
    except ValidationError as error:
        faults = validation_faults(error)
        raise InputError(
            *(f"{at[0]} is {quote(settings[str(at[0])])}: {cause}" for at, cause in faults)
        ) from None


def with_delays(junction: Junction, delays: Mapping[str, str]) -> Junction:
    """Each train's whole timetable moves by so many seconds."""
    trains = dict(junction.train)
    for name, text in delays.items():
        if name not in trains:
            raise InputError(f"there is no train {quote(name)} to delay{suggestion(name, trains)}")
        try:
            trains[name] = trains[name].delayed(float(text))
        except ValueError:
            raise InputError(
                f"{quote(name)} cannot be delayed by {quote(text)}; "
                f"give seconds that keep its times between 0 and {LATEST:,}"
            ) from None
    delayed = junction.replace(trains=tuple(trains.values()))
    validate_junction(delayed)
    return delayed
