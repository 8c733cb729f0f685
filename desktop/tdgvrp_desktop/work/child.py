"""The worker process. It runs one job at a time, and ends when the window's end of its input closes."""

import faulthandler
import gc
import os
import pickle
import queue
import signal
import threading
import traceback
from typing import BinaryIO

from pydantic import ValidationError

from tdgvrp_core import InputError, PluginError, Registry
from tdgvrp_desktop.work.jobs import Context
from tdgvrp_desktop.work.messages import LENGTH, Failure, framed


def main() -> None:
    # What a plugin prints must not get into the replies.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable(2, all_threads=False)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    cancel = threading.Event()
    threading.Thread(target=_listen, args=(requests, jobs, cancel), daemon=True).start()

    def reply(kind: str, value: object) -> None:
        replies.write(framed((kind, value)))
        replies.flush()

    context = Context(Registry(), lambda report: reply("progress", report), cancel.is_set)
    gc.freeze()  # a full collection would otherwise go through all that was imported, in the middle of some job
    while True:
        payload = jobs.get()
        try:
            function, arguments = pickle.loads(payload)
            reply("done", function(context, *arguments))
        except BaseException as error:  # a plugin may even call sys.exit
            reply("failed", _failure(error))


def _listen(requests: BinaryIO, jobs: queue.SimpleQueue[bytes], cancel: threading.Event) -> None:
    while len(head := requests.read(LENGTH.size)) == LENGTH.size:
        if length := LENGTH.unpack(head)[0]:
            cancel.clear()
            jobs.put(requests.read(length))
        else:
            cancel.set()
    os._exit(0)


def _failure(error: BaseException) -> Failure:
    if isinstance(error, InputError | ValidationError):
        return Failure(str(InputError.from_validation(error) if isinstance(error, ValidationError) else error))
    message = f"the {error}" if isinstance(error, PluginError) else f"{type(error).__name__}: {error}"
    return Failure(message, "".join(traceback.format_exception(error)))


if __name__ == "__main__":
    main()
