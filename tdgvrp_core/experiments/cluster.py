"""Running cases on a Dask cluster, which gives a lost worker's cases to the others."""

import uuid
from collections.abc import Iterator, Sequence

from tdgvrp_core.experiments.cases import Case, Outcome, run_case
from tdgvrp_core.model.errors import InputError

CONNECT_SECONDS = 10


def run_on_cluster(cases: Sequence[Case], address: str) -> Iterator[tuple[Case, Outcome]]:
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
        for future in as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:  # it killed several workers in a row, or the scheduler is gone
                outcome = Outcome(error=f"{type(error).__name__}: {error}")
            yield futures[future], outcome
