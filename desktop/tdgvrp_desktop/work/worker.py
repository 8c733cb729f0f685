"""The window's end of a worker process."""

import pickle
import signal
import sys
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil
from PySide6.QtCore import QObject, QProcess, Signal

from tdgvrp_desktop.work.messages import CANCEL, LENGTH, Failure, framed

KEPT_OUTPUT_BYTES = 20_000
LOW_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10)


def _ignore(_: Any) -> None:
    pass


@dataclass(eq=False)
class Job:
    """A function of `jobs`, and where its replies go."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    done: Callable[[Any], None] = _ignore
    failed: Callable[[Failure], None] = _ignore
    progress: Callable[[Any], None] = _ignore


class Worker(QObject):
    """Runs jobs in order. A process that has died is replaced when the next job needs one."""

    died = Signal(Failure)  # between jobs

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._process: QProcess | None = None
        self._waiting: deque[Job] = deque()
        self._running: Job | None = None
        self._replies, self._output = bytearray(), b""

    @property
    def pid(self) -> int | None:
        return self._process.processId() if self._process else None

    def start(self) -> QProcess:
        if self._process is not None:
            return self._process
        process = self._process = QProcess(self)
        self._replies, self._output = bytearray(), b""
        process.readyReadStandardOutput.connect(self._read_replies)
        process.readyReadStandardError.connect(self._read_output)
        process.finished.connect(self._on_exit)
        process.errorOccurred.connect(self._on_error)
        process.start(sys.executable, ["-P", "-m", "tdgvrp_desktop.work.child"])
        with suppress(psutil.Error):  # the window comes first when the cores are busy
            if pid := process.processId():
                psutil.Process(pid).nice(LOW_PRIORITY)
        return process

    def submit(self, job: Job) -> Job:
        self._waiting.append(job)
        self._next()
        return job

    def interrupt(self, job: Job) -> bool:
        """Ask a job to return early, and say whether it is running."""
        if job is self._running and self._process is not None:
            self._process.write(CANCEL)
        return job is self._running

    def drop(self, job: Job | None, kill: bool = False) -> None:
        """Hear no more of a job. With `kill`, do not even wait for it."""
        if job is not None and job in self._waiting:
            self._waiting.remove(job)
        elif job is not None and job is self._running:
            job.done = job.failed = job.progress = _ignore
            if kill:
                self._end_process()
                self._next()

    def close(self) -> None:
        self._waiting.clear()
        self._end_process()

    def _next(self) -> None:
        if self._running is None and self._waiting:
            job = self._running = self._waiting.popleft()
            self._output = b""
            self.start().write(framed((job.function, job.arguments)))

    def _read_replies(self) -> None:
        if self._process is None:
            return
        self._replies += self._process.readAllStandardOutput().data()
        # All of a job's replies but the last are reports. Those that a later report has overtaken are not even read.
        job = self._running
        for payload in self._whole_replies()[-2:]:
            if job is None or job is not self._running:
                return
            kind, value = pickle.loads(payload)
            if kind != "progress":
                self._running = None
                self._next()
            getattr(job, kind)(value)

    def _whole_replies(self) -> list[bytearray]:
        payloads = []
        while len(self._replies) >= LENGTH.size:
            end = LENGTH.size + LENGTH.unpack_from(self._replies)[0]
            if len(self._replies) < end:
                break
            payloads.append(self._replies[LENGTH.size : end])
            del self._replies[:end]
        return payloads

    def _read_output(self) -> None:
        if self._process is not None:
            self._output = (self._output + bytes(self._process.readAllStandardError().data()))[-KEPT_OUTPUT_BYTES:]

    def _on_error(self, error: QProcess.ProcessError) -> None:
        if error == QProcess.ProcessError.FailedToStart and self._process is not None:
            self._fail(f"could not start ({self._process.errorString()})")

    def _on_exit(self, code: int, status: QProcess.ExitStatus) -> None:
        self._read_output()
        if status == QProcess.ExitStatus.NormalExit or code not in set(signal.Signals):
            self._fail(f"ended with exit code {code}")
        elif signal.Signals(code).name in ("SIGKILL", "SIGTERM"):
            self._fail(f"was killed ({signal.Signals(code).name}), by a user or for lack of memory")
        else:
            self._fail(f"crashed ({signal.Signals(code).name})")

    def _fail(self, how: str) -> None:
        job, failure = self._running, Failure(f"the worker process {how}", self._output.decode(errors="replace"))
        self._end_process()
        self._next()
        if job is None:
            self.died.emit(failure)
        else:
            job.failed(failure)

    def _end_process(self) -> None:
        process, self._process, self._running = self._process, None, None
        self._replies = bytearray()
        if process is not None:
            process.blockSignals(True)
            process.kill()
            process.waitForFinished(2000)
            process.deleteLater()
