"""Set packing alone, as a problem for the runner."""

from typing import Any

from pipeline.finding import location_of
from pipeline.judged import Judged
from pipeline.run import PLAN, Form, Problem, Source, Stage, lazy
from shunter.errors import InputError
from shunter.junction.packing import (
    Packing,
    SetPacking,
    check_packing,
    read_packing,
    read_set_packing,
    write_packing,
)

STAGES = "stages.junction.pack.stage"


def _decode(problem: SetPacking, data: Any) -> Packing:
    packing = Packing.model_validate(data)
    if violations := check_packing(problem, packing).violations:
        raise InputError(*violations)
    return packing


def _facts(judged: Judged) -> dict[str, object]:
    return {"value": judged.verdict.value, "chosen": judged.plan.chosen}


def _rows(judged: Judged) -> list[tuple[str, str]]:
    problem, chosen = judged.instance, judged.plan.chosen
    return [
        ("Problem", f"{problem.name}: {len(problem.rows):,} constraints, {len(problem.weights):,} columns"),
        ("Value", f"{judged.verdict.value:,}"),
        ("Chosen", f"{len(chosen):,} columns: {' '.join(map(str, chosen))}" if chosen else "none"),
    ]


PACKING = Form(PLAN, lambda packing: packing.model_dump(mode="json"), _decode)
GREEDY = Stage("greedy", lazy(f"{STAGES}:first_packing"), (), PACKING)
SEARCH = Stage("search", lazy(f"{STAGES}:search"), (PLAN,), PACKING, share=1, searches=True)
GRASP = Stage("grasp", lazy(f"{STAGES}:search_by_grasp"), (PLAN,), PACKING, share=1, searches=True)

PACK = Problem(
    name="pack",
    instance_type=SetPacking,
    methods={"best": (GREEDY, SEARCH), "grasp": (GREEDY, GRASP), "paper": (GREEDY, GRASP)},
    read=lambda name: (read_set_packing(name), Source(location=location_of(name))),
    validate=lambda problem: None,
    encode_instance=SetPacking.model_dump,
    decode_instance=SetPacking.model_validate,
    check=check_packing,
    plan_file="packing.json",
    read_plan=read_packing,
    write_plan=write_packing,
    bound=lambda packing: None if packing.bound is None else -packing.bound,
    maximises="value",
    facts=_facts,
    rows=_rows,
    closing_seconds=lambda problem: 0.2,
    is_compiled=lazy(f"{STAGES}:is_compiled"),
    load=lazy(f"{STAGES}:load"),
)
