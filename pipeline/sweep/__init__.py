"""Many runs of the site problem, gathered in one table. docs/sweeps.md is the manual.

`grid` lists the jobs, and `ledger` keeps the outcomes of those that are done. `local` or `cluster` hands the
rest to `process`, which gives each a `child` process of its own. `table` sums up.
"""
