"""From links and prices to the graphs that the kernels read."""

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from tdgvrp_core import SubsetRow, kernel
from tdgvrp_plugins.arrays import Floats, Ints, Words
from tdgvrp_plugins.breakpoints import shortest_paths
from tdgvrp_plugins.pricers.neighbourhoods import Neighbourhoods
from tdgvrp_plugins.pricers.points.amounts import NO_LIMITS
from tdgvrp_plugins.pricers.points.layout import (
    ARC,
    FULL,
    FULL_BITS,
    MOST_NEIGHBOURS,
    TALLY,
    VERTEX,
    Graph,
    Records,
    Shorts,
)
from tdgvrp_plugins.pricers.points.shape import Resource, Shape

FEWEST_STEP_BITS, MOST_STEP_BITS = 4, 8
STEP_BITS_PER_STOP = 1.5  # finer steps order the labels better, and each costs a look at every arc


class _Layout(NamedTuple):
    """Every link, by head and length, without prices."""

    first: Ints
    arcs: Records
    tallies: Records
    places: Ints  # by link: its arc's index in the prices
    vertices: Records


class Graphs:
    """Builds the graph of either direction for each request."""

    def __init__(self, shape: Shape, neighbourhoods: Neighbourhoods, load_is_main: bool) -> None:
        self._shape, self._neighbourhoods, self._load_is_main = shape, neighbourhoods, load_is_main
        self._main, self._side = (shape.load, shape.time) if load_is_main else (shape.time, shape.load)
        self._shortest = shortest_paths(shape.least_use(self._main), np.zeros(shape.tables.size))
        step_bits = np.log2(shape.stops_that_fit(self._main)) + STEP_BITS_PER_STOP
        self.shift = FULL_BITS - int(np.clip(step_bits, FEWEST_STEP_BITS, MOST_STEP_BITS))
        self._layouts: dict[tuple[bool, bool], _Layout] = {}
        self._memories: WeakKeyDictionary[SubsetRow, tuple[Ints, Ints]] = WeakKeyDictionary()
        self._rows: Sequence[tuple[SubsetRow, float]] | None = None
        size = shape.tables.size
        self._no_rows = np.zeros((size, 0), np.uint64), np.zeros((size * size, 0), np.uint64), np.zeros(0)
        self._remembered: Words | None = None

    def _remember(self) -> None:
        """Take on the neighbourhoods as they are now."""
        stops, self._remembered = self._neighbourhoods.lists(), self._neighbourhoods.words
        size, width = stops.shape
        self.neighbours = np.zeros((size, MOST_NEIGHBOURS), np.int32)
        self.neighbours[:, :width] = stops
        self._bits = np.zeros((size, size), np.uint32)
        np.put_along_axis(self._bits, stops, 1 << np.arange(width, dtype=np.uint32), axis=1)
        self._bits[:, 0] = 0
        self._last_chance: list[Shorts] = []
        for closes, shortest in ((self._main.closes, self._shortest), (FULL - self._main.opens, self._shortest.T)):
            latest = np.take_along_axis(closes - shortest, self.neighbours, axis=1)
            self._last_chance.append(latest.clip(-1, FULL).astype(np.int32))

    def build(
        self, prices: Floats, rows: Sequence[tuple[SubsetRow, float]], *, backward: bool, with_side: bool
    ) -> Graph:
        shape, size = self._shape, len(prices)
        if self._remembered is not self._neighbourhoods.words:
            self._remember()
        links = self._layout(backward, with_side)
        member, memory, penalties = self.subset_rows(rows) if rows else self._no_rows
        arcs, first = np.empty(len(links.arcs), ARC), np.zeros(size + 1, np.int64)
        remembered, onward = np.empty((len(arcs), member.shape[1]), np.uint64), np.zeros_like(member)
        tallies = np.empty(len(links.tallies), TALLY)
        _price_arcs(links, prices.ravel(), memory, first, arcs, tallies, remembered, onward)
        return Graph(
            first=first,
            arcs=arcs[: first[-1]],
            tallies=tallies,
            limits=shape.amounts.limits(backward, with_side) if shape.amounts else NO_LIMITS,
            vertices=links.vertices,
            neighbours=self.neighbours,
            bits=self._bits,
            last_chance=self._last_chance[backward],
            member=member,
            remembered=remembered,
            onward=onward,
            penalties=penalties,
            backward=backward,
            load_is_main=self._load_is_main,
            load_unit=shape.load_unit,
            wait_unit=shape.wait_unit,
            free_until=float(FULL) if backward else shape.last_start,
            shift=self.shift,
        )

    def _layout(self, backward: bool, with_side: bool) -> _Layout:
        if (backward, with_side) not in self._layouts:
            shape, size = self._shape, self._shape.tables.size
            tails, heads = (shape.heads, shape.tails) if backward else (shape.tails, shape.heads)
            order = np.lexsort([self._main.use, heads])
            tallies = np.zeros(0, TALLY)
            if shape.amounts:
                order = order[shape.amounts.usable[order]]
                tallies = shape.amounts.tallies(order, backward) if with_side else np.zeros(len(order), TALLY)
            arcs, vertices = np.zeros(len(order), ARC), np.zeros(size, VERTEX)
            arcs["tail"], arcs["unpriced"], arcs["per_load"] = tails[order], shape.cost[order], shape.per_load[order]
            for name, resource in (("main", self._main), ("side", self._side if with_side else self._side.unlimited())):
                arcs[name] = resource.use[order]
                arcs[f"{name}_opens"], arcs[f"{name}_closes"] = (
                    ends[order] for ends in _arrivals(shape, resource, backward)
                )
                vertices[f"{name}_opens"] = FULL - resource.closes if backward else resource.opens
                vertices[f"{name}_closes"] = FULL - resource.opens if backward else resource.closes
            arcs["kept"] = np.where(shape.reloads[order], 0, -1)
            vertices["demand"] = shape.demand
            np.maximum.at(vertices["longest_arc"], arcs["tail"], arcs["main"])
            first, places = (
                np.searchsorted(heads[order], np.arange(size + 1)),
                (shape.tails * size + shape.heads)[order],
            )
            self._layouts[backward, with_side] = _Layout(first, arcs, tallies, places, vertices)
        return self._layouts[backward, with_side]

    def subset_rows(self, rows: Sequence[tuple[SubsetRow, float]]) -> tuple[Words, Words, Floats]:
        """The rows of each vertex, those that remember across each arc, and their penalties."""
        if rows is not self._rows:
            size = self._shape.tables.size
            member = np.zeros((size, -(-len(rows) // 64)), np.uint64)
            memory = np.zeros((size * size, member.shape[1]), np.uint64)
            for index, (row, _) in enumerate(rows):
                if row not in self._memories:
                    self._memories[row] = np.array(row.stops, np.int64), np.flatnonzero(row.memory)
                _mark(*self._memories[row], index, member, memory)
            self._rows, self._packed = rows, (member, memory, np.array([pair[1] for pair in rows], np.float64))
        return self._packed


def _arrivals(shape: Shape, resource: Resource, backward: bool) -> tuple[Ints, Ints]:
    """By link: the amount up to which a label waits at its end, and the most with which it may get there."""
    if backward:
        return FULL - np.minimum(resource.last, resource.closes[shape.tails]), FULL - resource.first
    closes = resource.closes[shape.heads]
    opens = np.maximum(resource.first + resource.use, resource.opens[shape.heads])
    return np.minimum(opens, closes), np.minimum(resource.last + resource.use, closes)


@kernel
def _mark(stops: Ints, arcs: Ints, row: int, member: Words, memory: Words) -> None:
    """Set a subset row's bit at its stops and on the arcs that remember it."""
    word, bit = row >> 6, np.uint64(1) << np.uint64(row & 63)
    for stop in stops:
        member[stop, word] |= bit
    for arc in arcs:
        memory[arc, word] |= bit


@kernel
def _price_arcs(
    links: _Layout,
    prices: Floats,
    memory: Words,
    first: Ints,
    arcs: Records,
    tallies: Records,
    remembered: Words,
    onward: Words,
) -> None:
    """Fill in the last five with the links that may be used."""
    made = 0
    for head in range(len(onward)):
        for link in range(links.first[head], links.first[head + 1]):
            cost = links.arcs[link].unpriced + prices[links.places[link]]
            if cost < np.inf:
                arcs[made] = links.arcs[link]
                arcs[made].cost = cost
                if len(tallies):
                    tallies[made] = links.tallies[link]
                for word in range(memory.shape[1]):
                    remembered[made, word] = memory[links.places[link], word]
                    onward[arcs[made].tail, word] |= remembered[made, word]
                made += 1
        first[head + 1] = made
