"""The threads beyond the first. Each works on the proof when it can, and runs its heuristics when it cannot."""

import threading
from collections.abc import Callable

from tdgvrp_core.engine.limits import Limits, Stopped
from tdgvrp_core.engine.search.primal import Primal
from tdgvrp_core.engine.search.search import Search


class Crew:
    """Use it as a context manager, which starts and ends the threads."""

    def __init__(self, threads: int, limits: Limits, new_primal: Callable[[Limits, int], Primal]) -> None:
        self.search: Search | None = None
        self._done = threading.Event()
        self._failures: list[BaseException] = []
        self._threads = []
        for index in range(1, threads):
            own = limits.for_another_thread(self._done.is_set)
            self._threads.append(threading.Thread(target=self._work, args=(new_primal(own, index), own), daemon=True))

    def __enter__(self) -> "Crew":
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        for thread in self._threads:
            thread.join()

    def check(self) -> None:
        """Raise, in the solving thread, whatever ended another."""
        if self._failures:
            raise self._failures[0]

    def _work(self, primal: Primal, limits: Limits) -> None:
        limits.on_checkpoint = primal.keep_pace
        try:
            while True:
                if not (self.search and self.search.advance(primal, limits)):
                    primal.pass_time()
        except (Exception, Stopped) as error:
            self._failures.append(error)
