"""Best-first branch-and-bound. It knows only nodes, their bounds and their children."""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence

from tdgvrp_core.engine.search.node import Node


class Tree:
    """The nodes that are still open, and the bound that they and the closed ones prove."""

    def __init__(self, root: Node) -> None:
        self._order = itertools.count()
        self._open = [(root.estimate, next(self._order), root)]
        self._current: Node | None = None
        self._conceded = math.inf
        self._open_bound = root.bound
        self.explored = 0

    def search(self, explore: Callable[[Node], Sequence[Node]], cutoff: Callable[[], float]) -> None:
        """Explore until no node is open. An exception leaves `bound` valid."""
        while self._open:
            node = self._current = heapq.heappop(self._open)[-1]
            self._open_bound = min((other.bound for *_, other in self._open), default=math.inf)
            children: Sequence[Node] = ()
            if node.estimate < cutoff():
                self.explored += 1
                children = explore(node)
            if not children:
                self.concede(node.bound)
            for child in children:
                heapq.heappush(self._open, (child.estimate, next(self._order), child))
        self._current = None

    def concede(self, bound: float) -> None:
        """Record that plans were given up which cost at least this."""
        self._conceded = min(self._conceded, bound)

    @property
    def bound(self) -> float:
        """No plan costs less."""
        return min(self._conceded, self._open_bound, math.inf if self._current is None else self._current.bound)
