"""The junction's three problems: their stages, and how the time is shared between them."""

from dataclasses import replace
from functools import partial

from pydantic import TypeAdapter

from pipeline.finding import location_of
from pipeline.junction.checkpoints import COUNT, PACKING, ROUTED, TRAINS
from pipeline.junction.lookup import open_routing, open_saturation
from pipeline.junction.summary import (
    packing_facts,
    packing_rows,
    plan_facts,
    plan_rows,
    saturation_facts,
    saturation_rows,
)
from pipeline.run import PLAN, CheckedPlan, Method, Problem, Source, Stage
from shunter.junction import Plan, Routing, check, read_plan, write_plan
from shunter.junction.packing import SetPacking, check_packing, read_packing, read_set_packing, write_packing
from shunter.junction.saturation import Saturation, check_saturation, validate_saturation
from shunter.junction.validation import validate_junction

BOUND_SECONDS = 4.0
_ROUTING = TypeAdapter(Routing)


def _route() -> Method:
    from stages.junction.route import explaining, solving

    stages = (
        Stage("trees", solving.first_plan, (), ROUTED, share=0.7),
        Stage("search", solving.best_plan, (PLAN,), ROUTED, share=1, searches=True),
        Stage("explain", explaining.explain, (PLAN,), ROUTED, share=0.5),
    )
    return Method(stages, solving)


def _saturate(name: str) -> Method:
    from stages.junction.saturate import stage

    bound = Stage("bound", stage.bound_trains, (), COUNT, share=0.15, most_seconds=lambda _: BOUND_SECONDS)
    greedy = Stage("greedy", stage.by_greedy, (COUNT.name,), TRAINS)
    grasp = Stage("grasp", stage.by_grasp, (COUNT.name,), TRAINS, share=1)
    if name == "greedy":
        return Method((bound, greedy))
    if name == "grasp":
        return Method((bound, grasp), stage)
    packed = replace(grasp, share=0.4, makes=replace(TRAINS, name="packed"))
    hybrid = Stage("hybrid", stage.by_hybrid, (PLAN, "packed", COUNT.name), TRAINS, share=1, searches=True)
    return Method((bound, greedy, packed, hybrid), stage)


def _pack(name: str) -> Method:
    from stages.junction.pack import stage

    stage_name, run = ("search", stage.search) if name == "best" else ("grasp", stage.search_by_grasp)
    search = Stage(stage_name, run, (PLAN,), PACKING, share=1, searches=True)
    return Method((Stage("greedy", stage.first_packing, (), PACKING), search), stage)


def _bound(plan: Plan) -> float | None:
    return None if plan.proven_bound is None else 0.0 - plan.proven_bound


def _page(checked: CheckedPlan) -> str:
    from pipeline.junction.report.page import format_page

    return format_page(checked)


def _saturation_closing_seconds(saturation: Saturation) -> float:
    """Checking and drawing take a millisecond or so for each train."""
    return 0.3 + saturation.junction.period * len(saturation.junction.flows) / 300_000


ROUTE = Problem(
    name="route",
    instance_type=Routing,
    methods={"best": _route},
    read=open_routing,
    validate=lambda routing: validate_junction(routing.junction),
    encode_instance=lambda routing: _ROUTING.dump_python(routing, mode="json"),
    decode_instance=_ROUTING.validate_python,
    check=lambda routing, plan: check(routing.junction, plan),
    plan_file="plan.json",
    read_plan=lambda path, instance: read_plan(path),
    write_plan=lambda plan, path, instance: write_plan(plan, path),
    bound=_bound,
    best_among=lambda plan: plan.best_among,
    maximises="value",
    facts=plan_facts,
    rows=plan_rows,
    page=_page,
    closing_seconds=lambda routing: 0.3,
)

SATURATE = Problem(
    name="saturate",
    instance_type=Saturation,
    methods={name: partial(_saturate, name) for name in ("hybrid", "best", "greedy", "grasp")},
    read=open_saturation,
    validate=validate_saturation,
    encode_instance=lambda saturation: saturation.model_dump(mode="json"),
    decode_instance=Saturation.model_validate,
    check=check_saturation,
    plan_file="plan.json",
    read_plan=lambda path, instance: read_plan(path),
    write_plan=lambda plan, path, instance: write_plan(plan, path),
    bound=_bound,
    best_among=lambda plan: plan.best_among,
    maximises="trains",
    facts=saturation_facts,
    rows=saturation_rows,
    page=_page,
    closing_seconds=_saturation_closing_seconds,
)

PACK = Problem(
    name="pack",
    instance_type=SetPacking,
    methods={name: partial(_pack, name) for name in ("best", "grasp", "paper")},
    read=lambda name: (read_set_packing(name), Source(location=location_of(name))),
    validate=lambda problem: None,
    encode_instance=SetPacking.model_dump,
    decode_instance=SetPacking.model_validate,
    check=check_packing,
    plan_file="packing.json",
    read_plan=lambda path, instance: read_packing(path),
    write_plan=lambda plan, path, instance: write_packing(plan, path),
    bound=lambda packing: None if packing.bound is None else -packing.bound,
    maximises="value",
    facts=packing_facts,
    rows=packing_rows,
    closing_seconds=lambda problem: 0.2,
)
