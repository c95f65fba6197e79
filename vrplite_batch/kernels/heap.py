"""A binary min-heap on a preallocated array. The caller keeps its size."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import record

ENTRY = record(key=np.float64, index=np.int64)
Heap = Annotated[NDArray[np.void], ENTRY, 1]


def new_heap(capacity: int) -> Heap:
    return np.empty(capacity + 1, dtype=ENTRY)


@inline
def push(heap: Heap, size: int, key: float, index: int) -> int:
    """Returns the new size."""
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 1
        if heap[parent].key <= key:
            break
        heap[hole] = heap[parent]
        hole = parent
    heap[hole].key = key
    heap[hole].index = index
    return size + 1


@inline
def pop(heap: Heap, size: int) -> int:
    """Removes heap[0] and returns the new size."""
    size -= 1
    key = heap[size].key
    hole, child = 0, 1
    while child < size:
        # heap[size] is the entry being placed, so reading it as a right child does no harm.
        child += heap[child + 1].key < heap[child].key
        if key <= heap[child].key:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = heap[size]
    return size
