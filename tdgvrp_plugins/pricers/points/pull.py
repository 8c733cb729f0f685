"""The labelling loop. Step by step, each vertex pulls in the labels that reach it within the step."""

import numpy as np

from tdgvrp_core import kernel
from tdgvrp_plugins.pricers.points.layout import (
    BATCH_FULL,
    DONE,
    ENDLESS_CYCLE,
    FRONT_FULL,
    FULL_BITS,
    LANES,
    PAUSED,
    SIDE_BITS,
    Front,
    Graph,
    Rules,
)
from tdgvrp_plugins.pricers.points.listing import has_visited, is_new_order
from tdgvrp_plugins.pricers.points.moves import arrive, serve
from tdgvrp_plugins.pricers.points.scans import best_partner, closing_time, dominated, least_partner, load_ahead

SIDE_SHIFT = FULL_BITS - SIDE_BITS
CANDIDATE_WORK, LABEL_WORK = 12, 40  # counted steps


@kernel
def pull(graph: Graph, rules: Rules, front: Front, opposite: Front, work: int) -> int:
    """Settle labels until the pass ends, its work reaches `work`, or the caller must act. Changes `front`.

    The first round of a step takes every arc. Arcs shorter than a step are then taken until nothing changes.
    """
    progress, stops = front.progress[0], len(front.filled) - 1
    while progress.step << graph.shift <= min(rules.last, progress.reach):
        while progress.visit < stops or progress.idle < stops:
            if progress.work >= work:
                return PAUSED
            vertex = 1 + progress.visit % stops
            gathered = _gather(graph, rules, front, opposite, vertex)
            if gathered < 0:
                return BATCH_FULL
            if front.filled[vertex] + gathered > front.cost.shape[1]:
                return FRONT_FULL
            front.fresh[vertex] = front.filled[vertex]
            if gathered and not _settle(graph, rules, front, vertex, gathered):
                return ENDLESS_CYCLE
            progress.idle = 0 if front.filled[vertex] > front.fresh[vertex] else progress.idle + 1
            progress.visit += 1
        progress.step, progress.visit, progress.idle = progress.step + 1, 0, 0
        for vertex in range(stops + 1):
            if not rules.listing:
                _lower_ceiling(graph, rules, front, vertex, progress.step - 1)
            front.start[vertex, progress.step + 1] = front.filled[vertex]
    for vertex in range(stops + 1):
        for step in range(progress.step + 1, front.start.shape[1]):
            front.start[vertex, step] = front.filled[vertex]
    return DONE


@kernel(inline=True)
def _gather(graph: Graph, rules: Rules, front: Front, opposite: Front, head: int) -> int:
    """Put the undominated candidates for the vertex into the batch, and return how many; -1 if they do not fit."""
    progress, stop, span = front.progress[0], graph.vertices[head], 1 << graph.shift
    low, again = progress.step << graph.shift, progress.visit >= len(front.filled) - 1
    high, soonest = min(low + span - 1, rules.last), max(low, stop.main_opens)
    if soonest > min(high, stop.main_closes):
        return 0
    if front.filled[head] - front.start[head, progress.step] >= rules.width << rules.band_bits:
        return 0
    band_shift = FULL_BITS - rules.band_bits
    for band in range(len(front.in_band)):
        front.in_band[band], front.cutting_cost[band] = 0, np.inf
    highest, gathered, work = front.ceiling[head, stop.side_opens >> SIDE_SHIFT], 0, 0
    if soonest >= rules.partners_from:
        highest = min(highest, rules.threshold - least_partner(graph, opposite, head, soonest))
    for entry in range(graph.first[head], graph.first[head + 1]):
        arc = graph.arcs[entry]
        if arc.main > high or (again and arc.main >= span):
            break
        work += 1
        # The amounts with which a label at the tail gets here in this step. In the step of a wait, any that is less.
        least, most = 0 if arc.main_opens >= low else max(low - arc.main, 0), min(high, arc.main_closes) - arc.main
        if arc.main_opens > high or least > most:
            continue
        tail, bit = arc.tail, graph.bits[arc.tail, head]
        for step in range(least >> graph.shift, (most >> graph.shift) + 1):
            if front.least[tail, step] + arc.cost >= highest:
                continue
            begin, end = front.start[tail, step], front.start[tail, step + 1]
            for slot in range(max(begin, front.fresh[tail]) if again else begin, end):
                work += 1
                cost, side = front.cost[tail, slot] + arc.cost, (front.side[tail, slot] & arc.kept) + arc.side
                if cost >= highest or side > arc.side_closes or cost >= front.ceiling[head, side >> SIDE_SHIFT]:
                    continue
                if not least <= front.main[tail, slot] <= most or front.memory[tail, slot] & bit:
                    continue
                band = max(side, arc.side_opens) >> band_shift
                if cost >= front.cutting_cost[band]:
                    continue
                if rules.listing and has_visited(front, tail, slot, head):
                    continue
                if gathered == len(front.batch):
                    return -1
                work += CANDIDATE_WORK
                candidate, odd = front.batch[gathered], front.batch_odd[gathered]
                if not arrive(graph, front, entry, slot, head, candidate, odd):
                    continue
                if candidate.main >= rules.partners_from:
                    partner, _, scanned = best_partner(graph, opposite, head, candidate, odd, rules.threshold, True)
                    work += scanned
                    if partner < 0:
                        continue
                serve(graph, head, candidate, odd)
                candidate.rank = candidate.cost
                if rules.listing:
                    load_cost = front.carry[tail, slot] * arc.per_load
                    candidate.rank = candidate.loaded = front.loaded[tail, slot] + arc.unpriced + load_cost
                if rules.listing or not dominated(graph, rules, front, head, 0, gathered):
                    gathered += 1
                    if not rules.exact:
                        _narrow_beam(front, band, 2 * rules.width, cost)
                        highest = min(highest, front.cutting_cost[stop.side_opens >> band_shift])
    progress.work += work
    return gathered


@kernel(inline=True)
def _narrow_beam(front: Front, band: int, wanted: int, cost: float) -> None:
    """Keep a band's lowest costs in order. Once it has as many as wanted, no dearer label there or above is of use."""
    place, best_costs = min(front.in_band[band], wanted - 1), front.best_costs[band]
    while place > 0 and best_costs[place - 1] > cost:
        best_costs[place] = best_costs[place - 1]
        place -= 1
    best_costs[place] = cost
    front.in_band[band] += 1
    for above in range(band, len(front.cutting_cost) if front.in_band[band] >= wanted else 0):
        front.cutting_cost[above] = min(front.cutting_cost[above], best_costs[wanted - 1])


@kernel(inline=True)
def _settle(graph: Graph, rules: Rules, front: Front, vertex: int, gathered: int) -> bool:
    """Make labels of the batch, cheapest first. Return False if one of them is too deep for an exact pass."""
    progress, oldest = front.progress[0], front.filled[vertex]
    for band in range(len(front.in_band)):
        front.in_band[band] = 0
    for place in range(gathered):
        front.order[place] = place
    for place in range(gathered // 2 - 1, -1, -1):
        _sift(front, place, gathered)
    for left in range(gathered - 1, -1, -1):
        index, front.order[0] = front.order[0], front.order[left]
        _sift(front, 0, left)
        progress.work += LABEL_WORK
        candidate, slot = front.batch[index], front.filled[vertex]
        depth = front.trail[candidate.tail, candidate.slot].depth + 1
        band = candidate.side >> FULL_BITS - rules.band_bits
        if front.in_band[band] >= rules.width or (depth > rules.deepest and not rules.exact):
            continue
        if rules.listing:
            if not is_new_order(graph, rules, front, vertex, candidate):
                continue
        elif slot > oldest and dominated(graph, rules, front, vertex, oldest, index):
            continue
        front.cost[vertex, slot], front.loaded[vertex, slot] = candidate.cost, candidate.loaded
        front.main[vertex, slot], front.side[vertex, slot] = candidate.main, candidate.side
        front.memory[vertex, slot], front.carry[vertex, slot] = candidate.memory, candidate.carry
        if graph.wait_unit > 0:
            front.free_until[vertex, slot] = candidate.free_until
        if graph.limits.guards:
            front.amounts[vertex, slot] = candidate.amounts
        trail = front.trail[vertex, slot]
        trail.vertex, trail.slot, trail.depth = candidate.tail, candidate.slot, depth
        for word in range(front.odd.shape[2]):
            front.odd[vertex, slot, word] = front.batch_odd[index, word]
        before = front.cheapest[vertex, (slot - 1) // LANES] if slot else np.inf
        front.cheapest[vertex, slot // LANES] = min(before, candidate.cost)
        front.least[vertex, progress.step] = min(front.least[vertex, progress.step], candidate.cost)
        front.filled[vertex] = front.start[vertex, progress.step + 1] = slot + 1
        progress.reach = max(progress.reach, candidate.main + graph.vertices[vertex].longest_arc)
        if depth > rules.deepest:
            return False
        front.in_band[band] += 1
    return True


@kernel(inline=True)
def _sift(front: Front, place: int, size: int) -> None:
    """Move an entry of `order`, which is a heap of the batch by rank, down to where it belongs."""
    order, batch = front.order, front.batch
    moved = order[place]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and batch[order[child + 1]].rank < batch[order[child]].rank:
            child += 1
        if batch[order[child]].rank >= batch[moved].rank:
            break
        order[place], place = order[child], child
    order[place] = moved


@kernel(inline=True)
def _lower_ceiling(graph: Graph, rules: Rules, front: Front, vertex: int, step: int) -> None:
    """A label of a finished step with no memory or amount dominates all dearer ones with more of the side resource."""
    for slot in range(front.start[vertex, step], front.start[vertex, step + 1]):
        if (front.memory[vertex, slot] and rules.compare_stops) or (
            graph.limits.guards and front.amounts[vertex, slot]
        ):
            continue
        cost = front.loaded[vertex, slot] if rules.compare_stops else front.cost[vertex, slot]
        cost -= rules.tie
        if graph.wait_unit > 0:
            cost += graph.wait_unit * (closing_time(graph, vertex) - front.free_until[vertex, slot])
        bucket, side = 0, front.side[vertex, slot]
        if rules.compare_side:
            cost += front.carry[vertex, slot] * load_ahead(graph, front.main[vertex, slot], side)
            if side > graph.vertices[vertex].side_opens:
                bucket = ((side - 1) >> SIDE_SHIFT) + 1
        while bucket < front.ceiling.shape[1] and cost < front.ceiling[vertex, bucket]:
            front.ceiling[vertex, bucket] = cost
            bucket += 1
