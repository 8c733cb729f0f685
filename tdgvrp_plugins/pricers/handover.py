"""The forward point labels, as bounds on the first part of a route for the backward pass over segments."""

import numpy as np

from tdgvrp_core import ArcTables, PricingRequest
from tdgvrp_plugins.arrays import Floats, pack
from tdgvrp_plugins.pricers.points.labeller import Labeller
from tdgvrp_plugins.pricers.points.layout import FULL
from tdgvrp_plugins.pricers.segments.layout import COST, HIGH, LOAD, LOW, OFFSET, SLOPE
from tdgvrp_plugins.pricers.segments.workspace import FirstParts

LABEL_BYTES, LABEL_SECONDS = 400, 4e-7


def first_parts(labeller: Labeller, request: PricingRequest) -> FirstParts:
    """A point holds from its time on, since it may wait."""
    tables, front, graphs = request.tables, labeller.forward.front, labeller.graphs
    vertices = np.repeat(np.arange(1, tables.size), front.filled[1:])
    own = vertices, np.arange(len(vertices)) - np.searchsorted(vertices, vertices)
    request.control.reserve(len(vertices) * (LABEL_BYTES + tables.size + 10 * len(request.penalties)))
    time, load = (front.side[own], front.main[own]) if labeller.load_is_main else (front.main[own], front.side[own])
    numbers = np.zeros((len(vertices), 6))
    numbers[:, HIGH] = tables.latest[vertices]
    numbers[:, LOW] = _clock(tables, time).clip(tables.earliest[vertices], numbers[:, HIGH])
    numbers[:, LOAD] = load * (labeller.shape.room / FULL) + tables.demand[vertices] * labeller.side_binds
    numbers[:, OFFSET] = front.carry[own]
    remembered = np.zeros((len(vertices), tables.size), np.bool_)
    labels, bits = np.nonzero(
        np.unpackbits(front.memory[own].astype("<u4").view(np.uint8).reshape(-1, 4), 1, bitorder="little")
    )
    remembered[labels, graphs.neighbours[vertices[labels], bits]] = True
    # A segment's parities and cost leave out the visit to its own vertex, so that is undone.
    member, _, penalties = graphs.subset_rows(request.penalties)
    odd = front.odd[own] ^ member[vertices]
    paid = np.unpackbits((odd & member[vertices]).astype("<u8").view(np.uint8), 1, len(penalties), "little")
    numbers[:, COST] = front.cost[own] - paid @ penalties
    request.control.checkpoint(LABEL_SECONDS * len(vertices))
    parts = FirstParts(vertices, numbers, np.hstack([pack(remembered), odd]))
    return _with_waits(parts, _clock(tables, front.free_until[own]), tables.wait_cost) if tables.wait_cost else parts


def _clock(tables: ArcTables, amounts: Floats) -> Floats:
    times: Floats = tables.earliest[0] + amounts * ((tables.latest[0] - tables.earliest[0]) / FULL)
    return times


def _with_waits(parts: FirstParts, free_until: Floats, wait_cost: float) -> FirstParts:
    """End each segment where waiting begins, and add one that rises from there."""
    free_until = free_until.clip(parts.numbers[:, LOW], parts.numbers[:, HIGH])
    waits = free_until < parts.numbers[:, HIGH]
    rising = parts.numbers[waits]
    rising[:, LOW], rising[:, SLOPE] = free_until[waits], wait_cost
    rising[:, COST] += wait_cost * (rising[:, HIGH] - rising[:, LOW])
    parts.numbers[:, HIGH] = free_until
    rows = np.concatenate([np.arange(len(waits)), np.flatnonzero(waits)])
    return FirstParts(parts.vertices[rows], np.vstack([parts.numbers, rising]), parts.bits[rows])
