"""Memory for the sweep: setting it up, growing it, and reading labels out of it."""

from typing import NamedTuple

import numpy as np

from tdgvrp_core import Control
from tdgvrp_plugins.arrays import Floats, Ints, Words
from tdgvrp_plugins.pricers.segments import layout
from tdgvrp_plugins.pricers.segments.completion import fill_completion
from tdgvrp_plugins.pricers.segments.direction import Direction
from tdgvrp_plugins.pricers.segments.layout import COST, HIGH, LOW, SLOPE, Completion, Job, Store
from tdgvrp_plugins.pricers.segments.sweep import sweep, trace

STEP_SECONDS = 3e-9  # the nominal work of one counted step
SLICE_STEPS = 8_000_000
LABEL_FIELDS = ("numbers", "links", "bits", "heap", "heap_costs")
FRONT_FIELDS = ("front_label", "front_cost", "front_load", "front_stops")


class FirstParts(NamedTuple):
    """Labels that bound the rest of a route. Their OFFSET is what they pay for each unit of load beyond them."""

    vertices: Ints
    numbers: Floats
    bits: Words


class Workspace:
    """Runs one pass at a time, and keeps its arrays for the next."""

    def __init__(self, size: int) -> None:
        labels, front = 1 << 14, 128
        self.store = Store(
            numbers=np.empty((labels, 6)),
            links=np.empty((labels, 5), np.int32),
            bits=np.empty((labels, 1), np.uint64),
            heap=np.empty(labels, np.int64),
            heap_costs=np.empty(labels),
            queue=np.empty(layout.QUEUE_BUCKETS, np.int64),
            slots=np.empty(1, np.int64),
            front_size=np.empty(size, np.int64),
            front_swept=np.empty(size, np.int64),
            front_label=np.empty((size, front), np.int64),
            front_cost=np.empty((size, front)),
            front_load=np.empty((size, front)),
            front_stops=np.empty((size, front), np.uint64),
            beam=np.empty((size, layout.WINDOW_BUCKETS)),
            sieve=np.empty((0, 0, 0)),
            used_arcs=np.empty((size, size), np.bool_),
            row=np.empty(1, np.uint64),
            pieces=np.empty((0, 4)),
            counters=np.zeros(8, np.int64),
            costs=np.empty(2),
        )

    @property
    def work(self) -> float:
        """Of the last pass, in nominal seconds."""
        return float(self.store.counters[layout.STEPS]) * STEP_SECONDS

    @property
    def best(self) -> float:
        """The least reduced cost found, or the threshold if nothing was below it."""
        return float(self.store.costs[layout.BEST])

    def run(
        self, direction: Direction, job: Job, rest: Completion, threshold: float, control: Control, max_work: float
    ) -> int:
        """Return DONE, ENDLESS_CYCLE, or PAUSED if the pass would take more than `max_work`."""
        self._reset(direction, job, threshold)
        counters, last_step = self.store.counters, max_work / STEP_SECONDS
        while True:
            before = int(counters[layout.STEPS])
            status = sweep(direction.tables, job, self.store, rest, int(min(before + SLICE_STEPS, last_step + 1)))
            control.checkpoint(float(counters[layout.STEPS] - before) * STEP_SECONDS)
            if status == layout.LABELS_FULL:
                self._grow(LABEL_FIELDS, 0, control)
            elif status == layout.FRONT_FULL:
                self._grow(FRONT_FIELDS, 1, control)
            elif status != layout.PAUSED or counters[layout.STEPS] >= last_step:
                return status

    def labels(self, state: int) -> Ints:
        return np.flatnonzero(self.store.links[: self.store.counters[layout.USED], layout.STATE] == state)

    def paths(self, labels: Ints) -> list[tuple[int, ...]]:
        depths = self.store.links[labels, layout.DEPTH]
        stops = np.zeros((len(labels), depths.max(initial=0)), np.int64)
        trace(self.store.links, labels, stops)
        return [tuple(row[:depth]) for row, depth in zip(stops.tolist(), depths.tolist(), strict=True)]

    def best_routes(self, count: int) -> list[tuple[int, ...]]:
        finished = self.labels(layout.FINISHED)
        best = finished[np.argsort(self.store.numbers[finished, COST], kind="stable")[: 4 * count]]
        return list(dict.fromkeys(self.paths(best)))[:count]  # several segments may share a path

    def first_parts(self, opposite: Direction, words: int, control: Control) -> FirstParts:
        """The settled labels, as a pass in the opposite direction sees them, whose labels have this many words."""
        store, tables = self.store, opposite.tables
        labels = self.labels(layout.SETTLED)[1:]  # without the depot's
        control.reserve(len(labels) * (300 + 24 * words + 8 * layout.PARTNER_BUCKETS))
        old, vertices = store.numbers[labels], store.links[labels, layout.VERTEX].astype(np.int64)
        numbers = old.copy()
        numbers[:, LOW], numbers[:, HIGH] = -old[:, [HIGH, LOW]].T - tables.service[vertices]
        numbers[:, COST], numbers[:, SLOPE] = _cost_at_low(old), -old[:, SLOPE]
        numbers[:, layout.OFFSET] = opposite.carry[vertices]
        bits = np.zeros((len(labels), words), np.uint64)
        bits[:, : store.bits.shape[1]] = store.bits[labels, :words]
        return FirstParts(vertices, numbers, bits)

    def _reset(self, direction: Direction, job: Job, threshold: float) -> None:
        words = job.ng.shape[1] + job.member.shape[1]
        store = self.store._replace(
            sieve=np.full((len(job.demand) * job.sieve, 1 << job.neighbours.shape[1], layout.SIEVE_BUCKETS), np.inf),
            row=np.empty(words, np.uint64),
            pieces=np.empty((direction.most_pieces, 4)),
            slots=np.full(1 << 19 if job.enumerating else 1, -1, np.int64),
        )
        if store.bits.shape[1] != words:
            store = store._replace(bits=np.empty((len(store.bits), words), np.uint64))
        store.queue.fill(-1)
        store.front_size.fill(0)
        store.front_swept.fill(0)
        store.beam.fill(np.inf)
        store.used_arcs.fill(False)
        store.counters.fill(0)
        store.counters[[layout.USED, layout.FREE]] = 1, -1
        store.costs.fill(threshold)
        # Label 0 is the depot at the end of the route, and its own parent.
        store.numbers[0] = direction.tables.earliest[0], direction.tables.latest[0], 0, direction.depot_slope, 0, 0
        store.links[0], store.bits[0], store.queue[0] = (0, 0, -1, 0, layout.PENDING), 0, 0
        self.store = store

    def _grow(self, fields: tuple[str, ...], axis: int, control: Control) -> None:
        control.reserve(2 * sum(getattr(self.store, field).nbytes for field in fields))
        for field in fields:
            old = getattr(self.store, field)
            new = np.empty(
                [2 * extent if index == axis else extent for index, extent in enumerate(old.shape)], old.dtype
            )
            new[tuple(map(slice, old.shape))] = old
            self.store = self.store._replace(**{field: new})
            control.checkpoint()


def completion(parts: FirstParts, direction: Direction, control: Control, partners: bool = True) -> Completion:
    """The bounds that these labels give a pass in this direction."""
    tables, order = direction.tables, np.argsort(np.minimum(_cost_at_low(parts.numbers), parts.numbers[:, COST]))
    vertices = parts.vertices[order]
    control.checkpoint(2e-7 * len(order))
    rest = no_completion(direction, np.inf)
    rest = rest._replace(numbers=parts.numbers[order], bits=parts.bits[order], carry=direction.carry)
    counts = np.zeros(tables.size * layout.PARTNER_BUCKETS * partners, np.int64)
    fill_completion(tables, vertices, rest, counts)
    if partners:
        first = np.concatenate([[0], np.cumsum(counts)])
        rest = rest._replace(first=first, partner=np.empty(first[-1], np.int64), partner_cost=np.empty(first[-1]))
        fill_completion(tables, vertices, rest, first[:-1].copy())
    np.minimum.accumulate(rest.least, axis=1, out=rest.least_up_to)
    return rest


def _cost_at_low(numbers: Floats) -> Floats:
    return numbers[:, COST] + numbers[:, SLOPE] * (numbers[:, LOW] - numbers[:, HIGH])


def no_completion(direction: Direction, least: float = -np.inf) -> Completion:
    """Bounds that say nothing, except that a route which has reached the depot costs no more."""
    size = direction.tables.size
    table: Floats = np.full((size, layout.WINDOW_BUCKETS), least)
    table[0] = 0.0
    nothing = np.empty(0, np.int64)
    numbers, bits = np.empty((0, 6)), np.empty((0, 1), np.uint64)
    return Completion(table, table.copy(), np.zeros(size), nothing, nothing, np.empty(0), numbers, bits)
