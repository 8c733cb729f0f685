"""Pieces of one thread's work that an idle thread may take over."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from tdgvrp_core.engine.limits import Limits

Outcome = TypeVar("Outcome")
Chore = Callable[[Limits], Outcome]
WAITING_SECONDS = 0.02  # between two checkpoints


class Chores:
    def __init__(self) -> None:
        self._open: deque[tuple[Chore[Any], Future[Any]]] = deque()
        self._lock = threading.Lock()

    def run_all(self, chores: Sequence[Chore[Outcome]], limits: Limits) -> list[Outcome]:
        """This thread works from the first, and any others from the last. Their work is counted as this thread's."""
        entries: list[tuple[Chore[Any], Future[Any]]] = [(chore, Future()) for chore in chores]
        with self._lock:
            self._open.extend(entries[1:])
        outcomes = []
        for chore, future in entries:
            if future.cancel():
                outcomes.append(chore(limits))
                continue
            while not wait([future], WAITING_SECONDS).done:
                limits.checkpoint()
            outcome, work = future.result()
            limits.checkpoint(work)
            outcomes.append(outcome)
        self._forget_cancelled()
        return outcomes

    def take_one(self, limits: Limits) -> bool:
        """Do a chore of another thread, and say whether there was one."""
        with self._lock:
            if not self._open:
                return False
            chore, future = self._open.pop()
        if future.set_running_or_notify_cancel():
            own = limits.without_duties()
            try:
                future.set_result((chore(own), own.work))
            except BaseException as error:  # its owner raises it
                future.set_exception(error)
        return True

    def _forget_cancelled(self) -> None:
        with self._lock:
            self._open = deque(entry for entry in self._open if not entry[1].cancelled())
