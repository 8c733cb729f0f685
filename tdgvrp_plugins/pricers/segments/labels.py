"""Kernels that allocate labels and keep them in order of time."""

from tdgvrp_core import ArcTables, kernel
from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.pricers.segments.layout import (
    BUCKET,
    COST,
    FREE,
    HEAP_SIZE,
    HIGH,
    LOW,
    NEXT,
    PENDING,
    QUEUE_BUCKETS,
    SLOPE,
    STATE,
    USED,
    Store,
)


@kernel(inline=True)
def allocate(store: Store) -> int:
    label: int = store.counters[FREE]
    if label >= 0:
        store.counters[FREE] = store.links[label, NEXT]
    else:
        label = store.counters[USED]
        store.counters[USED] += 1
    store.links[label, STATE] = PENDING
    return label


@kernel(inline=True)
def release(store: Store, label: int) -> None:
    store.links[label, NEXT] = store.counters[FREE]
    store.counters[FREE] = label


@kernel(inline=True)
def cost_at(numbers: Floats, label: int, time: float) -> float:
    cost: float = numbers[label, COST] + numbers[label, SLOPE] * (time - numbers[label, HIGH])
    return cost


@kernel(inline=True)
def least_cost(numbers: Floats, label: int) -> float:
    return min(cost_at(numbers, label, numbers[label, LOW]), cost_at(numbers, label, numbers[label, HIGH]))


@kernel(inline=True)
def window_bucket(tables: ArcTables, vertex: int, time: float, buckets: int) -> int:
    share = (time - tables.earliest[vertex]) / (tables.latest[vertex] - tables.earliest[vertex] + 1e-300)
    return int(min(max(share * buckets, 0.0), buckets - 1.0))


@kernel(inline=True)
def queue_bucket(tables: ArcTables, time: float) -> int:
    """The sweep runs from the end of the day to its start."""
    return QUEUE_BUCKETS - 1 - window_bucket(tables, 0, time, QUEUE_BUCKETS)


@kernel(inline=True)
def enqueue(tables: ArcTables, store: Store, label: int) -> None:
    bucket = max(queue_bucket(tables, store.numbers[label, HIGH]), store.counters[BUCKET])
    store.links[label, NEXT] = store.queue[bucket]
    store.queue[bucket] = label


@kernel(inline=True)
def enqueue_part(tables: ArcTables, store: Store, label: int, low: float, high: float, slope: float) -> None:
    """Queue another segment of the label's path, which agrees with the label at `high`."""
    part = allocate(store)
    for column in range(store.numbers.shape[1]):
        store.numbers[part, column] = store.numbers[label, column]
    for column in range(STATE):
        store.links[part, column] = store.links[label, column]
    for column in range(store.bits.shape[1]):
        store.bits[part, column] = store.bits[label, column]
    store.numbers[part, LOW], store.numbers[part, HIGH] = low, high
    store.numbers[part, COST], store.numbers[part, SLOPE] = cost_at(store.numbers, label, high), slope
    enqueue(tables, store, part)


@kernel(inline=True)
def dequeue(store: Store) -> int:
    """The cheapest label of the latest time bucket, or -1 when none is left."""
    heap, costs, size = store.heap, store.heap_costs, store.counters[HEAP_SIZE]
    while size == 0 and store.queue[store.counters[BUCKET]] < 0:
        if store.counters[BUCKET] == QUEUE_BUCKETS - 1:
            return -1
        store.counters[BUCKET] += 1
    label = store.queue[store.counters[BUCKET]]
    store.queue[store.counters[BUCKET]] = -1
    while label >= 0:
        place, cost = size, store.numbers[label, COST]
        while place > 0 and costs[(place - 1) >> 1] > cost:
            heap[place], costs[place] = heap[(place - 1) >> 1], costs[(place - 1) >> 1]
            place = (place - 1) >> 1
        heap[place], costs[place] = label, cost
        size += 1
        label = store.links[label, NEXT]
    cheapest: int = heap[0]
    size -= 1
    place, child = 0, 1
    while child < size:
        if child + 1 < size and costs[child + 1] < costs[child]:
            child += 1
        if costs[child] >= costs[size]:
            break
        heap[place], costs[place] = heap[child], costs[child]
        place, child = child, 2 * child + 1
    heap[place], costs[place] = heap[size], costs[size]
    store.counters[HEAP_SIZE] = size
    return cheapest
