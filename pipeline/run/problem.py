"""All that the runner needs to know about a problem."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from pipeline.result import AnyVerdict, Sample
from pipeline.run.checkpoint import Source

PARSE, CHECK = "parse", "check"
"""The first and the last stage of every run. The runner carries them out itself."""
PLAN = "plan"
"""The name of the value that is checked and returned."""
BOUND = "bound"
"""The name of a `Bound`, if a stage makes one. Later stages get its cost in their budget."""
START = "start"
"""The checkpoint of the plan that a run was given to start from."""
FROZEN_UNTIL = "frozen until"
"""A stage may need this setting as it needs a value."""


@dataclass(frozen=True)
class CheckedPlan:
    """A plan with its instance and the checker's verdict: what summaries and reports are made from."""

    instance: Any
    source: Source
    plan: Any
    verdict: Any
    history: Sequence[Sample] = ()
    deadline: float = math.inf
    """On `time.monotonic`. A report leaves out what it cannot work out by then."""
    knock_on: float | None = None
    """If a run has worked it out already."""
    fewest_moves: int = 0
    """See `Bound.moves`."""


@dataclass(frozen=True)
class Codec:
    """A kind of value that stages hand on, and how a checkpoint holds it."""

    name: str
    encode: Callable[[Any], object]
    decode: Callable[[Any, Any], Any]
    """From the instance and the stored data. Raises `InputError` or `ValidationError` unless it is sound."""
    is_large: bool = False
    """The next stage does not wait for its checkpoint to be written."""


@dataclass(frozen=True)
class Stage:
    name: str
    run: Callable[..., Any]
    """Takes the instance, the latest value of each name in `needs`, and a `Budget`."""
    needs: tuple[str, ...]
    makes: Codec
    share: float | None = None
    """The most that it may take of the run's time or iterations. None for a quick stage that must be run."""
    most_seconds: Callable[[Any], float] = lambda instance: math.inf
    """Without a `share`, they count from when the searches must end."""
    searches: bool = False
    """It improves a value that it needs, reports each new best, and can be restarted from that."""
    share_beside: Callable[[Any], float] | None = None
    """For the stage that makes the bound. With several workers it has this share, and none waits for it."""


class Kernel(Protocol):
    """A module that readies compiled code."""

    def is_compiled(self) -> bool: ...
    def load(self, tell: Callable[[float], None] = ...) -> None: ...


@dataclass(frozen=True)
class Method:
    stages: tuple[Stage, ...]
    """Those between parse and check."""
    kernel: Kernel | None = None


@dataclass(frozen=True, kw_only=True)
class Problem:
    name: str
    instance_type: type = object
    methods: Mapping[str, Callable[[], Method]]
    """The first is the default. Each imports its stages when called, so that checking loads no solver."""

    read: Callable[[str], tuple[Any, Source]]
    """Finds and reads the instance that a user named. It must have a `name`."""
    validate: Callable[[Any], None]
    encode_instance: Callable[[Any], object]
    decode_instance: Callable[[Any], Any]

    check: Callable[[Any, Any], AnyVerdict]
    plan_file: str
    read_plan: Callable[[Path, Any], Any]
    write_plan: Callable[[Any, Path, Any], None]
    """Both are given the instance last, since a plan may be written in its words."""
    starting_plan: Codec | None = None
    """How to store a plan that may break the rules, if the problem has the method `REPLAN`."""

    plan_of: Callable[[Any], Any] = lambda value: value
    """What is checked, written and returned, if the stages hand on more than that."""
    bound: Callable[[Any], float | None] = lambda plan: None
    """From the last stage's plan, a cost that no plan can beat: infinite if it is proven that none exists."""
    best_among: Callable[[Any], str] = lambda plan: ""
    """From the same, the plans among which it is proven the best, if those are not all plans."""
    knock_on: Callable[[Any, Any], float | None] = lambda instance, plan: None
    """The delay that a feasible plan passes on, in seconds a call."""
    maximises: str = ""
    """What is sought, such as "trains", if it is a maximum. The cost is then its negative."""

    facts: Callable[[CheckedPlan], Mapping[str, object]] = lambda checked: {}
    """What `--json` says besides the cost, the terms and the violations."""
    rows: Callable[[CheckedPlan], Iterable[tuple[str, str]]] = lambda checked: ()
    """The summary for people."""
    format_time: Callable[[Any, int], str] = lambda instance, instant: str(instant)
    """An instant of the instance, as its user writes one."""
    page: Callable[[CheckedPlan], str] | None = None
    """The report, as HTML."""
    call_table: Callable[[CheckedPlan], str] | None = None
    """One row for each call, as CSV, for the run's folder."""

    closing_seconds: Callable[[Any], float] = lambda instance: 0.0
    """Kept back from the time limit for all that must follow the last search."""
    drawing_seconds: Callable[[Any], float] = lambda instance: 0.0
    """What a report still takes when it has worked everything out."""
    report_seconds: Callable[[Any], float] = lambda instance: 0.0
    """Kept back as well, for what the report works out, as far as the time limit can spare it."""

    def word_cost(self, cost: float) -> str:
        return f"{self.maximises} {0 - cost:,.10g}" if self.maximises else f"cost {cost:,.2f}"
