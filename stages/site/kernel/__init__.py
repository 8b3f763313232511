"""The compiled core that the stages from `schedule` on share. `records` explains its words.

| Layer | Modules |
|---|---|
| From an instance to tables | `network`, `routes`, `layout`, `timetable`, `model` |
| Between plans and itineraries | `from_plan`, `to_plan`, `exchange` |
| What a plan occupies | `traffic`, `occupancy`, `convoys`, `ledger`, `links` |
| Changing a plan, and undoing it | `booking`, `journal`, `settle`, `audit` |
| Planning one unit | `donors`, `draft`, `probe`, `timing`, `planner`, `tuning` |
| Replanning | `past` |
| Making room | `gating`, `retiming`, `tabu` |
"""

from stages import compiled


def _entry_points() -> list[object]:
    from stages.site import park, repair, schedule
    from stages.site.improve.anneal import anneal
    from stages.site.improve.hopeless import mark_hopeless
    from stages.site.kernel import exchange

    return [exchange.adopt, schedule.schedule_all, repair.repair_rounds, mark_hopeless, anneal, park.park_all]


def is_compiled() -> bool:
    """Whether `load` will be quick."""
    return compiled.is_cached(_entry_points())


def load() -> None:
    """Compile the kernel, or read it from the cache."""
    compiled.load(_entry_points())
