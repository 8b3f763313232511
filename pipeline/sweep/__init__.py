"""Many runs of the site problem, gathered in one table. docs/sweeps.md is the manual.

`jobs` lists the runs, and `ledger` keeps the outcomes of those that are done. `process` gives each of the
rest a `child` process of its own, here or on a `cluster`. `table` sums up.
"""
