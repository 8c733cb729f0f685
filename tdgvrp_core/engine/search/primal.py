"""Running the heuristics: between the steps of the exact search, or beside it in other threads."""

import threading
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from tdgvrp_core.engine.limits import Limits
from tdgvrp_core.engine.search.incumbent import Incumbent
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.heuristic import Heuristic, SearchRequest, SearchStep
from tdgvrp_core.interfaces.relaxation import Relaxation
from tdgvrp_core.model.errors import PluginError
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Route

Searches = deque[tuple[Heuristic, Iterator[SearchStep]]]


class Primal:
    """Owns the heuristics' searches. Use it as a context manager, which starts and ends the other threads."""

    def __init__(self, problem: Problem, toolkit: Toolkit, limits: Limits) -> None:
        self.incumbent = Incumbent(problem, toolkit.settings.gap)
        self._problem, self._toolkit, self._limits = problem, toolkit, limits
        self._columns: deque[Route] = deque(maxlen=2000)
        self._searches = self._start(toolkit.heuristics, 0)
        self._credit = 0.0
        self._done = threading.Event()
        self._failures: list[BaseException] = []
        self._threads = [
            threading.Thread(target=self._work, args=(self._start(toolkit.new_heuristics(), index),), daemon=True)
            for index in range(1, toolkit.settings.threads)
        ]
        # The larger the problem, the less likely a proof, and the more of the effort goes into the plan.
        size = problem.stop_count / 100
        self._head_start = min(2.0 * size**4, 30.0) / toolkit.settings.threads
        self._share = min(max(size**2.5, 0.1), 4.0) if not self._threads or size > 1.5 else 0.0

    def __enter__(self) -> "Primal":
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        for thread in self._threads:
            thread.join()

    def lead(self) -> None:
        """Search before the exact method starts."""
        self._credit = self._head_start + 1e-9
        while self._credit > 0 and self._searches:
            self._credit -= self._step(self._searches)
            self._limits.checkpoint()

    def keep_pace(self, work: float) -> None:
        """Search in proportion to the work that the exact method has just done."""
        if self._failures:
            raise self._failures[0]
        self._credit += self._share * work
        while work and self._credit > 0 and self._searches:
            self._credit -= self._step(self._searches)
            self._limits.checkpoint()

    def finish(self) -> None:
        """Search until the heuristics give up or the solve is stopped."""
        while self._searches:
            self._step(self._searches)
            self._limits.checkpoint()

    def plan_from(self, relaxation: Relaxation) -> None:
        for heuristic in self._toolkit.heuristics:
            with blaming(heuristic):
                self._offer(heuristic, heuristic.plan_from(relaxation))

    def take_columns(self) -> RouteSet:
        """The feasible routes that were suggested since the last call."""
        routes = RouteSet.of(self._problem, [self._columns.popleft() for _ in range(len(self._columns))])
        return routes.where(np.isfinite(routes.costs))

    def _start(self, heuristics: list[Heuristic], thread: int) -> Searches:
        settings = self._toolkit.settings
        request = SearchRequest(
            problem=self._problem,
            seed=settings.seed + 1_000_003 * thread,
            best=lambda: self.incumbent.plan,
            time_limited=settings.time_limit is not None,
        )
        searches: Searches = deque()
        for heuristic in heuristics:
            with blaming(heuristic):
                searches.append((heuristic, iter(heuristic.search(request))))
        return searches

    def _step(self, searches: Searches) -> float:
        """Run one slice of the next search in turn, and return its work."""
        heuristic, search = searches.popleft()
        with blaming(heuristic):
            step = next(search, None)
            if step is None:
                return 0.0
            searches.append((heuristic, search))
            self._offer(heuristic, step.plan)
            self._columns.extend(self._routes(heuristic, step.columns))
            return max(step.work, 1e-4)

    def _offer(self, heuristic: Heuristic, plan: Sequence[Route] | None) -> None:
        if plan is not None:
            routes = self._routes(heuristic, plan)
            if fault := self.incumbent.offer(routes):
                raise PluginError(heuristic.name, f"offered a plan that {fault}")
            self._columns.extend(routes)

    def _routes(self, heuristic: Heuristic, given: Sequence[Route]) -> list[Route]:
        kinds, size, _ = self._problem.arc_shape
        routes = [Route(kind, tuple(stops)) for kind, stops in given if len(stops)]
        for kind, stops in routes:
            if not (0 <= kind < kinds and min(stops) >= 1 and max(stops) < size):
                raise PluginError(heuristic.name, f"offered a route with an unknown stop or vehicle type: {stops}")
        return routes

    def _work(self, searches: Searches) -> None:
        try:
            while searches and not self._done.is_set():
                self._step(searches)
        except Exception as error:  # raised again in the solving thread
            self._failures.append(error)
