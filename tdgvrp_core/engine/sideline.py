"""A second process that compiles some plugins' kernels into the cache, since Numba uses only one core."""

import gc
import json
import os
import pkgutil
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

import psutil

from tdgvrp_core.engine.tables.tiny import tiny_problem
from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.problem.kernel_cache import has_cache

ROOM_BYTES = 2 * 2**30  # of free memory, without which it is not started
PROGRAM = f"import json, sys; sys.path[:] = json.loads(sys.argv[1]); import {__name__} as module; module.main()"


class Sideline:
    """It only saves time: whatever it fails to compile is compiled by the solve itself. Each job is (plugin, rules)."""

    def __init__(self, jobs: Sequence[tuple[type[Plugin], bool]]) -> None:
        self._jobs = [(f"{plugin.__module__}:{plugin.__qualname__}", with_rules) for plugin, with_rules in jobs]
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.communicate()

    def start(self) -> None:
        jobs, self._jobs = self._jobs, []
        if jobs and _can_help():
            command = [sys.executable, "-c", PROGRAM, json.dumps(list(map(str, sys.path))), json.dumps(jobs)]
            with suppress(OSError):
                self._process = subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )

    def finish(self) -> None:
        """Wait for it, or see that it is not started any more."""
        self._jobs = []
        if self._process is not None:
            self._process.wait()


def _can_help() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    is_python = bool(sys.executable) and not getattr(sys, "frozen", False)
    return cores > 1 and is_python and psutil.virtual_memory().available > ROOM_BYTES and has_cache()


def main() -> None:
    gc.disable()  # it is slow among Numba's objects, and this process soon ends
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    for name, with_rules in json.loads(sys.argv[2]):
        with suppress(Exception):
            pkgutil.resolve_name(name).warm_up(tiny_problem(with_rules))
    os._exit(0)


def _end_with_the_parent() -> None:
    os.read(0, 1)
    os._exit(0)
