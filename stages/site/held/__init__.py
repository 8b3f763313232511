"""Loads any plan into the kernel, with its past frozen, and writes the kernel's changes back into it.

`replan`, `solve --start-from` and `explain` all work on a `plan.HeldPlan`. `disruption` says which trains
break a rule and what is past, `trust` books the others as they are, and `splice` keeps their own events.
"""
