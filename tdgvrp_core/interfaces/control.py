"""How long-running plugins stay within the user's limits."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Control:
    """The limits of a solve. This base class has none, which suits tests."""

    def checkpoint(self, work: float = 0.0) -> None:
        """Call at least every tenth of a second, and let any exception pass: that is how a solve stops.

        `work` is the effort since the last call in nominal seconds, counted from operations and never from a clock,
        so that runs repeat. Heuristics are given time in proportion to it.
        """

    def seconds_left(self) -> float:
        """Time until the limit, for libraries that cannot call `checkpoint`."""
        return math.inf

    def reserve(self, size_bytes: float) -> None:
        """Call before a large allocation. Raises `MemoryError` if it would pass the memory limit."""

    @contextmanager
    def preparing(self, task: str) -> Iterator[Callable[[float], None]]:
        """For work before the search that should not use up the time limit, such as "Reading the map".

        The user sees the task. Call what this yields with the share that is done, in place of `checkpoint`.
        """
        yield lambda share: self.checkpoint()
