"""The cheapest legal path between every two places, by whatever its edges and corners cost."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.travel.roads.graph import ENTRY, Graph
from tdgvrp_plugins.travel.roads.search import KM, MEASURES, Measures, States, Tree, add_up, grow
from tdgvrp_plugins.travel.roads.tags.access import Access
from tdgvrp_plugins.travel.roads.tags.highways import HIGHWAYS

# These steer the choice of the quickest path, and are not part of its time.
HOURS_PER_KM = 5 / 3600  # a longer way has to save this much, since it burns more
# Where no speed is signed, the kind of road is all that is known of it. Drivers then keep to the through roads.
RELUCTANCE = {"trunk": 0.85, "primary": 0.8, "secondary": 0.85, "tertiary": 0.9, "unclassified": 1.2}


class Weights(NamedTuple):
    """In hours of driving, or what is as dear, since the graph's penalties are."""

    edges: Floats
    corner: float  # for a right angle


class Paths:
    """`places` are points of the graph's streets, or -1 for those that no road reaches."""

    def __init__(self, graph: Graph, weights: Weights, places: Ints) -> None:
        self._graph = graph
        self._points = np.unique(places[places >= 0])  # by spot
        spot_at = np.full(len(graph.streets.points) + 1, -1)
        spot_at[self._points] = np.arange(len(self._points))
        self._spots = spot_at[places]
        self._states = states_of(graph, weights, spot_at[graph.edges.heads[graph.turns.edges]])
        self.edges = lru_cache(1)(self._edges)

    @property
    def inputs(self) -> list[np.ndarray]:
        """All that decides which paths these are."""
        return [*self._states, self._spots, *map(self._starts, range(len(self._points)))]

    def totals(self, origin: int, measures: Measures, groups: int) -> Floats:
        """By destination, group and measure. Where there is no path, the first group has infinite km."""
        start = self._spots[origin]
        totals = np.zeros((len(self._points) + 1, groups, MEASURES + measures.others.shape[1]))
        totals[:, 0, KM] = np.inf
        if start >= 0:
            grow(self._states, self._starts(start), -1, tree := new_tree(self._states, len(self._points)))
            totals[np.flatnonzero(tree.arrivals >= 0), 0, KM] = 0.0
            add_up(measures, tree, totals)
            totals[start] = 0.0
        by_place: Floats = totals[self._spots]
        by_place[origin] = 0.0
        return by_place

    def points(self, origin: int, destination: int) -> Ints:
        """Those that the path passes, without the ones that were added for other places."""
        if not (edges := self.edges(origin, destination)):
            return np.zeros(0, np.int64)
        streets, ends = self._graph.streets, self._points[self._spots[[origin, destination]]]
        passed = streets.ends.ravel()[np.concatenate(list(map(self._graph.steps_of, edges)))][1:]
        return np.array([ends[0], *passed[passed < len(streets.node_ids)], ends[1]])

    def _edges(self, origin: int, destination: int) -> list[int]:
        """Keeping every tree would take too much memory, so this searches again as far as it must."""
        start, goal = int(self._spots[origin]), int(self._spots[destination])
        if start == goal or min(start, goal) < 0:
            return []
        tree, edges = new_tree(self._states, len(self._points)), []
        grow(self._states, self._starts(start), goal, tree)
        state = tree.arrivals[goal]
        while state >= 0:
            edges.append(int(self._graph.turns.edges[state]))
            state = tree.previous[state]
        return edges[::-1]

    def _starts(self, spot: int) -> Ints:
        return np.array(self._graph.exits(self._points[spot]), np.int64)


def quickest_weights(graph: Graph, hours: Floats, corner_hours: float) -> Weights:
    """`hours` are by edge."""
    ways = graph.edges.ways
    by_kind = np.array([RELUCTANCE.get(kind, 1.0) for kind in HIGHWAYS])[graph.streets.way_highways[ways]]
    reluctance = np.where(graph.permissions.limits_kmh[ways].any(axis=1), 1.0, by_kind)
    return Weights(hours * reluctance + HOURS_PER_KM * graph.edges.km, corner_hours)


def states_of(graph: Graph, weights: Weights, spots: Ints) -> States:
    """`spots` is by state."""
    turns, costs = graph.turns, weights.edges[graph.turns.edges]
    # A place at a junction must not start down a private road for nothing.
    is_last_resort = graph.edges.access[turns.edges] == Access.LAST_RESORT
    return States(
        first=turns.first,
        targets=turns.targets,
        costs=turns.penalties + weights.corner * turns.corners + costs[turns.targets],
        own_costs=costs + ENTRY[Access.LAST_RESORT] * is_last_resort,
        spots=spots,
        is_forced=(np.bincount(turns.targets, minlength=len(spots)) == 1) & (spots < 0),
    )


def measures_of(graph: Graph, groups: Ints, others: Floats) -> Measures:
    """From arrays by edge."""
    edges = graph.turns.edges
    return Measures(groups[edges], graph.edges.km[edges], np.ascontiguousarray(others[edges]), graph.turns.corners)


def new_tree(states: States, spots: int) -> Tree:
    count, room = len(states.spots), len(states.targets) + len(states.spots) + 1
    return Tree(
        costs=np.empty(count),
        previous=np.empty(count, np.int64),
        turns=np.empty(count, np.int64),
        arrivals=np.empty(spots, np.int64),
        heap_costs=np.empty(room),
        heap_states=np.empty(room, np.int64),
        settled=np.empty(count, np.int64),
    )


def compile_kernels() -> None:
    whole, real = np.zeros(0, np.int64), np.zeros(0)
    states = States(whole, whole, real, real, whole, np.zeros(0, np.bool_))
    grow(states, whole, -1, new_tree(states, 0))
    add_up(Measures(whole, real, np.zeros((0, 0)), real), new_tree(states, 0), np.zeros((0, 0, 0)))
