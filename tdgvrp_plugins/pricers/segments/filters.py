"""Kernels that reject a segment before it becomes a label, which costs far less than rejecting it after.

The beam is a heuristic. The sieve is exact in a pass that may linger and compares only a few remembered stops: there
a label's cost + wait_cost * time also holds at every earlier time, so a grid of those values dominates.
"""

import numpy as np

from tdgvrp_core import ArcTables, kernel
from tdgvrp_plugins.pricers.segments.dominance import ONE
from tdgvrp_plugins.pricers.segments.labels import cost_at, window_bucket
from tdgvrp_plugins.pricers.segments.layout import COST, HIGH, LOW, SIEVE_BUCKETS, SLOPE, WINDOW_BUCKETS, Job, Store


@kernel(inline=True)
def widens_beam(tables: ArcTables, store: Store, tail: int, piece: int, added: float) -> bool:
    """Whether the piece is the cheapest yet at either end; if so, record it."""
    pieces, made = store.pieces, store.beam
    top = window_bucket(tables, tail, pieces[piece, HIGH], WINDOW_BUCKETS)
    bottom = window_bucket(tables, tail, pieces[piece, LOW], WINDOW_BUCKETS)
    at_top, at_bottom = pieces[piece, COST] + added, cost_at(pieces, piece, pieces[piece, LOW]) + added
    if at_top >= made[tail, top] and at_bottom >= made[tail, bottom]:
        return False
    rise = (at_top - at_bottom) / max(top - bottom, 1)
    for bucket in range(bottom, top + 1):
        made[tail, bucket] = min(made[tail, bucket], at_top - rise * (top - bucket))
    return True


@kernel(inline=True)
def sieve_row(job: Job, store: Store, tail: int) -> int:
    """Which of the tail's neighbours the path in `store.row` remembers, as a small number."""
    remembered = 0
    for rank in range(job.neighbours.shape[1]):
        stop = job.neighbours[tail, rank]
        remembered |= int(np.int64(store.row[stop >> 6] >> np.uint64(stop & 63) & ONE)) << rank
    return remembered


@kernel(inline=True)
def passes_sieve(tables: ArcTables, job: Job, store: Store, tail: int, row: int, piece: int, added: float) -> bool:
    """Whether the piece may be the best somewhere; if so, record it. An entry holds at the top of its bucket."""
    pieces, sieve, opens = store.pieces, store.sieve, tables.earliest[tail]
    low, high, width = pieces[piece, LOW], pieces[piece, HIGH], (tables.latest[tail] - opens) / SIEVE_BUCKETS
    at_high, rise = pieces[piece, COST] + added + tables.wait_cost * high, pieces[piece, SLOPE] + tables.wait_cost
    at_low = at_high + rise * (low - high)
    top = bucket = window_bucket(tables, tail, high, SIEVE_BUCKETS)
    while max(at_low, at_high + rise * (opens + bucket * width - high)) + job.tie >= sieve[tail, row, bucket]:
        if bucket == 0 or at_low + job.tie >= sieve[tail, row, bucket]:
            return False
        bucket -= 1
    if high < tables.latest[tail]:
        top -= 1
    superset = row
    while superset < sieve.shape[1]:
        for bucket in range(top, -1, -1):
            value = max(at_low, at_high + rise * (opens + (bucket + 1) * width - high))
            if value < sieve[tail, superset, bucket]:
                sieve[tail, superset, bucket] = value
            elif at_low >= sieve[tail, superset, bucket]:
                break
        superset = (superset + 1) | row
    return True
