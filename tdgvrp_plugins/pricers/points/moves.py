"""Kernels that take a label over an arc, and then through the service at its head."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from tdgvrp_core import kernel
from tdgvrp_plugins.arrays import Words
from tdgvrp_plugins.pricers.points.layout import Front, Graph
from tdgvrp_plugins.pricers.points.scans import closing_time, penalty


@kernel(inline=True)
def arrive(graph: Graph, front: Front, entry: int, slot: int, head: int, into: Any, odd: Words) -> bool:
    """Write the label in this slot of the arc's tail, as it reaches the head, into a candidate and its rows.

    Say whether its amounts are within their limits.
    """
    arc = graph.arcs[entry]
    tail = arc.tail
    into.tail, into.slot = tail, slot
    into.main = max(front.main[tail, slot] + arc.main, arc.main_opens)
    if graph.limits.guards and not _tally(graph, entry, front.amounts[tail, slot], head, into):
        return False
    into.side = max((front.side[tail, slot] & arc.kept) + arc.side, arc.side_opens)
    into.cost, into.carry = front.cost[tail, slot] + arc.cost, 0.0
    if graph.load_unit > 0:
        into.carry = front.carry[tail, slot]
        if graph.backward:
            into.cost += into.carry * arc.per_load
        if not arc.kept:
            into.carry = 0.0
        if not graph.backward:
            into.carry += arc.per_load
    if graph.wait_unit > 0:
        _wait(graph, arc, head, front.free_until[tail, slot], into)
    memory, before = graph.bits[head, tail], np.int64(front.memory[tail, slot])
    while before:
        memory |= graph.bits[head, graph.neighbours[tail, trailing_zeros(before)]]
        before &= before - 1
    into.memory = memory
    for word in range(len(odd)):
        odd[word] = front.odd[tail, slot, word] & graph.remembered[entry, word]
    return True


@kernel(inline=True)
def _tally(graph: Graph, entry: int, amounts: np.uint64, head: int, into: Any) -> bool:
    tally, limits = graph.tallies[entry], graph.limits
    halfway = amounts + tally.before
    into.amounts = (halfway & tally.kept) + tally.after
    at_the_end = into.amounts + limits.ahead[head]
    if head and into.main > limits.overdue_after:
        at_the_end += limits.overdue
    return not (halfway + limits.bias | into.amounts + limits.bias | at_the_end + limits.bias) & limits.guards


@kernel(inline=True)
def _wait(graph: Graph, arc: Any, head: int, free_until: float, into: Any) -> None:
    """Charge for the wait that a later start cannot avoid. The link's time was rounded down, so one unit is added."""
    if graph.load_is_main:
        arrival, opens = min(free_until + arc.side, arc.side_closes), arc.side_opens
    else:
        arrival, opens = min(free_until + arc.main, arc.main_closes), arc.main_opens
    into.free_until = min(max(arrival + 1, opens), closing_time(graph, head))
    into.cost += graph.wait_unit * max(opens - arrival - 1, 0.0)


@kernel(inline=True)
def serve(graph: Graph, head: int, candidate: Any, odd: Words) -> None:
    """Charge a candidate for its visit, and forget what can no longer matter."""
    if graph.load_unit > 0:
        if graph.backward:
            candidate.carry += graph.vertices[head].demand
        else:
            candidate.cost += candidate.carry * graph.vertices[head].demand
    owed = 0.0
    for word in range(len(odd)):
        candidate.cost = penalty(graph.penalties, word, odd[word] & graph.member[head, word], candidate.cost, np.inf)
        odd[word] = (odd[word] ^ graph.member[head, word]) & graph.onward[head, word]
        owed = penalty(graph.penalties, word, odd[word], owed, np.inf)
    candidate.loaded = candidate.cost + owed
    remembered = np.int64(candidate.memory)
    while remembered:
        bit = trailing_zeros(remembered)
        remembered &= remembered - 1
        if candidate.main > graph.last_chance[head, bit]:
            candidate.memory ^= np.uint32(1 << bit)
