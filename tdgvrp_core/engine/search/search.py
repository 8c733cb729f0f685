"""The exact search over one problem: the bounders, the root, and the tree that threads share."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from tdgvrp_core.engine.limits import Limits
from tdgvrp_core.engine.search.bounding import Bounding
from tdgvrp_core.engine.search.chores import Chores
from tdgvrp_core.engine.search.explore import Explorer, Shared
from tdgvrp_core.engine.search.incumbent import Incumbent
from tdgvrp_core.engine.search.node import Node, Start
from tdgvrp_core.engine.search.primal import Primal
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.engine.search.tree import Tree
from tdgvrp_core.engine.tables.extremes import cost_floor
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.interfaces.bounds import Estimate
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Route

# The work that a bounder gets for each second of the tree's: while it has the better bound, and while it has not.
LEADING_SHARE, TRAILING_SHARE = 0.7, 0.2
# The first stride, as a share of the cost per stop. Long routes need more columns for each move, and so a shorter one.
STRIDE_TIMES_LENGTH, LONGEST_FIRST_STRIDE = 30.0, 3.0


class _BoundReachedError(BaseException):
    """A bounder has ended the search. Like `Stopped`, it passes through a plugin's `except Exception`."""


class Search:
    """`run` it in the solving thread. Any other thread may call `advance` at any time."""

    def __init__(
        self, problem: Problem, toolkit: Toolkit, primal: Primal, limits: Limits, incumbent: Incumbent, floor: float
    ) -> None:
        floor = max(floor, cost_floor(problem))
        self._problem, self._toolkit, self._primal, self._limits = problem, toolkit, primal, limits
        self._incumbent, self._simple_floor = incumbent, floor
        self._bounding = Bounding(problem, toolkit, incumbent, limits, floor)
        # With the user's own pricer or branching rule, bounders give a bound and a start, but close nothing.
        # Own cuts also take the place of the method's bounders' cuts.
        self._bounders_cut = toolkit.has_own("bounds") or not toolkit.has_own("cuts")
        self._bounders_close = self._bounders_cut and not (toolkit.has_own("pricer") or toolkit.has_own("branching"))
        self._explorers: dict[Primal, Explorer] = {}
        self._root: Node | None = None
        self._bounding_credit = 0.0
        self._chores = Chores()
        # A pricer of the user's own may expect all its calls in one thread.
        self._shares_pricing = toolkit.settings.threads > 1 and not toolkit.has_own("pricer")
        self.tree = Tree()
        self.root_seconds: float | None = None

    def run(self) -> None:
        estimate, relaxed = self._bounding.lead(self._bounders_close), self._bounding.relaxed()
        plan_cost = self._incumbent.cost if self._incumbent.plan else self._incumbent.ceiling / 500
        self._shared = Shared(
            problem=self._problem,
            relaxed=relaxed,
            toolkit=self._toolkit,
            tree=self.tree,
            incumbent=self._incumbent,
            typical_cost=max(estimate.bound, plan_cost / 2, tolerances.NEAR_ZERO),
            cycles=[],
            chores=self._chores if self._shares_pricing else None,
        )
        root = self._first_node(estimate)
        self.tree.add([root])
        self._root = root
        with suppress(_BoundReachedError):
            self._explore_next(self._primal, self._limits)
            self.root_seconds = self._limits.seconds()
            while not self.tree.finished:
                if not self.advance(self._primal, self._limits):
                    self._primal.pass_time()
        self.root_seconds = self.root_seconds or self._limits.seconds()

    def advance(self, primal: Primal, limits: Limits) -> bool:
        """Take a chore, explore a node, or let a bounder go on. Say whether there was anything to do."""
        if self._root is None:
            return False
        if primal is not self._primal and self._chores.take_one(limits):
            return True
        explored = self.root_seconds is not None and self._explore_next(primal, limits)
        return explored or self._bounding.advance(limits)

    def keep_pace(self, work: float) -> None:
        """At each checkpoint of the solving thread, give the bounders their share, if there is no other thread."""
        if self._root is None or not self._bounders_close:
            return
        if self._bounding.is_drawn_under(self._limits):
            self._bounding_credit -= work
            return
        if work and self._toolkit.settings.threads == 1:
            leading = self._bounding.floor >= self.tree.bound
            share = (LEADING_SHARE if leading else TRAILING_SHARE) * self._bounding.promise
            self._bounding_credit = min(self._bounding_credit, 0.0) + share * work
            while self._bounding_credit > 0 and self._bounding.advance(self._limits):
                pass
        if self._bounding.floor >= self._incumbent.cutoff:
            raise _BoundReachedError

    @property
    def bound(self) -> float:
        """No plan costs less."""
        return max(self._bounding.floor, -math.inf if self._root is None else self.tree.bound)

    @property
    def root_bound(self) -> float | None:
        return None if self._root is None or self.root_seconds is None else self._root.bound

    @property
    def statistics(self) -> Counter[str]:
        total = Counter(later_estimates=self._bounding.later_estimates)
        return (
            sum((Counter(dict(explorer.statistics)) for explorer in list(self._explorers.values())), total) + Counter()
        )

    def _explore_next(self, primal: Primal, limits: Limits) -> bool:
        def explore(node: Node) -> Sequence[Node]:
            if primal not in self._explorers:
                self._explorers[primal] = Explorer(self._shared, primal, limits)
            if primal is not self._primal:
                self._explorers[primal].statistics["nodes_in_other_threads"] += 1
            return self._explorers[primal].explore(node)

        return self.tree.explore_next(explore, self._incumbent.cutoff)

    def _first_node(self, estimate: Estimate) -> Node:
        problem, relaxed, cutoff = self._problem, self._shared.relaxed, self._incumbent.plan_cutoff
        assert estimate.arc_bounds is not None and estimate.stop_duals is not None
        pairs = zip(problem.tables, problem.counts, strict=True)
        allowed = np.array([tables.usable() & (count > 0) for tables, count in pairs])
        if self._bounders_close and cutoff < math.inf:
            allowed &= estimate.arc_bounds < cutoff
            self.tree.concede(cutoff)
        kinds, size, _ = problem.arc_shape
        alone = [Route(kind, (stop,)) for kind in range(kinds) for stop in range(1, size)]
        routes = RouteSet.of(relaxed or problem, alone).feasible()
        rows = estimate.rows if self._bounders_cut else ()
        route_length = _mean_length(problem, self._incumbent.plan or ())
        first_stride = min(STRIDE_TIMES_LENGTH / route_length, LONGEST_FIRST_STRIDE)
        start = Start(
            routes,
            active=np.zeros(len(routes), np.bool_),
            stop_duals=np.asarray(estimate.stop_duals, np.float64),
            row_duals={row: max(dual, 0.0) for row, dual in rows},
            stride=first_stride * self._shared.typical_cost / problem.stop_count,
        )
        bound = estimate.bound if self._bounders_close else self._simple_floor
        cuts, limits = tuple(row for row, _ in rows), self._incumbent.rows
        return Node(allowed, bound, bound, start, branch_rows=limits, cuts=cuts, relaxed=relaxed is not None)


def _mean_length(problem: Problem, routes: Sequence[Route]) -> float:
    """Of those that are driven."""
    lengths = [len(stops) for kind, stops in routes if kind < len(problem.instance.vehicle_types)]
    return sum(lengths) / len(lengths) if lengths else 1.0
