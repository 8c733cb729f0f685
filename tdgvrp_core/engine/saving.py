"""What a plan saves against routes as a good planner would make them, and where that comes from.

The baseline has the same vehicles to choose from. It drives the fewest km, on the quickest paths as a navigation app
does, and each vehicle leaves as early as it can without standing idle.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence

from tdgvrp_core.engine.evaluate import Scorer
from tdgvrp_core.model.instance import Instance, with_only
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.objective import Objective
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import PlannedRoute, Result
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.model.wording import BASELINE, plain_verdict
from tdgvrp_core.registry import Registry

TIE_BREAK = 1e-4  # the share of the baseline's objective that is emissions
START_STEP_HOURS, IDLE_HOURS = 5 / 60, 1 / 60  # starts are round times, and so little idling is none


def baseline_for(instance: Instance, plan: Result) -> tuple[Instance, Settings]:
    """The day and the settings whose best plan has the baseline's routes.

    Of equally short plans it is the cleanest, so that no saving comes from a tie, such as which van drives a route.
    """
    totals = plan.totals
    tie_break = TIE_BREAK * totals.distance / totals.emissions_kg if totals and totals.emissions_kg else 0.0
    objective = Objective(distance=1, emissions=float(f"{tie_break:.1g}"))
    served = with_only(instance, {stop for route in plan.routes for stop in route.stops})
    day = served.replace(stops=[stop.replace(penalty=None, usual_driver="", late_price=0) for stop in served.stops])
    return day, plan.settings.replace(
        objective=objective,
        waiting="forced",
        paths="quickest",
        allow_unserved=False,
        balance=None,
        keep=(),
        now=None,
        off_the_road=(),
    )


def explained(instance: Instance, plan: Result, shortest: Result, registry: Registry) -> Result:
    """The baseline, from the solve that `baseline_for` asks for. Its `saving` is the plan's.

    The plan is undone step by step: first its paths, then its timing. What is left is in the routes themselves.
    """
    if shortest.totals is None or plan.totals is None:
        return shortest
    day, settings = baseline_for(instance, plan)
    scorer = Scorer(day, settings.replace(objective="duration", waiting=plan.settings.waiting, strict=False), registry)
    theirs, ours = (
        scorer.score([_started_plainly(scorer, day, own) for own in each.own_routes]) for each in (shortest, plan)
    )
    baseline = shortest.replace(routes=theirs.routes, totals=theirs.totals, saving={})
    if plan.totals.emissions_kg is None:
        return baseline
    timed = plan.timed_routes
    theirs_kg, plain_kg, timed_kg = map(_kg, (theirs.routes, ours.routes, scorer.score(timed).routes))
    vehicles = _by_choice_of_vehicles(theirs.routes, ours.routes)
    saving = {"vehicles": vehicles, "order": theirs_kg - plain_kg - vehicles, "timing": plain_kg - timed_kg}
    return baseline.replace(saving=saving | {"paths": timed_kg - plan.totals.emissions_kg})


def with_baseline(plan: Result, baseline: Result) -> Result:
    if baseline.totals is None:
        note = Note("no-saving", f"No saving is stated: for the shortest routes, {baseline.verdict}.", subject="plan")
        return plan.replace(notes=(*plan.notes, note))
    proof = "" if baseline.status == "optimal" else f" Their length is {plain_verdict(baseline)}."
    return plan.replace(baselines={BASELINE + proof: baseline.totals}, saving=baseline.saving)


def is_explained(plan: Result, baseline: Result) -> bool:
    """Whether the baseline's `saving` is that of this plan."""
    saved = _kg(baseline.routes) - _kg(plan.routes)
    return bool(baseline.saving) and math.isclose(sum(baseline.saving.values()), saved, rel_tol=1e-9, abs_tol=1e-9)


def _started_plainly(scorer: Scorer, day: Instance, route: OwnRoute) -> OwnRoute:
    """The start with the shortest duration has the least idling, but it also dodges the rush hours."""
    kind = next(kind for kind in day.vehicle_types if kind.name == route.vehicle_type)
    quickest, faults, _ = scorer.drive(route)
    opens, latest = day.hours(kind)[0], quickest.departures[0]
    if kind.fixed_start is not None:
        return route

    def will_do(start: float) -> bool:
        driven = scorer.drive(route.replace(departures=[start]))
        return len(driven.faults) <= len(faults) and _idle_hours(driven.route) <= _idle_hours(quickest) + IDLE_HOURS

    steps = range(math.ceil((latest - opens) / START_STEP_HOURS))
    first = bisect_left(steps, True, key=lambda step: will_do(opens + step * START_STEP_HOURS))
    return route.replace(departures=[opens + first * START_STEP_HOURS]) if first < len(steps) else route


def _idle_hours(route: PlannedRoute) -> float:
    busy = (
        leg.arrival - leg.departure + leg.end - leg.start + sum(end - start for start, end in leg.breaks)
        for leg in route.legs
    )
    return route.totals.duration - sum(busy)


def _kg(routes: Sequence[PlannedRoute]) -> float:
    return math.fsum(route.totals.emissions_kg or 0.0 for route in routes)


def _by_choice_of_vehicles(theirs: Sequence[PlannedRoute], ours: Sequence[PlannedRoute]) -> float:
    """What it saves that the km are shared out differently, with each type at its mean rate over both plans."""
    kg, km = defaultdict[str, float](float), defaultdict[str, float](float)
    for route in (*theirs, *ours):
        kg[route.vehicle_type] += route.totals.emissions_kg or 0.0
        km[route.vehicle_type] += route.totals.distance

    def mean_rate(routes: Sequence[PlannedRoute]) -> float:
        driven = [(route.vehicle_type, route.totals.distance) for route in routes if route.totals.distance]
        return sum(own * kg[kind] / km[kind] for kind, own in driven) / (sum(own for _, own in driven) or 1.0)

    return (mean_rate(theirs) - mean_rate(ours)) * sum(km.values()) / 2 if len(km) > 1 else 0.0
