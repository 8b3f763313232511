"""The most trains in a period. Each runs flat out, so all that is chosen is its route and its entry time.

| Module | Job |
|---|---|
| `itineraries`, `schedule` | what a train can be, a set of trains, and the published greedy |
| `packing` | set packing over train, route and shift: the published GRASP, and the hybrid's search |
| `sequence` | trains as an order, with times propagated from it, and annealing over orders |
| `retiming` | from a schedule to an order, and back |
| `hybrid` | packing and propagation in turn |
| `bound` | the upper bounds |
| `stage` | from a `Saturation` to a `Plan` |
"""
