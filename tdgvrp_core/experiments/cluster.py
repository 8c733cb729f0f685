"""Running cases on a Dask cluster, which gives a lost worker's cases to the others."""

import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from tdgvrp_core.experiments.cases import Case, Outcome, run_case
from tdgvrp_core.model.errors import InputError

CONNECT_SECONDS, NO_WORKER_SECONDS, POLL_SECONDS = 10, 300, 0.1


def run_on_cluster(cases: Sequence[Case], address: str, say: Callable[[str], None]) -> Iterator[tuple[Case, Outcome]]:
    """In the order in which they finish. Instances are sent along, but road and matrix files are not."""
    try:
        from distributed import Client, as_completed
        from distributed.comm import get_address_host
    except ImportError:
        raise InputError("--scheduler needs Dask: run `pip install distributed`") from None
    try:
        get_address_host(address)  # given an address that it cannot parse, a client hangs while it closes
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address} ({error})") from None
    with client:
        run = uuid.uuid4().hex[:8]
        futures = {
            client.submit(run_case, case.instance, case.settings, key=f"tdgvrp-{run}-{number}"): case
            for number, case in enumerate(cases)
        }
        finished, idle_since = as_completed(futures, loop=client.loop), None
        while not finished.is_empty():
            if finished.has_ready():
                future = next(finished)
                yield futures[future], _outcome(future)
                continue
            time.sleep(POLL_SECONDS)
            if _has_workers(client):
                idle_since = None
            elif idle_since is None:
                idle_since = time.monotonic()
                say(f"The cluster has no worker. Waiting up to {NO_WORKER_SECONDS} s for one.")
            elif time.monotonic() > idle_since + NO_WORKER_SECONDS:
                raise InputError(f"--scheduler: {address} has no worker. Start one, and run this again to resume")


def _outcome(future: Any) -> Outcome:
    try:
        return Outcome.model_validate(future.result(CONNECT_SECONDS))
    except Exception as error:  # it killed several workers in a row, or the scheduler is gone
        return Outcome(error=f"{type(error).__name__}: {error}")


def _has_workers(client: Any) -> bool:
    try:
        return bool(client.nthreads())
    except Exception:  # the scheduler is gone, and the cases are about to fail
        return False
