"""From an instance to a result."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

from threadpoolctl import ThreadpoolController

from tdgvrp_core.engine.balance import even_hours, with_shifts_up_to
from tdgvrp_core.engine.least_late import on_time_or_least_late
from tdgvrp_core.engine.limits import Limits
from tdgvrp_core.engine.plans.waits import wait_warnings
from tdgvrp_core.engine.preview import Preview
from tdgvrp_core.engine.replan.fallback import at_least_the_kept_plan
from tdgvrp_core.engine.replan.recast import Recast
from tdgvrp_core.engine.runner import Runner
from tdgvrp_core.engine.tables.scenario import Scenario
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.engine.warmup import warm_up
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.note import Note, as_note
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import Progress, Result
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.model.shares import with_shares
from tdgvrp_core.registry import Registry


def solve(
    instance: Instance,
    settings: Settings | None = None,
    *,
    start_from: Sequence[OwnRoute] = (),
    progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    registry: Registry | None = None,
) -> Result:
    """Find the best plan and prove how good it is.

    The search begins with as much of `start_from` as still fits, and its routes keep their numbers and drivers.
    `progress` is called a few times a second, in this thread. Once `cancelled` returns true (pass an Event's
    `is_set`), the best plan so far is returned. Raises `InputError` for settings that cannot be honoured, and
    `PluginError` when a plugin fails.
    """
    settings, registry = settings or Settings(), registry or Registry()
    day = Recast(instance, settings, start_from, registry)
    toolkit = Toolkit(day.instance, day.locks.settings, registry)
    quietly = partial(solve, instance, start_from=start_from, cancelled=cancelled, registry=registry)
    preview = Preview(instance, settings, progress, quietly) if progress else None
    capped = None if settings.balance is None else toolkit.for_day(with_shifts_up_to(day.instance, math.inf))
    for each in filter(None, (toolkit, capped)):
        warm_up(each.plugins(), each.kernels, preview)
    if (ruled_out := day.locks.score(registry)) is not None:
        return ruled_out

    def report(so_far: Progress) -> None:
        assert preview is not None
        preview.report(so_far.replace(result=day.as_given(so_far.result)))

    with _thread_pools().limit(limits=1, user_api="blas"):  # NumPy's own threads would take the search's cores
        limits, reporter = Limits(toolkit.settings, cancelled), report if preview else None
        if settings.now is not None:
            result, runner = on_time_or_least_late(day, toolkit, limits, reporter)
        elif capped is None:
            result = (runner := Runner(day, toolkit, limits, reporter)).to_end()
        else:
            result, runner = even_hours(day, toolkit, capped, limits, reporter)
    if runner.course is not None:
        waits = wait_warnings(runner.course.tabulated, toolkit.settings, result.routes)
        result = result.replace(notes=(*result.notes, *waits))
    result = day.as_given(result)
    result = preview.at_least(result) if preview else result
    result = at_least_the_kept_plan(result, instance, settings, partial(solve, instance, registry=registry))
    return with_shares(instance, result)


def notes_before_solving(instance: Instance, settings: Settings, registry: Registry) -> list[Note]:
    """Those that a solve would have, whatever its plan."""
    day = Recast(instance, settings, (), registry)
    toolkit = Toolkit(day.instance, day.locks.settings, registry)
    scenario = Scenario(day.instance, toolkit, Control(), day.networks, day.users_names)
    return list(map(as_note, scenario.fields["notes"]))


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
