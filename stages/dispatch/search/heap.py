"""A binary heap. `heapq` needs a list, which compiled code would have to allocate."""

from stages.compiled import compiled
from stages.dispatch.search.state import DispatchState


@compiled
def push(state: DispatchState, priority: float, item: int) -> None:
    state.search.heap += 1
    _rise(state, state.search.heap - 1, priority, item)


@compiled
def pop(state: DispatchState) -> int:
    """The item with the least priority."""
    heap = state.heap
    state.search.heap -= 1
    first, last, hole = heap[0].item, state.search.heap, 0
    while 2 * hole + 2 <= last:
        child = 2 * hole + 1
        child += heap[child + 1].priority < heap[child].priority
        heap[hole] = heap[child]
        hole = child
    _rise(state, hole, heap[last].priority, heap[last].item)
    return first


@compiled
def _rise(state: DispatchState, hole: int, priority: float, item: int) -> None:
    heap = state.heap
    while hole and heap[(hole - 1) >> 1].priority > priority:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole].priority, heap[hole].item = priority, item
