"""The default method: trains are inserted by their best paths, then removed and reinserted under annealing.

`state` explains the words.

| Layer | Modules |
|---|---|
| Between problems and tables | `model`, `outlooks`, `building`, `tuning` |
| A plan, and undoing changes to it | `queues`, `timing`, `journal`, `heap` |
| Planning one train | `pathfinder`, `pushing`, `replan` |
| The search | `first_plan`, `centre`, `ruin`, `anneal`, `crew`, `solving` |
"""

from stages import compiled
from stages.dispatch.search import anneal, building
from stages.dispatch.search.solving import improve, insert

__all__ = ["improve", "insert", "is_compiled", "load"]

_ENTRY_POINTS = (building.run_alone, building.stand, building.insert_train, building.adopt, anneal.anneal)


def is_compiled() -> bool:
    """Whether `load` will be quick."""
    return compiled.is_cached(_ENTRY_POINTS)


def load() -> None:
    compiled.load(_ENTRY_POINTS)
