"""Kernels for a pass that lists routes. Its labels know all their stops, and hold their true cost in `loaded`."""

from typing import Any

import numpy as np

from tdgvrp_core import kernel
from tdgvrp_plugins.pricers.points.layout import EACH_ORDER_ONCE, EVERY_ORDER, Front, Graph, Rules
from tdgvrp_plugins.pricers.points.scans import ONE, uses_no_more


@kernel(inline=True)
def has_visited(front: Front, vertex: int, slot: int, stop: int) -> bool:
    return bool(front.visited[vertex, slot, stop >> 6] >> np.uint64(stop & 63) & ONE)


@kernel(inline=True)
def _mixed(hashed: np.uint64, word: np.uint64) -> np.uint64:
    hashed = (hashed + word) * np.uint64(0x9E3779B97F4A7C15)
    return hashed ^ hashed >> np.uint64(32)


@kernel(inline=True)
def is_new_order(graph: Graph, rules: Rules, front: Front, vertex: int, candidate: Any) -> bool:
    """Whether no label serves the same stops as soon and as cheaply. If so, record its stops in the next slot.

    Rules give each order many ways over the links. To list it once, only labels of that order are compared.
    """
    slot, visited, mixed = front.filled[vertex], front.visited, np.uint64(0)
    for word in range(visited.shape[2]):
        visited[vertex, slot, word] = visited[candidate.tail, candidate.slot, word]
        mixed = _mixed(mixed, visited[vertex, slot, word])
    visited[vertex, slot, vertex >> 6] |= ONE << np.uint64(vertex & 63)
    if rules.listing == EACH_ORDER_ONCE:
        visited[vertex, slot, -1] = _mixed(mixed, np.uint64(vertex))
    if rules.listing == EVERY_ORDER:
        return True
    chain = np.int64(mixed & np.uint64(front.chains.shape[1] - 1))
    rival = front.chains[vertex, chain] - 1
    while rival >= 0:
        as_good = front.loaded[vertex, rival] <= candidate.loaded + rules.tie
        as_good &= front.main[vertex, rival] <= candidate.main and front.side[vertex, rival] <= candidate.side
        if rules.listing == EACH_ORDER_ONCE:
            waits = graph.wait_unit * max(candidate.free_until - front.free_until[vertex, rival], 0.0)
            as_good &= front.cost[vertex, rival] + waits <= candidate.cost + rules.tie
            as_good &= not graph.limits.guards or uses_no_more(graph, front.amounts[vertex, rival], candidate.amounts)
        for word in range(visited.shape[2]):
            as_good &= visited[vertex, rival, word] == visited[vertex, slot, word]
        if as_good:
            return False
        rival = front.trail[vertex, rival].chained - 1
    front.trail[vertex, slot].chained, front.chains[vertex, chain] = front.chains[vertex, chain], slot + 1
    return True
