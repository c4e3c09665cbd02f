"""A binary min-heap in two arrays, for kernels."""

from core.arrays import Floats, Ints
from core.jit.compiled import kernel

_helper = kernel(_nrt=False, no_cpython_wrapper=True)


@_helper
def sift_down(keys: Floats, items: Ints, root: int, size: int, node: int) -> None:
    """Restore the order below `node` in the heap that starts at `root`."""
    key, item = keys[root + node], items[root + node]
    while 2 * node + 1 < size:
        child = 2 * node + 1
        if child + 1 < size and keys[root + child + 1] < keys[root + child]:
            child += 1
        if keys[root + child] >= key:
            break
        keys[root + node], items[root + node] = keys[root + child], items[root + child]
        node = child
    keys[root + node], items[root + node] = key, item


@_helper
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    node = size
    while node and keys[(node - 1) // 2] > key:
        parent = (node - 1) // 2
        keys[node], items[node] = keys[parent], items[parent]
        node = parent
    keys[node], items[node] = key, item
    return size + 1


@_helper
def pop(keys: Floats, items: Ints, size: int) -> int:
    """Removes the least, which is at 0, and returns the new size."""
    keys[0], items[0] = keys[size - 1], items[size - 1]
    sift_down(keys, items, 0, size - 1, 0)
    return size - 1
