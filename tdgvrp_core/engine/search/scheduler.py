"""Giving turns to the tree, the bounders and the heuristics, in each thread.

Each part has a clock, which runs by its work over its share, and the part that is furthest behind goes next (stride
scheduling). Work is counted and never timed, so that one thread does the same every time.
"""

import threading
import time
from collections.abc import Callable, Iterator
from typing import Self

from tdgvrp_core.engine.limits import Limits, Stopped
from tdgvrp_core.engine.search.primal import Primal
from tdgvrp_core.engine.search.search import Search
from tdgvrp_core.engine.search.task_queue import TaskQueue

IDLE_SECONDS = 0.002
ENDING_SECONDS = 30  # after which a thread that is stuck in a plugin is left behind
LEAST_WORK = 1e-4  # that a turn counts for


class Scheduler:
    """As a context manager, it starts and ends the threads beyond the caller's."""

    def __init__(self, threads: int, limits: Limits, new_primal: Callable[[Limits, int], Primal]) -> None:
        self.tasks = TaskQueue()
        self.search: Search | None = None
        self._done = threading.Event()
        self._failures: list[BaseException] = []
        self._own = _Worker(self, new_primal(limits, 0), limits)
        self.primal, self._threads = self._own.primal, []
        for index in range(1, threads):
            others = limits.for_another_thread(self._done.is_set)
            worker = _Worker(self, new_primal(others, index), others)
            self._threads.append(threading.Thread(target=self._work, args=(worker,), daemon=True))

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        for thread in self._threads:
            thread.join(ENDING_SECONDS)

    def run(self, search: Search) -> None:
        """Until it is over. If it runs out of memory, the bounders and the heuristics go on for as long as they can."""
        self.search = search
        while not search.is_over:
            if not self._own.take_turn() and search.out_of_memory:
                raise MemoryError
        self.search = None

    def check(self) -> None:
        """Raise, in the solving thread, whatever ended another."""
        if self._failures:
            raise self._failures[0]

    def _work(self, worker: "_Worker") -> None:
        try:
            while True:
                worker.take_turn()
        except (Exception, Stopped) as error:
            self._failures.append(error)


class _Worker:
    """One thread."""

    def __init__(self, scheduler: Scheduler, primal: Primal, limits: Limits) -> None:
        self.primal, self._scheduler, self._limits = primal, scheduler, limits
        self._search: Search | None = None
        self._tree_steps: Iterator[bool] = iter(())
        self._clocks = [0.0, 0.0, 0.0]

    def take_turn(self) -> bool:
        """Say whether there was anything to do."""
        self._limits.checkpoint()
        if (search := self._scheduler.search) is not self._search:
            self._search, self._tree_steps = search, search.steps(self.primal, self._limits) if search else iter(())
        is_far = self.primal.is_far_from(search.bound if search else 0.0)
        if not is_far and self._scheduler.tasks.take_one(self._limits):
            return True
        bounders_share = search.bounders_share(self.primal.thread) if search else 0.0
        parts: list[tuple[Callable[[], bool], float]] = [
            (lambda: self._scheduler.tasks.take_one(self._limits) or next(self._tree_steps, False), 1.0),
            (lambda: bool(search and search.bounding.advance(self._limits)), bounders_share),
            (self.primal.step, self.primal.share(is_far)),
        ]
        # A part with no share gets only the turns that no other wants. One that has nothing to do saves up none.
        order = sorted(range(len(parts)), key=lambda part: (not parts[part][1], self._clocks[part]))
        for rank, part in enumerate(order):
            (step, share), before = parts[part], self._limits.work
            if step():
                for idle in order[:rank]:
                    self._clocks[idle] = max(self._clocks[idle], self._clocks[part]) if share else self._clocks[idle]
                self._clocks[part] += max(self._limits.work - before, LEAST_WORK) / share if share else 0.0
                return True
        time.sleep(IDLE_SECONDS)
        return False
