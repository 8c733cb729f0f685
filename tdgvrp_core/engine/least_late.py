"""Planning from now, where not every stop may still be in time: first the least lateness, and then the best plan.

The first search keeps all windows. If it finds no whole plan, a second has them all soft, and counts only the minutes.
The last search allows each stop as much lateness as it had there.
"""

import math
from collections.abc import Callable

from tdgvrp_core.engine.limits import Limits
from tdgvrp_core.engine.pilot import Course
from tdgvrp_core.engine.replan.recast import Recast
from tdgvrp_core.engine.runner import Runner
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.model.instance import Instance, Stop
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.objective import Objective
from tdgvrp_core.model.result import Progress, Result
from tdgvrp_core.model.rules import hard_windows
from tdgvrp_core.model.underway import Anchor

ON_TIME_UNTIL, LEAST_LATE_UNTIL = 0.25, 0.7  # of a time limit
# Each minute has a price of one. Distance only breaks ties, and the lateness counts as the least once it is this close.
COUNTING, CLOSE_MIN = {"objective": Objective(distance=1e-5), "usual_price": 0.0, "gap": 0.0}, 0.01
MARGIN_MIN = 1e-4
NOT_THE_LEAST = Note("unproved-lateness", "It is not proved that no plan has less lateness.", subject="search")


def on_time_or_least_late(
    day: Recast, toolkit: Toolkit, limits: Limits, progress: Callable[[Progress], None] | None
) -> tuple[Result, Runner]:
    """Return the last runner too."""
    seconds = toolkit.settings.time_limit or math.inf

    def gives_up(runner: Runner) -> bool:
        is_proved = runner.best.plan is not None and runner.fewest_are_left_out()
        return not _serves_all(runner) and (is_proved or limits.seconds() > ON_TIME_UNTIL * seconds)

    def has_enough(runner: Runner) -> bool:
        return _is_least(runner) or (runner.best.plan is not None and limits.seconds() > LEAST_LATE_UNTIL * seconds)

    first = Runner(day, toolkit, limits, progress, gives_up)
    on_time = first.to_end()
    if _serves_all(first) or on_time.stopped_by not in (None, "gap"):
        return on_time, first
    soft = day.on(day.instance.replace(stops=[_soft(day.instance, stop) for stop in day.instance.stops]))
    counting = toolkit.for_day(soft.instance).with_settings(COUNTING)
    second = Runner(soft, counting, limits, None, has_enough)
    least = second.to_end(_on_the_same_paths(first, soft.instance, counting, first))
    if second.best.plan is None:
        return _with_the_days_facts(least.replace(settings=on_time.settings), first), second
    allowed = day.on(_as_late_as(day.instance, least))
    last = Runner(allowed, toolkit := toolkit.for_day(allowed.instance), limits, progress)
    result = _with_the_days_facts(last.to_end(_on_the_same_paths(first, allowed.instance, toolkit, second)), first)
    if not _is_least(second):
        cause = result.stopped_by or ("time-limit" if least.stopped_by else None)
        result = result.replace(status="feasible", stopped_by=cause, notes=(*result.notes, NOT_THE_LEAST))
    return result, last


def _serves_all(runner: Runner) -> bool:
    return runner.best.plan is not None and not any(runner.best.left_out)


def _is_least(runner: Runner) -> bool:
    return runner.fewest_are_left_out() and runner.best.cost - runner.bound() < CLOSE_MIN


def _on_the_same_paths(first: Runner, instance: Instance, toolkit: Toolkit, before: Runner) -> Course:
    """Beyond any limit, since a plan that has been found must come back."""
    assert first.scenario is not None and first.course is not None
    tabulated = first.scenario.changed(instance, first.course.tabulated, Control(), toolkit.settings)
    return Course(tabulated, before.best.plan, first.course.hurried)


def _soft(instance: Instance, stop: Stop) -> Stop:
    """An optional stop is sooner left out than served late."""
    (_, latest), *later = hard_windows(stop)
    closes, hard = hard_windows(stop)[-1][1], stop.replace(latest=latest, later_windows=later, late_min=0)
    if closes is None or isinstance(stop, Anchor) or stop.penalty is not None:
        return hard.replace(penalty=stop.penalty and 0.0)
    return hard.replace(late_min=60 * max(max(depot.latest for depot in instance.depots) - closes, 0.0), late_price=1)


def _as_late_as(instance: Instance, least: Result) -> Instance:
    late = {leg.to: leg.late_min + MARGIN_MIN for route in least.routes for leg in route.legs if leg.late_min}
    stops = (
        stop.replace(late_min=stop.late_min + late[stop.id], late_price=stop.late_price if stop.late_min else 0.0)
        if stop.id in late
        else stop
        for stop in instance.stops
    )
    return instance.replace(stops=list(stops))


def _with_the_days_facts(result: Result, first: Runner) -> Result:
    """Only the search that tabulated the day knows them."""
    assert first.scenario is not None
    notes = tuple(dict.fromkeys((*first.scenario.fields["notes"], *result.notes)))
    return result.replace(**first.scenario.fields | {"notes": notes})
