"""The quickest legal path between every two places."""

from collections.abc import Callable

import numpy as np

from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.travel.congestion import CLASSES
from tdgvrp_plugins.travel.roads.graph import Graph
from tdgvrp_plugins.travel.roads.search import KM, States, Tree, add_up, grow
from tdgvrp_plugins.travel.roads.tags.highways import HIGHWAYS

# These steer the choice of a path, and are not part of its time.
HOURS_PER_KM = 5 / 3600  # a longer way has to save this much, since it burns more
# Where no speed is signed, the kind of road is all that is known of it. Drivers then keep to the through roads.
RELUCTANCE = {"trunk": 0.85, "primary": 0.8, "secondary": 0.85, "tertiary": 0.9, "unclassified": 1.2}


class Paths:
    """`speeds` is by rule and direction. `places` are points of the streets, or -1 for those that no road reaches.

    The points from `first_added` on were added for the places, and are not on the map.
    """

    def __init__(self, graph: Graph, speeds: Floats, places: Ints, first_added: int) -> None:
        edges, turns = graph.edges, graph.turns
        self._graph, self._first_added = graph, first_added
        self._points = np.unique(places[places >= 0])  # by spot
        spot_at = np.full(len(graph.streets.points) + 1, -1)
        spot_at[self._points] = np.arange(len(self._points))
        self._spots = spot_at[places]
        hours = (edges.km / speeds[edges.rules, edges.firsts & 1])[turns.edges]
        classes, km = graph.streets.classes()[edges.rules[turns.edges]], edges.km[turns.edges]
        rules = graph.streets.rules
        by_kind = np.array([RELUCTANCE.get(kind, 1.0) for kind in HIGHWAYS])[rules["highway"]]
        reluctance = np.where(rules["limit_kmh"][:, 0].any(axis=1), 1.0, by_kind)
        costs = hours * reluctance[edges.rules[turns.edges]] + HOURS_PER_KM * km
        spots = spot_at[edges.heads[turns.edges]]
        self._states = States(
            first=turns.first,
            targets=turns.targets,
            costs=turns.penalties + costs[turns.targets],
            own_costs=costs,
            spots=spots,
            is_forced=(np.bincount(turns.targets, minlength=len(spots)) == 1) & (spots < 0),
            classes=classes,
            km=km,
            hours=hours,
        )

    def totals(self, advance: Callable[[float], None]) -> Floats:
        """By origin, destination, class and measure. Where there is no path, the first class has infinite km."""
        count = len(self._points)
        totals, tree = np.zeros((count + 1, count + 1, len(CLASSES), 3)), new_tree(self._states, count)
        totals[-1, :, 0, KM] = totals[:, -1, 0, KM] = np.inf
        for origin in range(count):
            advance(origin / count)
            grow(self._states, self._starts(origin), -1, tree)
            add_up(self._states, tree, totals[origin])
            totals[origin, np.flatnonzero(tree.arrivals < 0), 0, KM] = np.inf
            totals[origin, origin] = 0.0
        by_place: Floats = totals[np.ix_(self._spots, self._spots)]
        return by_place

    def geometry(self, origin: int, destination: int) -> Floats:
        """Keeping every tree would take too much memory, so this searches again as far as it must."""
        start, goal = int(self._spots[origin]), int(self._spots[destination])
        if start == goal or min(start, goal) < 0:
            return np.empty((0, 2))
        tree, edges, streets = new_tree(self._states, len(self._points)), self._graph.edges, self._graph.streets
        grow(self._states, self._starts(start), goal, tree)
        state, pieces = tree.arrivals[goal], list[Ints]()
        while state >= 0:
            edge = self._graph.turns.edges[state]
            stride = -2 if edges.firsts[edge] & 1 else 2
            pieces.append(np.arange(edges.firsts[edge], edges.lasts[edge] + stride, stride))
            state = tree.previous[state]
        if not pieces:
            return np.empty((0, 2))
        passed = streets.ends.ravel()[np.concatenate(pieces[::-1])][1:]
        return streets.points[[self._points[start], *passed[passed < self._first_added], self._points[goal]]].round(6)

    def _starts(self, spot: int) -> Ints:
        return np.array(self._graph.exits(self._points[spot]), np.int64)


def new_tree(states: States, spots: int) -> Tree:
    count, room = len(states.km), len(states.targets) + len(states.km) + 1
    return Tree(
        np.empty(count),
        np.empty(count, np.int64),
        np.empty(spots, np.int64),
        np.empty(room),
        np.empty(room, np.int64),
        np.empty(count, np.int64),
    )


def compile_kernels() -> None:
    whole, real = np.zeros(0, np.int64), np.zeros(0)
    states = States(whole, whole, real, real, whole, np.zeros(0, np.bool_), whole, real, real)
    grow(states, whole, -1, new_tree(states, 0))
    add_up(states, new_tree(states, 0), np.zeros((0, 0, 0)))
