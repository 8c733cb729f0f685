"""Planning from now: taking a day apart into what has happened and the rest, and putting it together again."""

import math
from collections.abc import Iterator, Sequence

from tdgvrp_core.engine.locate import refuse_unfound
from tdgvrp_core.engine.plans.report import weighted
from tdgvrp_core.engine.plans.totals import driven_by, totals_of_legs, totals_of_plan
from tdgvrp_core.engine.replan.earlier import fitted
from tdgvrp_core.engine.replan.history import Begun, Breakdown, History
from tdgvrp_core.engine.replan.locks import renamed
from tdgvrp_core.engine.replan.off_the_road import off_the_road, without_vehicle
from tdgvrp_core.engine.replan.rest import MARGIN, anchor_id, own_name, rest_of
from tdgvrp_core.engine.tables.network import Networks
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.model.breaks import break_fields, has_clock_break, stretches
from tdgvrp_core.model.drivers import has_usual_drivers
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance, VehicleType
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import Leg, PlannedRoute, Result, Unserved
from tdgvrp_core.model.rules import hard_windows, with_slack
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.model.wording import listed
from tdgvrp_core.problem import tolerances
from tdgvrp_core.registry import Registry

ASKED = ("keep", "now", "off_the_road", "buffer")  # the settings that the rest of the day has built in


class FromNow:
    """`rest` is the day that is left to solve, under `settings`. `instance` is the whole day, with today's fleet."""

    def __init__(self, instance: Instance, settings: Settings, registry: Registry) -> None:
        assert settings.now is not None
        if not settings.keep:
            raise InputError("planning from now needs the plan that is being driven: give it with --keep")
        if settings.balance is not None:
            raise InputError("the hours cannot be evened out while planning from now: drop one of the two")
        self._now, self._asked = settings.now, settings.with_defaults(instance)
        routes, self._notes = _on_this_day(instance, settings.keep, settings.now)
        instance, self._parked = off_the_road(instance, routes, settings.off_the_road)
        refuse_unfound(instance)
        self.networks = Networks(Toolkit(instance, settings, registry, solving=False).travel_model, instance, Control())
        self.begun, self.waiting = list[Begun](), list[OwnRoute]()
        for route in list(routes):
            is_parked = route.number in self._parked
            history = History(instance, settings.replace(keep=()), registry, self.networks, route)
            if is_parked and (breakdown := history.breakdown()):
                self._notes += _notes_on(breakdown)
            if begun := history.begun(is_parked):
                self.begun.append(begun)
            elif is_parked:
                routes.remove(route)
                instance = without_vehicle(instance, routes, route.vehicle_type or "", route.driver)
            else:
                self.waiting.append(route)
        self.instance, self._day = instance, with_slack(instance, settings.buffer)
        self._delayed = [route for route in self.waiting if route.delay_min]
        self._out = {own_name(begun.route): begun for begun in self.begun if begun.as_it_stands}
        self.rest = rest_of(self._day, self._now, self.begun, self._delayed)
        locked = [route for route in self.waiting if route.locked and not route.delay_min]
        self.settings = settings.replace(keep=locked, now=None, off_the_road=(), buffer=0)

    @property
    def origins(self) -> dict[str, str]:
        """The user's name for each type that the rest of the day adds."""
        routes = (*self._delayed, *(begun.route for begun in self._out.values()))
        return {own_name(route): route.vehicle_type or "" for route in routes}

    @property
    def as_it_stands(self) -> list[OwnRoute]:
        """The routes that are left, for the rest of the day to start from."""
        routes = [r.replace(vehicle_type=own_name(r)) if r.delay_min else r for r in self.waiting]
        for name, begun in self._out.items():
            later = begun.route.stops[len(begun.legs) :]
            routes.append(OwnRoute(stops=[anchor_id(self._day, begun), *later], vehicle_type=name))
        return routes

    @property
    def so_far(self) -> list[OwnRoute]:
        """Each route that has begun, with only the stops that are sure to stay on it."""
        return [begun.route.replace(stops=[leg.to for leg in begun.legs]) for begun in self.begun]

    def whole(self, result: Result) -> Result:
        """From a result for the rest, that for the day. They differ by what has happened, and so do their bounds."""
        onward = {route.vehicle_type: route.legs for route in result.routes if route.vehicle_type in self._out}
        others = [route for route in result.routes if route.vehicle_type not in self._out]
        result = renamed(result.replace(routes=others), self.origins).replace(
            settings=result.settings.replace(**{name: getattr(self._asked, name) for name in ASKED}),
            notes=(*result.notes, *self._notes),
            root_bound=None,
        )
        if result.objective is None or self._lacks_an_anchor(result):
            nothing = dict.fromkeys(("objective", "lower_bound", "gap", "totals"))
            status = "infeasible" if result.status == "infeasible" else "unknown"
            return result.replace(**nothing, status=status, routes=(), unserved=())
        begun = [self._route(begun, onward.get(own_name(begun.route), ())) for begun in self.begun]
        totals = totals_of_plan(self._day, [*begun, *result.routes])
        assert self._asked.objective is not None
        objective = weighted(totals, self._asked.objective)
        bound = objective - (result.objective - (result.lower_bound or 0.0))
        return result.replace(
            objective=objective,
            lower_bound=bound,
            gap=None if result.gap is None else (objective - bound) / (bound if bound > tolerances.NEAR_ZERO else 1.0),
            totals=totals,
            routes=(*begun, *result.routes),
            unserved=(*result.unserved, *self._failed(begun)),
            notes=(*result.notes, *self._lateness([*begun, *result.routes]), *self._overtime(begun)),
        )

    def _lacks_an_anchor(self, result: Result) -> bool:
        """As an early partial plan may."""
        anchors = {anchor_id(self._day, begun) for begun in self._out.values()}
        return any(left.stop in anchors for left in result.unserved)

    def _route(self, begun: Begun, onward: Sequence[Leg]) -> PlannedRoute:
        """The first leg of the rest only leads to the anchor, where the driver may take a break."""
        day, (*legs, last) = self._day, begun.legs
        breaks, onward = [*last.breaks, *(onward[0].breaks if onward else ())], onward[1:]
        if onward and onward[0].to == last.to:  # it is at the depot, where it reloads or stays
            times = {"start": onward[0].start, "end": onward[0].end} if onward[0].reload else {}
            breaks += onward[0].breaks
            last, onward = last.replace(**times, reload=onward[0].reload), onward[1:]
        legs += [last.replace(**break_fields(breaks)), *onward]
        stops, depot = {stop.id for stop in day.stops}, day.depots[day.depot_index(begun.kind)].id
        route = PlannedRoute(
            vehicle_type=begun.kind.name,
            stops=tuple(leg.to for leg in legs if leg.to in stops),
            departures=tuple(leg.departure for leg in legs),
            legs=tuple(legs),
            totals=totals_of_legs(day, [(begun.kind, legs)]),
            starts_at=None if legs[-1].to == depot else depot,
            number=begun.route.number,
            driver=begun.route.driver,
            stranded=begun.aboard if begun.route.number in self._parked else None,
        )
        return driven_by(day, route, route.driver, self._asked.usual_price) if has_usual_drivers(day) else route

    def _failed(self, routes: Sequence[PlannedRoute]) -> Iterator[Unserved]:
        for leg in (leg for route in routes for leg in route.legs if leg.failed):
            yield Unserved(stop=leg.to, reason=f"the visit at {self._day.format_time(leg.start)} failed")

    def _lateness(self, routes: Sequence[PlannedRoute]) -> Iterator[Note]:
        limits = {stop.id: hard_windows(stop)[-1][1] for stop in self._day.stops}
        legs = (leg for route in routes for leg in route.legs if leg.late_min and leg.start > self._now)
        if late := {leg.to: leg.late_min for leg in legs if leg.start > (limits[leg.to] or 0) + MARGIN}:
            each = listed([f"{stop} ({minutes:.0f} min)" for stop, minutes in late.items()])
            cause = f"not every stop can still be reached in time. These are served late: {each}."
            yield Note.warning("served-late", cause, subject="plan", names=late)

    def _overtime(self, routes: Sequence[PlannedRoute]) -> Iterator[Note]:
        for begun, route in zip(self.begun, routes, strict=True):
            if begun.as_it_stands and (limits := _limits_passed(self._day, begun.kind, route)):
                cause = f"route {route.number} can no longer keep {' or '.join(limits)}."
                yield Note.warning("limit-passed", cause, subject="plan")


def _notes_on(breakdown: Breakdown) -> Iterator[Note]:
    route, aboard, leg = breakdown
    name = f"Route {route.number}"
    if aboard:
        cause = f"{name} is off the road, so the goods of these stops are loaded anew at the depot: {listed(aboard)}."
        yield Note("loaded-anew", cause, subject="plan", names=aboard)
    if leg is not None and leg.distance:
        whole = f"{leg.distance:.1f}" + ("" if leg.emissions_kg is None else f" km and {leg.emissions_kg:.2f} kg CO2e")
        cause = (
            f"{name} had set off for {leg.to}. How far it got is not known, so the totals leave out that leg, "
            f"of {whole}."
        )
        yield Note("unfinished-leg", cause, subject="plan", names=[leg.to])


def _on_this_day(instance: Instance, given: Sequence[OwnRoute], now: float) -> tuple[list[OwnRoute], list[Note]]:
    """An order that has been cancelled goes with its time, and the other times stay."""
    known, tidied = {place.id for place in instance.places}, []
    for route in given:
        stays = [call in known for call in route.stops]
        if any(stays):
            departures = [time for time, is_kept in zip(route.departures, [True, *stays], strict=False) if is_kept]
            stranded = route.stranded and [stop for stop in route.stranded if stop in known]
            calls = [call for call in route.stops if call in known]
            tidied.append(route.replace(stops=calls, departures=departures, stranded=stranded))
    routes, notes = fitted(instance, tidied)[0], fitted(instance, given)[1]
    timed = {route.stops[0] for route in routes if route.departures}
    for route in tidied:
        if route.stops[0] not in timed and any(time is not None and time < now for time in route.departures[:1]):
            raise InputError(
                f"the route that begins with {route.stops[0]} is already out, but the fleet no longer has its vehicle "
                "and driver; put them back, and name them with --off-the-road"
            )
    return routes, notes


def _limits_passed(day: Instance, kind: VehicleType, route: PlannedRoute) -> list[str]:
    start, end, slack = route.departures[0], route.legs[-1].done, 2 * MARGIN
    is_owed = (
        has_clock_break(kind) and start < (kind.break_from or 0.0) - slack and end > (kind.break_until or 0.0) + slack
    )
    is_passed = {
        "its hours": end > day.hours(kind)[1] + slack or end - start > (kind.max_hours or end - start) + slack,
        "its range": route.totals.distance > (kind.max_km or route.totals.distance) + slack,
        "its break": is_owed and not any(leg.breaks for leg in route.legs),
        "its breaks": max(end - start for start, end in stretches(route.legs))
        > (kind.break_within_h or math.inf) + slack,
    }
    return [limit for limit, passed in is_passed.items() if passed]
