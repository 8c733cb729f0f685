"""Kernels that extend a settled label backward over every arc into its vertex."""

import numpy as np

from tdgvrp_core import ArcTables, kernel
from tdgvrp_plugins.pricers.segments.completion import promising_times
from tdgvrp_plugins.pricers.segments.dominance import ONE, penalty_of
from tdgvrp_plugins.pricers.segments.filters import passes_sieve, sieve_row, widens_beam
from tdgvrp_plugins.pricers.segments.labels import allocate, cost_at, enqueue, least_cost, window_bucket
from tdgvrp_plugins.pricers.segments.layout import (
    ARC_COST,
    ARC_COST_PER_LOAD,
    ARRIVAL,
    BEST,
    COST,
    DEPARTURE,
    DEPTH,
    FINISHED,
    FINISHED_COUNT,
    HIGH,
    LOAD,
    LOW,
    OFFSET,
    PARENT,
    SIEVE_BUCKETS,
    SLIVER,
    SLOPE,
    SNAP,
    STATE,
    STEPS,
    THRESHOLD,
    VERTEX,
    WINDOW_BUCKETS,
    Completion,
    Job,
    Store,
)


@kernel(inline=True)
def extend(tables: ArcTables, job: Job, store: Store, rest: Completion, label: int) -> None:
    numbers, bits, words, size = store.numbers, store.bits, job.ng.shape[1], len(job.demand)
    head, load, high = store.links[label, VERTEX], numbers[label, LOAD], numbers[label, HIGH]
    low = numbers[label, LOW]
    penalty = 0.0
    for word in range(words):
        store.row[word] = bits[label, word]
    if head:
        store.row[head >> 6] |= ONE << np.uint64(head & 63)
    for word in range(words, bits.shape[1]):
        penalty += penalty_of(job, word - words, bits[label, word] & job.member[head, word - words])
        store.row[word] = bits[label, word] ^ job.member[head, word - words]
    least = least_cost(numbers, label) + penalty
    least_waited = min(
        cost_at(numbers, label, low) + tables.wait_cost * low, numbers[label, COST] + tables.wait_cost * high
    )
    low = low if low > tables.earliest[head] else tables.earliest[0]  # earlier arrivals wait
    steps = 3 * (job.first[head + 1] - job.first[head])
    for entry in range(job.first[head], job.first[head + 1]):
        tail = job.tails[entry]
        latest = high - job.quickest[entry] + tables.time_tolerance
        if (
            latest < tables.earliest[tail]
            or store.row[tail >> 6] >> np.uint64(tail & 63) & ONE
            or load + job.demand[tail] > tables.capacity
        ):
            continue
        limit = store.costs[THRESHOLD] - load * rest.carry[tail]
        top = window_bucket(tables, tail, latest, WINDOW_BUCKETS)
        if least + job.cheapest[entry] + rest.least_up_to[tail, top] >= limit:
            continue
        if job.beam and tail > 0:
            bottom = window_bucket(tables, tail, low - job.quickest[entry], WINDOW_BUCKETS)
            if least + job.cheapest[entry] >= max(store.beam[tail, top], store.beam[tail, bottom]):
                continue
        sieving, row = job.sieve and tail > 0, 0
        if sieving:
            row, top = sieve_row(job, store, tail), window_bucket(tables, tail, latest, SIEVE_BUCKETS)
            if least_waited + job.cheapest_untimed[entry] >= store.sieve[tail, row, top]:
                continue
        added = job.prices[entry] + penalty
        count = _pull_back(tables, store, label, tail, job.linger and tail > 0)
        steps += 20 * count + 10
        if tail == 0:
            _finish(job, store, label, count, added)
            continue
        for piece in range(count):
            end, cost, slope = store.pieces[piece, HIGH], store.pieces[piece, COST] + added, store.pieces[piece, SLOPE]
            start, stop = promising_times(tables, rest, tail, store.pieces[piece, LOW], end, cost - limit, slope)
            if start > stop or (job.beam and not widens_beam(tables, store, tail, piece, added)):
                continue
            if sieving and not passes_sieve(tables, job, store, tail, row, piece, added):
                continue
            child = allocate(store)
            numbers[child, LOW], numbers[child, HIGH] = start, stop
            numbers[child, COST], numbers[child, SLOPE] = cost + slope * (stop - end), slope
            numbers[child, LOAD], numbers[child, OFFSET] = load + job.demand[tail], numbers[label, OFFSET] + added
            store.links[child, VERTEX], store.links[child, PARENT] = tail, label
            store.links[child, DEPTH] = store.links[label, DEPTH] + 1
            for word in range(words):
                bits[child, word] = store.row[word] & job.ng[tail, word]
            for word in range(words, bits.shape[1]):
                bits[child, word] = store.row[word] & job.memory[tail * size + head, word - words]
            enqueue(tables, store, child)
            steps += 60
    store.counters[STEPS] += steps


@kernel(inline=True)
def _finish(job: Job, store: Store, label: int, count: int, added: float) -> None:
    """Close the route at its best departure from the depot."""
    cost = np.inf
    for piece in range(count):
        cost = min(cost, least_cost(store.pieces, piece) + added)
    if cost >= store.costs[THRESHOLD]:
        return
    store.costs[BEST] = min(store.costs[BEST], cost)
    store.used_arcs[0, store.links[label, VERTEX]] = True
    if job.focus > 0:
        store.costs[THRESHOLD] = min(store.costs[THRESHOLD], job.focus * cost)
    if job.keep_routes:
        route = allocate(store)
        store.numbers[route, COST], store.numbers[route, OFFSET] = cost, store.numbers[label, OFFSET] + added
        store.links[route, VERTEX], store.links[route, PARENT], store.links[route, STATE] = 0, label, FINISHED
        store.links[route, DEPTH] = store.links[label, DEPTH]
        for word in range(store.bits.shape[1]):
            store.bits[route, word] = store.row[word]
        store.counters[FINISHED_COUNT] += 1


@kernel(inline=True)
def _pull_back(tables: ArcTables, store: Store, label: int, tail: int, linger: bool) -> int:
    """Write the label's cost over the start of service at `tail` into `store.pieces`, latest first; return how many."""
    numbers, points, pieces, wait_cost = store.numbers, tables.points, store.pieces, tables.wait_cost
    head, load, low = store.links[label, VERTEX], numbers[label, LOAD], numbers[label, LOW]
    snap, sliver = SNAP * tables.time_tolerance, SLIVER * tables.time_tolerance
    opens, closes = tables.earliest[tail], tables.latest[tail] if tail else tables.latest_start
    first, index = (
        tables.first[tail * len(tables.demand) + head],
        tables.first[tail * len(tables.demand) + head + 1] - 2,
    )
    if numbers[label, HIGH] < points[first, ARRIVAL] - snap or low > points[index + 1, ARRIVAL] + snap:
        return 0
    # A segment that starts as the window opens also stands for every earlier arrival, which waits.
    floor = points[first, ARRIVAL] if low <= tables.earliest[head] else max(low, points[first, ARRIVAL])
    upper = max(min(numbers[label, HIGH], points[index + 1, ARRIVAL]), points[first, ARRIVAL])
    count, waiting = 0, np.inf  # waiting: the best cost + wait_cost * time that lingering has reached
    while True:
        while index > first and points[index, ARRIVAL] >= upper:
            index -= 1
        lower = min(max(points[index, ARRIVAL], floor), upper)
        early = upper <= low
        if not early:
            lower = max(lower, low)
        span = points[index + 1, ARRIVAL] - points[index, ARRIVAL]
        cost = points[index, ARC_COST] + load * points[index, ARC_COST_PER_LOAD]
        pace, rise = 1.0, 0.0  # of the departure and of the arc's cost, per unit of arrival time
        if span > sliver:
            pace = (points[index + 1, DEPARTURE] - points[index, DEPARTURE]) / span
            rise = (points[index + 1, ARC_COST] + load * points[index + 1, ARC_COST_PER_LOAD] - cost) / span
        cost += rise * (upper - points[index, ARRIVAL])
        cost += cost_at(numbers, label, low) + wait_cost * (low - upper) if early else cost_at(numbers, label, upper)
        slope = (rise + (-wait_cost if early else numbers[label, SLOPE])) / pace
        end = max(points[index, DEPARTURE] + pace * (upper - points[index, ARRIVAL]) - tables.service[tail], opens)
        start = end - pace * (upper - lower)
        start = opens if start < opens + snap else start
        wanted = start == opens or end - start > sliver
        if linger and (slope <= -wait_cost or start >= closes):
            best = cost + wait_cost * end + min(0.0, (slope + wait_cost) * (start - end))
            wanted, waiting = best < waiting, min(best, waiting)
            start, end, slope = opens, min(end, closes), -wait_cost
            cost = best - wait_cost * end
        elif end > closes:
            wanted = start <= closes + snap
            start, end, cost = min(start, closes), closes, cost + slope * (closes - end)
        if wanted:
            if count and _continues(store, count - 1, end, cost, slope, sliver):
                pieces[count - 1, LOW] = min(start, pieces[count - 1, LOW])
            else:
                pieces[count, LOW], pieces[count, HIGH], pieces[count, COST], pieces[count, SLOPE] = (
                    start,
                    end,
                    cost,
                    slope,
                )
                count += 1
        if lower <= floor:
            return count
        upper = lower


@kernel(inline=True)
def _continues(store: Store, piece: int, end: float, cost: float, slope: float, sliver: float) -> bool:
    """Whether a segment carries on in a straight line from the piece above it."""
    pieces = store.pieces
    return bool(
        abs(pieces[piece, LOW] - end) <= sliver
        and abs(pieces[piece, SLOPE] - slope) <= 1e-13 * abs(slope)
        and abs(cost_at(pieces, piece, end) - cost) <= 1e-13 * abs(cost)
    )
