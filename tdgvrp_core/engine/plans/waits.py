"""Long waits that a route does not need, and that are there only because they save emissions."""

from collections.abc import Sequence
from itertools import permutations

from tdgvrp_core.engine.tables.huge import without_huge_arcs
from tdgvrp_core.engine.tables.scenario import Tabulated
from tdgvrp_core.engine.tables.splicing import spliced
from tdgvrp_core.engine.tables.tabulation import build_problem
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.model.instance import with_only
from tdgvrp_core.model.note import Note, has_code
from tdgvrp_core.model.objective import Objective
from tdgvrp_core.model.result import PlannedRoute
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.model.wording import length_of_time
from tdgvrp_core.problem.tables import Route

LONG_HOURS = 1.0
# So that stopping stays quick: the routes with the longest waits that are looked at, and the stops of one that is
# tried in other orders.
MOST_ROUTES, MOST_REORDERED = 5, 20


def wait_warnings(tabulated: Tabulated, settings: Settings, routes: Sequence[PlannedRoute]) -> list[Note]:
    """The paper's own benchmark has such waits by design."""
    instance, weights = tabulated.problem.instance, settings.objective
    if weights is None or not weights.emissions or has_code(instance.notes, "paper-preset"):
        return []
    longest = sorted(((_longest_wait(route), route) for route in routes), key=lambda pair: pair[0], reverse=True)
    listed = [
        f"{length_of_time(instance, hours)} at {place}"
        for (hours, place), route in longest[:MOST_ROUTES]
        if hours > LONG_HOURS and _least_duration(tabulated, settings, route) < route.totals.duration - LONG_HOURS
    ]
    if not listed:
        return []
    subject = "a driver waits" if len(listed) == 1 else "drivers wait"
    cause = f"{subject} for over an hour only to save emissions: {', '.join(listed)}."
    remedy = (
        f"To trade some for a shorter day, price an hour {'higher' if weights.duration else 'too'}, "
        f"as in --objective emissions=1,duration={2 * weights.duration / weights.emissions or 0.5:g}."
    )
    return [Note.warning("long-wait", cause, subject="plan", remedy=remedy)]


def _longest_wait(route: PlannedRoute) -> tuple[float, str]:
    """All the time at one place that is neither service nor a break."""
    waits = []
    for leg, leaves in zip(route.legs, [*route.departures[1:], route.legs[-1].done], strict=True):
        busy = leg.end - leg.start + sum(end - start for start, end in leg.breaks)
        waits.append((leaves - leg.arrival - busy, leg.to))
    return max(waits)


def _least_duration(tabulated: Tabulated, settings: Settings, route: PlannedRoute) -> float:
    """Of the same vehicle with the same stops, in their order or with one of them moved."""
    instance = tabulated.problem.instance
    kind = [each.name for each in instance.vehicle_types].index(route.vehicle_type)
    day = with_only(instance, set(route.stops)).replace(vehicle_types=[instance.vehicle_types[kind]], max_vehicles=None)
    day = day.replace(stops=[stop.replace(late_min=0) for stop in day.stops])  # being late is no way to spare a wait
    ids = [place.id for place in day.places]
    places = [number for number, place in enumerate(instance.places) if place.id in ids]
    network = without_huge_arcs(spliced(tabulated.networks[kind], tabulated.networks[kind], (), places), len(places))[0]
    problem, _ = build_problem(
        day, Settings(objective=Objective(duration=1), waiting=settings.waiting), [network], [], Control()
    )
    own = [ids.index(stop) - len(day.depots) + 1 for stop in route.stops]
    orders = [own]
    for taken, put in permutations(range(len(own) if len(own) <= MOST_REORDERED else 0), 2):
        others = own[:taken] + own[taken + 1 :]
        orders.append([*others[:put], own[taken], *others[put:]])
    return float(problem.costs([Route(0, tuple(order)) for order in orders]).min())
