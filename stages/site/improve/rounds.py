"""One round of the search: every worker anneals at one temperature, in batches that Ctrl-C can stop."""

import math
import time

from stages.budget import Budget
from stages.site.improve.anneal import Beat, anneal
from stages.site.improve.crew import Crew
from stages.site.kernel.audit import audit
from stages.site.kernel.state import State

BATCH = 128
"""Steps between two looks at the clock."""
LONGEST_ROUND = 0.25
"""In seconds."""


def run_round(
    crew: Crew, budget: Budget, temperature: float, steps: float, seconds: float, self_check: bool = False
) -> int:
    """Work for so many steps in all or so many seconds, and return the steps done."""
    share, until = steps / len(crew.states), time.monotonic() + seconds

    def task(state: State, beat: Beat) -> int:
        done = 0
        while (
            len(beat.seeds) and done < share and not budget.spent() and (not done or time.monotonic() < until)
        ):
            batch = 1 if self_check else math.ceil(min(BATCH, share - done))
            stood = anneal(state, beat, batch, temperature)
            done += batch
            if self_check:
                outcome = "stood" if stood else "was undone"
                audit(crew.model, state, f"step {done} of round {crew.rounds}, which {outcome}")
        return done

    done = crew.work(task)
    for state in crew.states if self_check else ():
        audit(crew.model, state, f"the merge of round {crew.rounds}")
    return done
