"""Kernels that trim a label to the times at which no settled label is as good."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from tdgvrp_core import ArcTables, kernel
from tdgvrp_plugins.pricers.segments.labels import cost_at, enqueue_part, least_cost, queue_bucket, window_bucket
from tdgvrp_plugins.pricers.segments.layout import (
    BUCKET,
    COST,
    HIGH,
    LOAD,
    LOW,
    NEXT,
    OFFSET,
    SLIVER,
    SLOPE,
    STEPS,
    USED,
    VERTEX,
    WINDOW_BUCKETS,
    Job,
    Store,
)

ZERO, ONE = np.uint64(0), np.uint64(1)


@kernel(inline=True)
def penalty_of(job: Job, word: int, rows: np.uint64) -> float:
    """The sum of the penalties of the subset rows in one word."""
    total = 0.0
    while rows:
        total += job.penalties[64 * word + np.int64(trailing_zeros(rows))]
        rows &= rows - ONE
    return total


@kernel(inline=True)
def survives_front(tables: ArcTables, job: Job, store: Store, label: int) -> bool:
    """Trim the label by the front at its vertex, and say whether any of it is left."""
    numbers, bits, words = store.numbers, store.bits, job.ng.shape[1]
    vertex = store.links[label, VERTEX]
    # A winner may remember a stop that the loser does not, if that stop cannot come earlier on the route anyway.
    bucket = window_bucket(tables, vertex, numbers[label, HIGH], WINDOW_BUCKETS)
    closed = ZERO
    for word in range(words):
        store.row[word] = bits[label, word] | (job.ng[vertex, word] & ~job.reach[vertex, bucket, word])
        closed |= store.row[word]
    open_stops = ~closed if job.compare_stops else ZERO
    load = numbers[label, LOAD] if job.compare_load else np.inf
    dearest = max(numbers[label, COST], cost_at(numbers, label, numbers[label, LOW])) + job.tie
    size = store.front_size[vertex]
    place, alive, closer_looks = size - 1, True, 0
    while place >= 0 and store.front_cost[vertex, place] <= dearest:
        if store.front_stops[vertex, place] & open_stops == ZERO and store.front_load[vertex, place] <= load:
            rival, margin = store.front_label[vertex, place], 0.0
            room = dearest - store.front_cost[vertex, place]
            closer_looks += 1
            if words > 1 and job.compare_stops:
                for word in range(words):
                    if bits[rival, word] & ~store.row[word]:
                        margin = np.inf
            if job.compare_parities:
                for word in range(words, bits.shape[1]):
                    odd = bits[rival, word] & ~bits[label, word]
                    while odd and margin <= room:
                        margin += job.penalties[64 * (word - words) + np.int64(trailing_zeros(odd))]
                        odd &= odd - ONE
            if margin <= room and not _trim(tables, store, label, rival, margin - job.tie):
                alive = False
                break
        place -= 1
    store.counters[STEPS] += size - place + 8 * closer_looks
    return alive


@kernel(inline=True)
def join_front(tables: ArcTables, job: Job, store: Store, label: int) -> None:
    """Add a settled label to the front at its vertex, which has room for it."""
    vertex = store.links[label, VERTEX]
    size = store.front_size[vertex]
    if store.front_swept[vertex] + 4 <= store.counters[BUCKET]:
        store.front_swept[vertex] = store.counters[BUCKET]
        kept = 0
        for place in range(size):
            if queue_bucket(tables, store.numbers[store.front_label[vertex, place], LOW]) >= store.counters[BUCKET]:
                _move(store, vertex, place, kept)
                kept += 1
        size = kept
    cost, place = least_cost(store.numbers, label), size
    while place > 0 and store.front_cost[vertex, place - 1] < cost:
        _move(store, vertex, place - 1, place)
        place -= 1
    folded = ZERO
    for word in range(job.ng.shape[1]):
        folded |= store.bits[label, word]
    store.front_label[vertex, place], store.front_cost[vertex, place] = label, cost
    store.front_load[vertex, place], store.front_stops[vertex, place] = store.numbers[label, LOAD], folded
    store.front_size[vertex] = size + 1
    store.counters[STEPS] += size - place


@kernel(inline=True)
def slot_of(job: Job, store: Store, label: int) -> int:
    """Where the settled labels with this vertex and these stops are chained."""
    mixed = np.uint64(store.links[label, VERTEX])
    for word in range(job.ng.shape[1]):
        mixed = (mixed * np.uint64(0xD6E8FEB86659FD93) + store.bits[label, word]) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    return int(np.int64(mixed & np.uint64(len(store.slots) - 1)))


@kernel(inline=True)
def survives_reorderings(tables: ArcTables, job: Job, store: Store, label: int) -> bool:
    """Trim the label by those that serve the same stops at a lower true cost, and say whether any of it is left."""
    rival = store.slots[slot_of(job, store, label)]
    while rival >= 0:
        same = store.links[rival, VERTEX] == store.links[label, VERTEX]
        for word in range(job.ng.shape[1]):
            same &= store.bits[rival, word] == store.bits[label, word]
        margin = store.numbers[label, OFFSET] - store.numbers[rival, OFFSET]
        if same and not _trim(tables, store, label, rival, margin - job.tie):
            return False
        rival = store.links[rival, NEXT]
        store.counters[STEPS] += 10
    return True


@kernel(inline=True)
def _move(store: Store, vertex: int, source: int, target: int) -> None:
    store.front_label[vertex, target] = store.front_label[vertex, source]
    store.front_cost[vertex, target] = store.front_cost[vertex, source]
    store.front_load[vertex, target] = store.front_load[vertex, source]
    store.front_stops[vertex, target] = store.front_stops[vertex, source]


@kernel(inline=True)
def _trim(tables: ArcTables, store: Store, label: int, rival: int, margin: float) -> bool:
    """Cut out the times at which the rival plus the margin costs no more, and say whether any are left."""
    numbers, sliver = store.numbers, SLIVER * tables.time_tolerance
    low, high = numbers[label, LOW], numbers[label, HIGH]
    start, end = max(low, numbers[rival, LOW]), min(high, numbers[rival, HIGH])
    if start > end + sliver:
        return True
    at_start = cost_at(numbers, rival, start) + margin - cost_at(numbers, label, start)
    at_end = cost_at(numbers, rival, end) + margin - cost_at(numbers, label, end)
    if at_start > 0 and at_end > 0:
        return True
    if at_start > 0:
        start += (end - start) * at_start / (at_start - at_end)
    elif at_end > 0:
        end -= (end - start) * at_end / (at_end - at_start)
    reaches_low, reaches_high = start <= low + sliver, end >= high - sliver
    if reaches_low and reaches_high:
        return False
    if end - start <= tables.time_tolerance:
        return True
    if reaches_high:
        numbers[label, COST], numbers[label, HIGH] = cost_at(numbers, label, start), start
    elif reaches_low:
        numbers[label, LOW] = end
    elif store.counters[USED] + len(store.pieces) * len(tables.demand) + 2 < len(numbers):
        enqueue_part(tables, store, label, low, start, numbers[label, SLOPE])
        numbers[label, LOW] = end
    return True
