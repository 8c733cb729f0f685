"""The labelling loop: a sweep from the end of the day to its start."""

import numpy as np
from numpy.typing import NDArray

from tdgvrp_core import ArcTables, kernel
from tdgvrp_plugins.arrays import Ints
from tdgvrp_plugins.pricers.segments.completion import has_partner
from tdgvrp_plugins.pricers.segments.dominance import join_front, slot_of, survives_front, survives_reorderings
from tdgvrp_plugins.pricers.segments.extension import extend
from tdgvrp_plugins.pricers.segments.labels import dequeue, enqueue, enqueue_part, queue_bucket, release
from tdgvrp_plugins.pricers.segments.layout import (
    BUCKET,
    CULPRIT,
    DEPTH,
    DONE,
    ENDLESS_CYCLE,
    FRONT_FULL,
    HIGH,
    LABELS_FULL,
    LOW,
    NEXT,
    PARENT,
    PAUSED,
    SETTLED,
    SETTLED_COUNT,
    SLOPE,
    STATE,
    STEPS,
    USED,
    VERTEX,
    Completion,
    Job,
    Store,
)


@kernel
def sweep(tables: ArcTables, job: Job, store: Store, rest: Completion, steps: int) -> int:
    """Settle labels until none is left, the step counter reaches `steps`, or the caller must act. Changes `store`."""
    size, numbers, links = len(job.demand), store.numbers, store.links
    while store.counters[STEPS] < steps:
        if store.counters[USED] + len(store.pieces) * size + 2 >= len(numbers):
            return LABELS_FULL
        label = dequeue(store)
        if label < 0:
            return DONE
        vertex = links[label, VERTEX]
        following = links[links[label, PARENT], VERTEX]
        # A dominated label still needs its arc, so an arc in doubt is settled by the partner test alone.
        in_doubt = job.mark_arcs and vertex > 0 and not store.used_arcs[vertex, following]
        if in_doubt:
            alive = True
        elif job.enumerating:
            alive = survives_reorderings(tables, job, store, label)
        else:
            alive = survives_front(tables, job, store, label)
        if alive and queue_bucket(tables, numbers[label, HIGH]) > store.counters[BUCKET]:
            enqueue(tables, store, label)  # by the time it is due, more rivals will have settled
            continue
        if not alive or (vertex > 0 and len(rest.first) > 0 and not has_partner(tables, job, store, rest, label)):
            release(store, label)
            continue
        if in_doubt:
            store.used_arcs[vertex, following] = True
            enqueue(tables, store, label)
            continue
        if links[label, DEPTH] > 2 * size:
            store.counters[CULPRIT] = label
            return ENDLESS_CYCLE
        links[label, STATE] = SETTLED
        store.counters[SETTLED_COUNT] += 1
        if job.enumerating:
            slot = slot_of(job, store, label)
            links[label, NEXT], store.slots[slot] = store.slots[slot], label
        else:
            join_front(tables, job, store, label)
        opens = tables.earliest[vertex]
        if job.linger and vertex > 0 and numbers[label, LOW] > opens and numbers[label, SLOPE] > -tables.wait_cost:
            enqueue_part(tables, store, label, opens, numbers[label, LOW], -tables.wait_cost)
        extend(tables, job, store, rest, label)
        if store.front_size[vertex] == store.front_label.shape[1]:
            return FRONT_FULL
    return PAUSED


@kernel
def trace(links: NDArray[np.int32], labels: Ints, stops: Ints) -> None:
    """Write the stops of each label's path into a row of `stops`, which holds zeros."""
    for row in range(len(labels)):
        label, count = labels[row], 0
        while label > 0:
            if links[label, VERTEX]:
                stops[row, count] = links[label, VERTEX]
                count += 1
            label = links[label, PARENT]
