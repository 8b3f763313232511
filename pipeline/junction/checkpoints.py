"""How checkpoints hold routed trains, saturations and packings."""

from typing import Any

from pydantic import NonNegativeInt, TypeAdapter

from pipeline.run import PLAN, Codec, one_per_line
from shunter.errors import InputError
from shunter.junction import Plan, Routing, check
from shunter.junction.packing import Packing, SetPacking, check_packing
from shunter.junction.saturation import Saturation, check_saturation


def _encode_routed(plan: Plan) -> object:
    data = plan.model_dump(mode="json")
    return {**data, "runs": one_per_line(data["runs"], depth=1)}


def _decode_routed(routing: Routing, data: object) -> Plan:
    plan = Plan.model_validate(data)
    if violations := check(routing.junction, plan).violations:
        raise InputError(*map(str, violations))
    if any(run.flow for run in plan.runs):
        raise InputError("a plan for the timetable cannot have trains of a flow")
    return plan


def _decode_saturated(saturation: Saturation, data: Any) -> Plan:
    plan = Plan.model_validate(data)
    faults = [f"{run.train} belongs to no flow" for run in plan.runs if run.flow is None]
    if faults := faults or list(map(str, check_saturation(saturation, plan).violations)):
        raise InputError(*faults)
    return plan


def _decode_packing(problem: SetPacking, data: Any) -> Packing:
    packing = Packing.model_validate(data)
    if violations := check_packing(problem, packing).violations:
        raise InputError(*violations)
    return packing


ROUTED = Codec(PLAN, _encode_routed, _decode_routed)
COUNT = Codec(
    "flat-out bound", int, lambda saturation, data: TypeAdapter(NonNegativeInt).validate_python(data)
)
TRAINS = Codec(PLAN, lambda plan: plan.model_dump(mode="json", exclude_defaults=True), _decode_saturated)
PACKING = Codec(PLAN, lambda packing: packing.model_dump(mode="json"), _decode_packing)
