"""The clock, the memory cap and cancellation."""

import copy
import math
import time
from collections.abc import Callable

import psutil

from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.model.result import StopCause
from tdgvrp_core.model.settings import Settings


class Stopped(BaseException):
    """Unwinds the search. Like KeyboardInterrupt, it passes through a plugin's `except Exception`."""

    def __init__(self, cause: StopCause) -> None:
        super().__init__(cause)
        self.cause: StopCause = cause


class Limits(Control):
    """The `Control` of a real solve. The clock starts when it is made."""

    def __init__(self, settings: Settings, cancelled: Callable[[], bool] | None = None) -> None:
        self.work = 0.0
        self.on_checkpoint: Callable[[float], None] = lambda work: None
        self._started = time.perf_counter()
        self._time_limit = settings.time_limit or math.inf
        self._memory_limit = settings.memory_limit_mb * 2**20
        self._cancelled = cancelled or (lambda: False)
        self._process = psutil.Process()

    def for_another_thread(self, cancelled: Callable[[], bool]) -> "Limits":
        """The same clock and cap. The user's own callbacks are called only in the solving thread."""
        other = copy.copy(self)
        other.work, other.on_checkpoint, other._cancelled = 0.0, lambda work: None, cancelled
        return other

    def without_duties(self) -> "Limits":
        """For this thread, with a count of its own, and with nothing else to do at a checkpoint."""
        return self.for_another_thread(self._cancelled)

    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def seconds_left(self) -> float:
        return max(self._time_limit - self.seconds(), 0.0)

    def check(self) -> None:
        """Stop if cancelled or out of time."""
        if self._cancelled():
            raise Stopped("cancelled")
        if self.seconds() >= self._time_limit:
            raise Stopped("time-limit")

    def checkpoint(self, work: float = 0.0) -> None:
        self.work += work
        self.check()
        self.on_checkpoint(work)

    def reserve(self, size_bytes: float) -> None:
        if self._process.memory_info().rss + size_bytes > self._memory_limit:
            raise MemoryError(f"the memory limit of {self._memory_limit / 2**20:g} MB was reached")
