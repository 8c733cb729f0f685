"""The kept plan as it stands, for a solve that met its limit before it had any plan."""

from collections.abc import Callable

from tdgvrp_core.engine.replan.earlier import fitted
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.result import Result
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.problem import tolerances

NOTE = Note(
    "not-searched",
    "The limit was reached before the search could begin, so this is the kept plan as it was.",
    subject="search",
)


def at_least_the_kept_plan(
    result: Result, instance: Instance, settings: Settings, solve: Callable[[Settings], Result]
) -> Result:
    """With every route locked there is nothing to search, and the routes are scored in small tables."""
    is_cut_short = result.status == "unknown" and result.stopped_by in ("time-limit", "memory-limit")
    if not is_cut_short or settings.now is not None:
        return result
    routes = [route.replace(locked=True, departures=()) for route in fitted(instance, settings.keep)[0]]
    served = {stop for route in routes for stop in route.stops}
    if not routes or any(stop.id not in served for stop in instance.stops):
        return result
    kept = solve(settings.replace(keep=routes, time_limit=None))
    if kept.status != "optimal" or kept.objective is None:
        return result
    bound = min(result.lower_bound or 0.0, kept.objective)
    return kept.replace(
        status="feasible",
        lower_bound=bound,
        root_bound=None,
        gap=(kept.objective - bound) / (bound if bound > tolerances.NEAR_ZERO else 1.0),
        stopped_by=result.stopped_by,
        settings=result.settings,
        seconds=result.seconds,
        notes=tuple(dict.fromkeys((*kept.notes, *result.notes, NOTE))),
    )
