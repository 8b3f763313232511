"""Saturation, as a problem for the runner."""

from dataclasses import replace
from typing import Any

from pydantic import NonNegativeInt, TypeAdapter

from pipeline.junction.lookup import open_junction
from pipeline.junction.saturate_summary import saturation_facts, saturation_rows
from pipeline.run import PLAN, Form, Problem, Source, Stage, lazy
from shunter.errors import InputError
from shunter.junction import Plan, read_plan, write_plan
from shunter.junction.saturation import Saturation, check_saturation, validate_saturation

STAGES = "stages.junction.saturate.stage"
BOUND_SECONDS = 4.0


def _read(name: str) -> tuple[Saturation, Source]:
    junction, source = open_junction(name)
    return Saturation(junction=junction), source


def _decode_plan(saturation: Saturation, data: Any) -> Plan:
    plan = Plan.model_validate(data)
    faults = [f"{run.train} belongs to no flow" for run in plan.runs if run.flow is None]
    if faults := faults or list(map(str, check_saturation(saturation, plan).violations)):
        raise InputError(*faults)
    return plan


def _closing_seconds(saturation: Saturation) -> float:
    """Checking and drawing take a millisecond or so for each train."""
    return 0.3 + saturation.junction.period * len(saturation.junction.flows) / 150_000


COUNT = Form("bound", int, lambda saturation, data: TypeAdapter(NonNegativeInt).validate_python(data))
TRAINS = Form(PLAN, lambda plan: plan.model_dump(mode="json", exclude_defaults=True), _decode_plan)

BOUND = Stage(
    "bound",
    lazy(f"{STAGES}:bound_trains"),
    (),
    COUNT,
    share=0.15,
    most_seconds=lambda _: BOUND_SECONDS,
    needs_load=False,
)
GREEDY = Stage("greedy", lazy(f"{STAGES}:by_greedy"), ("bound",), TRAINS, needs_load=False)
GRASP = Stage("grasp", lazy(f"{STAGES}:by_grasp"), ("bound",), TRAINS, share=1)
HYBRID = Stage(
    "hybrid", lazy(f"{STAGES}:by_hybrid"), (PLAN, "packed", "bound"), TRAINS, share=1, searches=True
)
ALL_STAGES = (BOUND, GREEDY, replace(GRASP, share=0.4, makes=replace(TRAINS, name="packed")), HYBRID)

SATURATE = Problem(
    name="saturate",
    instance_type=Saturation,
    methods={"hybrid": ALL_STAGES, "best": ALL_STAGES, "greedy": (BOUND, GREEDY), "grasp": (BOUND, GRASP)},
    read=_read,
    validate=validate_saturation,
    encode_instance=lambda saturation: saturation.model_dump(mode="json"),
    decode_instance=Saturation.model_validate,
    check=check_saturation,
    plan_file="plan.json",
    read_plan=read_plan,
    write_plan=write_plan,
    bound=lambda plan: None if plan.bound is None else -plan.bound,
    maximises="trains",
    facts=saturation_facts,
    rows=saturation_rows,
    page=lazy("pipeline.junction.report.page:format_page"),
    closing_seconds=_closing_seconds,
    is_compiled=lazy(f"{STAGES}:is_compiled"),
    load=lazy(f"{STAGES}:load"),
)
