"""How many more trains fit in a station, and what each costs in delay. The method is in docs/delays.md.

`saturation` offers the site's search many copies, as calls that are cheap to lose. `bound` says how many no
plan can exceed. `thinning` takes the copies out again one by one, and simulates each plan.
"""
