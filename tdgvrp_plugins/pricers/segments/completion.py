"""Kernels that bound the rest of a route by the labels of a pass in the opposite direction."""

from tdgvrp_core import ArcTables, kernel
from tdgvrp_plugins.arrays import Ints
from tdgvrp_plugins.pricers.segments.dominance import penalty_of
from tdgvrp_plugins.pricers.segments.labels import cost_at, least_cost, window_bucket
from tdgvrp_plugins.pricers.segments.layout import (
    HIGH,
    LOAD,
    LOW,
    OFFSET,
    PARTNER_BUCKETS,
    STEPS,
    THRESHOLD,
    VERTEX,
    WINDOW_BUCKETS,
    Completion,
    Job,
    Store,
)


@kernel
def fill_completion(tables: ArcTables, vertices: Ints, rest: Completion, cursor: Ints) -> None:
    """From `rest.numbers`, which are cheapest first, fill in `least` and, given a cursor, the partner lists."""
    numbers = rest.numbers
    for label in range(len(numbers)):
        vertex = vertices[label]
        low, high = numbers[label, LOW] - tables.time_tolerance, numbers[label, HIGH] + tables.time_tolerance
        width = (tables.latest[vertex] - tables.earliest[vertex]) / WINDOW_BUCKETS
        last = window_bucket(tables, vertex, high, WINDOW_BUCKETS)
        for bucket in range(window_bucket(tables, vertex, low, WINDOW_BUCKETS), last + 1):
            start = tables.earliest[vertex] + bucket * width
            left = min(max(start, numbers[label, LOW]), numbers[label, HIGH])
            right = max(min(start + width, numbers[label, HIGH]), numbers[label, LOW])
            cost = min(cost_at(numbers, label, left), cost_at(numbers, label, right))
            rest.least[vertex, bucket] = min(rest.least[vertex, bucket], cost)
        if len(cursor):
            last = window_bucket(tables, vertex, high, PARTNER_BUCKETS)
            for bucket in range(window_bucket(tables, vertex, low, PARTNER_BUCKETS), last + 1):
                place = cursor[vertex * PARTNER_BUCKETS + bucket]
                cursor[vertex * PARTNER_BUCKETS + bucket] += 1
                if len(rest.partner):  # without lists, the cursor only counts
                    rest.partner[place], rest.partner_cost[place] = label, least_cost(numbers, label)


@kernel(inline=True)
def promising_times(
    tables: ArcTables, rest: Completion, vertex: int, low: float, high: float, excess: float, slope: float
) -> tuple[float, float]:
    """The part of a segment that may end below the threshold, which it exceeds by `excess` at `high`; or (1, 0)."""
    opens = tables.earliest[vertex]
    width = (tables.latest[vertex] - opens) / WINDOW_BUCKETS
    bottom = window_bucket(tables, vertex, low, WINDOW_BUCKETS)
    top = highest = window_bucket(tables, vertex, high, WINDOW_BUCKETS)
    lowest, least = bottom, excess + min(0.0, slope * (low - high))
    edge = opens if slope > 0 else opens + width  # where in bucket 0 the segment is cheapest
    while top >= bottom and least + rest.least_up_to[vertex, top] < 0:
        if max(least, excess + slope * (edge + top * width - high)) + rest.least[vertex, top] < 0:
            while max(least, excess + slope * (edge + bottom * width - high)) + rest.least[vertex, bottom] >= 0:
                bottom += 1
            start = low if bottom == lowest else max(low, opens + bottom * width)
            end = high if top == highest else min(high, opens + (top + 1) * width)
            return start, max(start, end)
        top -= 1
    return 1.0, 0.0


@kernel(inline=True)
def has_partner(tables: ArcTables, job: Job, store: Store, rest: Completion, label: int) -> bool:
    """Whether some opposite label completes this one below the threshold, with no remembered stop in common."""
    numbers, words = store.numbers, job.ng.shape[1]
    vertex, low, high = store.links[label, VERTEX], numbers[label, LOW], numbers[label, HIGH]
    beyond = numbers[label, LOAD] - job.demand[vertex]
    limit = store.costs[THRESHOLD] - beyond * rest.carry[vertex]
    room = limit - least_cost(numbers, label)
    bottom = window_bucket(tables, vertex, low, PARTNER_BUCKETS)
    for bucket in range(window_bucket(tables, vertex, high, PARTNER_BUCKETS), bottom - 1, -1):
        place, end = rest.first[vertex * PARTNER_BUCKETS + bucket], rest.first[vertex * PARTNER_BUCKETS + bucket + 1]
        while place < end and rest.partner_cost[place] < room:
            other = rest.partner[place]
            place += 1
            store.counters[STEPS] += 3
            fits = beyond + rest.numbers[other, LOAD] <= tables.capacity
            for word in range(words):
                fits &= rest.bits[other, word] & store.bits[label, word] == 0
            if not fits:
                continue
            start, stop = max(low, rest.numbers[other, LOW]), min(high, rest.numbers[other, HIGH])
            if start > stop + tables.time_tolerance:
                continue
            start, stop = min(start, high), max(stop, low)
            cost = min(
                cost_at(numbers, label, start) + cost_at(rest.numbers, other, start),
                cost_at(numbers, label, stop) + cost_at(rest.numbers, other, stop),
            )
            cost += beyond * (rest.numbers[other, OFFSET] - rest.carry[vertex])
            for word in range(words, store.bits.shape[1]):
                if cost < limit:  # a row scores where two of the two parities and the vertex itself are odd
                    ours, theirs, here = (
                        store.bits[label, word],
                        rest.bits[other, word],
                        job.member[vertex, word - words],
                    )
                    cost += penalty_of(job, word - words, (ours & theirs) | (here & (ours | theirs)))
            if cost < limit:
                return True
    return False
