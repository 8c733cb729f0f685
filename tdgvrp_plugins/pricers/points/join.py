"""Kernels that join a forward front to a backward one, over an arc."""

from tdgvrp_core import kernel
from tdgvrp_plugins.arrays import Bools, Ints
from tdgvrp_plugins.pricers.points.layout import FULL, Front, Graph, Records
from tdgvrp_plugins.pricers.points.moves import arrive
from tdgvrp_plugins.pricers.points.pull import CANDIDATE_WORK
from tdgvrp_plugins.pricers.points.scans import best_partner, least_partner


@kernel
def join(
    graph: Graph, front: Front, opposite: Front, middle: int, ballast: int, joints: Records, used: Bools, work: int
) -> bool:
    """Join the labels whose next stop is past the middle. Return False to be called again once `work` is reached.

    Each vertex's row of `joints` starts out at the threshold, and ends with its cheapest routes. Given `used`, only
    mark the arcs that have a route. Routes must leave room for the `ballast`, in the unit of the load resource.
    """
    progress, marking = front.progress[0], len(used) > 0
    candidate, odd = front.batch[0], front.batch_odd[0]
    for head in range(progress.visit, len(front.filled)):
        progress.visit = head
        if progress.work >= work:
            return False
        kept = joints[head]
        for entry in range(graph.first[head], graph.first[head + 1]):
            arc = graph.arcs[entry]
            tail, bit = arc.tail, graph.bits[arc.tail, head]
            low = 0 if head == 0 or arc.main_opens > middle else middle + 1
            slot = front.start[tail, max(low - arc.main, 0) >> graph.shift]
            while slot < front.filled[tail] and not (marking and used[entry]):
                step = front.main[tail, slot] >> graph.shift
                if (step << graph.shift) + arc.main > arc.main_closes:
                    break
                soonest, end = max((step << graph.shift) + arc.main, arc.main_opens), front.start[tail, step + 1]
                limit = kept[-1].cost
                highest = limit - least_partner(graph, opposite, head, soonest) - arc.cost
                progress.work += 2
                for label in range(slot, end if front.least[tail, step] < highest else slot):
                    progress.work += 1
                    if front.cost[tail, label] >= highest or front.memory[tail, label] & bit:
                        continue
                    if not low <= front.main[tail, label] + arc.main <= arc.main_closes:
                        continue
                    if (front.side[tail, label] & arc.kept) + arc.side > arc.side_closes:
                        continue
                    if not arrive(graph, front, entry, label, head, candidate, odd):
                        continue
                    if graph.load_is_main:
                        candidate.main += ballast
                    else:
                        candidate.side += ballast
                    if max(candidate.main, candidate.side) > FULL:
                        continue
                    partner, cost, scanned = best_partner(graph, opposite, head, candidate, odd, limit, marking)
                    progress.work += CANDIDATE_WORK + scanned
                    if partner >= 0 and marking:
                        used[entry] = True
                        break
                    if partner >= 0:
                        _keep(kept, cost, tail, label, partner)
                        limit = kept[-1].cost
                slot = end
    return True


@kernel(inline=True)
def _keep(kept: Records, cost: float, tail: int, slot: int, partner: int) -> None:
    place = len(kept) - 1
    while place > 0 and kept[place - 1].cost > cost:
        kept[place] = kept[place - 1]
        place -= 1
    kept[place].cost, kept[place].tail, kept[place].slot, kept[place].partner = cost, tail, slot, partner


@kernel
def trace(trail: Records, vertices: Ints, slots: Ints, stops: Ints) -> None:
    """Write the path of each label into a row of `stops`, from the label back to its depot."""
    for row in range(len(vertices)):
        vertex, slot = vertices[row], slots[row]
        for place in range(trail[vertex, slot].depth):
            stops[row, place] = vertex
            vertex, slot = trail[vertex, slot].vertex, trail[vertex, slot].slot
