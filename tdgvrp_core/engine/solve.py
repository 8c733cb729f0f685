"""From an instance to a result."""

from collections.abc import Callable

from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.result import Progress, Result
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.registry import Registry


def solve(
    instance: Instance,
    settings: Settings | None = None,
    *,
    progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    registry: Registry | None = None,
) -> Result:
    raise NotImplementedError
