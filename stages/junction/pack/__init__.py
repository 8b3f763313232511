"""The set packing solver.

| Module | Job |
|---|---|
| `matrix`, `state` | the problem and a packing, as arrays |
| `moves`, `breeding` | the default search |
| `grasp` | the published one |
| `best` | what the workers share |
| `proof` | a bound from HiGHS |
| `stage` | from a `SetPacking` to a `Packing` |
"""
