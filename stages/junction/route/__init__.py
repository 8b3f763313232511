"""Route a timetable: set packing over sections and periods, by branch and price.

| Layer | Modules |
|---|---|
| A train's paths on one route | `records`, `driving`, `growing`, `segmentation`, `trees` |
| Choosing among paths | `candidates`, `master`, `branching`, `branch_and_price`, `decomposition` |
| Bounds and orders of trains, in continuous time | `continuous`, `ordering` |
| The stages | `flat_out`, `solving`, `explaining` |
"""
