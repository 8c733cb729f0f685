"""A second process that compiles the kernels of costing and pricing into the cache, since Numba uses only one core."""

import gc
import json
import os
import pkgutil
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Self

import psutil

from tdgvrp_core.engine.plans.timetable import best_timetable
from tdgvrp_core.engine.tables.tiny import tiny_problem
from tdgvrp_core.engine.toolkit import Kernels
from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.problem.kernel_cache import has_cache
from tdgvrp_core.problem.tables import Route

ROOM_BYTES = 2 * 2**30  # of free memory, without which it is not started
LONGEST_SECONDS, ENDING_SECONDS = 180, 5  # that the solve waits for its work, and for its end
PROGRAM = f"import json, sys; sys.path[:] = json.loads(sys.argv[1]); import {__name__} as module; module.main()"


class Precompiler:
    """It only saves time: whatever it fails to compile is compiled by the solve itself."""

    def __init__(self, plugins: Sequence[tuple[type[Plugin], Kernels]], kernels: Kernels) -> None:
        self._plugins = [(f"{plugin.__module__}:{plugin.__qualname__}", own) for plugin, own in plugins]
        self._kernels, self._is_wanted = kernels, bool(plugins) or kernels != Kernels.PLAIN
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process is not None:
            self._process.kill()
            self._wait(ENDING_SECONDS)

    def start(self) -> None:
        is_wanted, self._is_wanted = self._is_wanted, False
        if is_wanted and _can_help():
            jobs = os.getpid(), self._kernels, self._plugins
            command = [sys.executable, "-c", PROGRAM, json.dumps(list(map(str, sys.path))), json.dumps(jobs)]
            with suppress(OSError):
                self._process = subprocess.Popen(
                    command,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )

    def finish(self) -> None:
        """Wait for it, or see that it is not started any more."""
        self._is_wanted = False
        self._wait(LONGEST_SECONDS)

    def _wait(self, seconds: float) -> None:
        if self._process is not None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(seconds)


@cache
def warm_up_costing(kernels: Kernels) -> None:
    """The core's kernels that cost and schedule a route."""
    for problem in (tiny_problem(each) for each in Kernels if each <= kernels):
        problem.costs([Route(0, (1, 2))])
        for rules in problem.route_rules.values():
            lingering = rules._replace(tables=rules.tables._replace(free_waiting=True, timed_costs=True))
            for stops in ((1,), (1, 2)):  # only the second needs a break by hours worked
                best_timetable(replace(problem, route_rules={0: lingering}), Route(0, stops))


def _can_help() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    is_python = bool(sys.executable) and not getattr(sys, "frozen", False)
    return cores > 1 and is_python and psutil.virtual_memory().available > ROOM_BYTES and has_cache()


def main() -> None:
    gc.disable()  # it is slow among Numba's objects, and this process soon ends
    parent, kernels, plugins = json.loads(sys.argv[2])
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    warm_up_costing(Kernels(kernels))
    for name, own in plugins:
        with suppress(Exception):
            pkgutil.resolve_name(name).warm_up(tiny_problem(Kernels(own)))
    os._exit(0)


def _end_with(parent: int) -> None:
    """It must not wait on a pipe: on Windows, a library that is loading would wait behind that read for ever."""
    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(0)
