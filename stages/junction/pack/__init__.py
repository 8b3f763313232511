"""The set packing solver.

| Module | Job |
|---|---|
| `matrix`, `state` | the problem and a packing, as arrays |
| `moves`, `memetic` | the default search |
| `grasp` | the published one |
| `incumbent` | what the workers share |
| `stage` | from a `SetPacking` to a `Packing` |
"""
