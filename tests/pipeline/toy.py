"""A problem for testing the runner: put numbers in order. A plan costs its inversions, and must lose none.

`python -m tests.pipeline.toy FOLDER [STAGE]` solves it slowly, and kills itself on reaching the stage.
"""

import json
import os
import signal
import sys
import time
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from random import Random

from pydantic import BaseModel, TypeAdapter

from pipeline.run import PLAN, Codec, Method, Problem, Source, Stage, Watcher, autosave, choose_settings
from pipeline.run import continue_run as _continue_run
from pipeline.run import start_run as _start_run
from shunter.errors import InputError
from shunter.tables import write_text

STAGES = ["count", "build", "search", "polish", "check"]


class Numbers(BaseModel):
    name: str
    values: list[int]


NUMBERS = Numbers(name="thirty", values=list(range(30, 0, -1)))
WORST = 30 * 29 // 2


@dataclass
class Verdict:
    violations: list[str]
    cost: float

    @property
    def feasible(self):
        return not self.violations

    @property
    def terms(self):
        return {"inversions": self.cost}


def check(instance, plan):
    lost = [] if sorted(plan) == sorted(instance.values) else ["the numbers are not the instance's"]
    return Verdict(lost, sum(a > b for a, b in combinations(plan, 2)))


def search(instance, plan, budget):
    plan, rng, steps = list(plan), Random(budget.seed), 0
    while not budget.spent() and steps != budget.iterations and plan != sorted(plan):
        steps += 1
        at = rng.choice([at for at in range(len(plan) - 1) if plan[at] > plan[at + 1]])
        plan[at : at + 2] = plan[at + 1], plan[at]
        budget.on_best(check(instance, plan).cost, plan.copy().copy)
        if budget.iterations is None:
            time.sleep(0.01)
    return plan


def decode_plan(instance, data):
    plan = TypeAdapter(list[int]).validate_python(data)
    if violations := check(instance, plan).violations:
        raise InputError(*violations)
    return plan


def validate(instance):
    if not instance.values:
        raise InputError("there are no numbers")


SIZE = Codec("size", int, lambda instance, data: TypeAdapter(int).validate_python(data))
ORDER = Codec(PLAN, list, decode_plan)
STEPS = (
    Stage("count", lambda instance, budget: len(instance.values), (), SIZE, share=0.1),
    Stage("build", lambda instance, size, budget: instance.values[:size], ("size",), ORDER),
    Stage("search", search, (PLAN,), ORDER, share=1, searches=True),
    Stage("polish", lambda instance, plan, budget: plan, (PLAN,), ORDER),
)
TOY = Problem(
    name="toy",
    methods={"best": lambda: Method(STEPS)},
    read=lambda name: (NUMBERS, Source(location=name)),
    validate=validate,
    encode_instance=Numbers.model_dump,
    decode_instance=Numbers.model_validate,
    check=check,
    plan_file="plan.txt",
    read_plan=lambda path, instance: json.loads(path.read_text()),
    write_plan=lambda plan, path, instance: write_text(path, json.dumps(plan)),
)


def with_stages(kernel=None, **runs):
    """The toy, with other functions for the named stages."""
    stages = tuple(replace(stage, run=runs.get(stage.name, stage.run)) for stage in STEPS)
    return replace(TOY, methods={"best": lambda: Method(stages, kernel)})


class Log(Watcher):
    def __init__(self, fatal_stage=None):
        self.stages, self.notes, self.fatal_stage = [], [], fatal_stage

    def note(self, text):
        self.notes.append(text)

    def stage_started(self, stage, deadline):
        self.stages.append(stage)
        if stage == self.fatal_stage:
            os.kill(os.getpid(), signal.SIGKILL)


def start(folder, *, problem=TOY, instance=NUMBERS, seconds=None, iterations=50, seed=0, log=None):
    settings = choose_settings(problem, "best", seconds, None if seconds else iterations, seed, 1)
    source = Source(location=instance.name)
    return _start_run(problem, instance, source, settings, folder, log or Log(), time.monotonic())


def solve(folder, **options):
    return start(folder, **options).execute()


def resume(folder, *, problem=TOY, seconds=None, from_stage=None, log=None):
    run = _continue_run(lambda name: problem, folder, seconds, from_stage, log or Log(), time.monotonic())
    return run.execute()


def stored(path):
    return json.loads(path.read_text(encoding="utf-8"))


def edit(path, **changes):
    path.write_text(json.dumps({**stored(path), **changes}))


if __name__ == "__main__":
    # Saving all the time makes a kill likely to fall in the middle of a write.
    autosave.SHORTEST_PAUSE, autosave.SAVING_SHARE = 0.001, 1
    toy_run = start(Path(sys.argv[1]), seconds=0.4, log=Log(*sys.argv[2:]))
    print("started", flush=True)
    toy_run.execute()
