"""Running cases in processes on this machine.

A pool from the standard library will not do: one dead process breaks it for every case, and none can be ended.
"""

import math
import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from tdgvrp_core.experiments.cases import Case, Outcome, run_case

MOST_PIPES_ON_WINDOWS = 60  # that one call can wait for
OVERTIME_SECONDS = 180.0  # past the time limit; it covers compiling, after which the case counts as stuck


class _Slot:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()
        self.deadline = math.inf

    def start(self, case: Case) -> None:
        assert case.settings is not None
        self.deadline = time.monotonic() + (case.settings.time_limit or math.inf) + OVERTIME_SECONDS
        with suppress(OSError):  # it has died, which `outcome` reports
            self.pipe.send((case.instance, case.settings))

    def outcome(self) -> Outcome:
        """Closes the slot if its process died or is stuck."""
        try:
            if self.pipe.poll():
                return Outcome.model_validate(self.pipe.recv())
            cause = f"it was ended {OVERTIME_SECONDS:g} s after its time limit"
        except (EOFError, OSError):
            self._process.join(5)
            cause = f"its process died with exit code {self._process.exitcode}"
        self.close()
        return Outcome(error=cause)

    def close(self) -> None:
        self._process.kill()
        self._process.join(5)
        self.pipe.close()


def run_locally(cases: Sequence[Case], jobs: int) -> Iterator[tuple[Case, Outcome]]:
    """In the order in which they finish."""
    jobs = min(jobs, MOST_PIPES_ON_WINDOWS) if os.name == "nt" else jobs
    waiting, idle, busy = deque(cases), list[_Slot](), dict[_Slot, Case]()
    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                slot = idle.pop() if idle else _Slot()
                busy[slot] = waiting.popleft()
                slot.start(busy[slot])
            ready = wait([slot.pipe for slot in busy], 1.0)
            for slot in [slot for slot in busy if slot.pipe in ready or time.monotonic() > slot.deadline]:
                outcome, case = slot.outcome(), busy.pop(slot)
                idle += [slot] * (not slot.pipe.closed)
                yield case, outcome
    finally:
        for slot in (*idle, *busy):
            slot.close()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(run_case(*pipe.recv()))


def _end_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
