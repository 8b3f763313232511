"""The routing problem's stages, and how the time is shared between them."""

from pydantic import TypeAdapter

from pipeline.junction.lookup import open_junction
from pipeline.junction.summary import plan_facts, plan_rows
from pipeline.run import PLAN, Form, Problem, Source, Stage, lazy, one_per_line
from shunter.errors import InputError
from shunter.junction import Plan, Routing, check, read_plan, write_plan
from shunter.junction.validation import validate_junction

CLOSING_SECONDS, CLOSING_SECONDS_PER_TRAIN = 0.2, 0.005
_ROUTING = TypeAdapter(Routing)


def _read(name: str) -> tuple[Routing, Source]:
    junction, source = open_junction(name)
    return Routing(junction), source


def _encode_plan(plan: Plan) -> object:
    data = plan.model_dump(mode="json")
    return {**data, "runs": one_per_line(data["runs"], depth=1)}


def _decode_plan(routing: Routing, data: object) -> Plan:
    plan = Plan.model_validate(data)
    if violations := check(routing.junction, plan).violations:
        raise InputError(*map(str, violations))
    if any(run.flow for run in plan.runs):
        raise InputError("a plan for the timetable cannot have trains of a flow")
    return plan


ROUTED = Form(PLAN, _encode_plan, _decode_plan)
TREES = Stage("trees", lazy("stages.junction.route.solving:first_plan"), (), ROUTED)
SEARCH = Stage(
    "search", lazy("stages.junction.route.solving:best_plan"), (PLAN,), ROUTED, share=0.8, searches=True
)
EXPLAIN = Stage("explain", lazy("stages.junction.route.explaining:explain"), (PLAN,), ROUTED, share=0.5)

ROUTE = Problem(
    name="route",
    instance_type=Routing,
    methods={"best": (TREES, SEARCH, EXPLAIN)},
    read=_read,
    validate=lambda routing: validate_junction(routing.junction),
    encode_instance=lambda routing: _ROUTING.dump_python(routing, mode="json"),
    decode_instance=_ROUTING.validate_python,
    check=lambda routing, plan: check(routing.junction, plan),
    plan_file="plan.json",
    read_plan=read_plan,
    write_plan=write_plan,
    bound=lambda plan: None if plan.bound is None else 0.0 - plan.bound,
    maximises="value",
    facts=plan_facts,
    rows=plan_rows,
    page=lazy("pipeline.junction.report.page:format_page"),
    closing_seconds=lambda routing: (
        CLOSING_SECONDS + CLOSING_SECONDS_PER_TRAIN * len(routing.junction.trains)
    ),
    is_compiled=lazy("stages.junction.route:is_compiled"),
    load=lazy("stages.junction.route:load"),
)
