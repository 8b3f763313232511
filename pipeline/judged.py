"""A plan with all that is known about it: what summaries and reports are made from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pipeline.result import Sample

if TYPE_CHECKING:
    from pipeline.run.checkpoint import Source


@dataclass(frozen=True)
class Judged:
    instance: Any
    source: "Source"
    plan: Any
    verdict: Any
    history: Sequence[Sample] = ()
    deadline: float = math.inf
    """On `time.monotonic`. A report leaves out what it cannot work out by then."""
