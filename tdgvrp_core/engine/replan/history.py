"""What has happened by now: the legs that a vehicle has driven, where it is, and what it has aboard."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from tdgvrp_core.engine.evaluate import GRACE_HOURS, Scorer
from tdgvrp_core.engine.tables.network import Networks
from tdgvrp_core.model.breaks import break_fields
from tdgvrp_core.model.instance import Instance, Stop, VehicleType, with_only
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import Leg, PlannedRoute
from tdgvrp_core.model.rules import with_slack
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.registry import Registry

AT_THE_PLACE = ("start", "end", "breaks")  # the times of a leg after its arrival


class Begun(NamedTuple):
    """A route whose vehicle has left the depot."""

    route: OwnRoute
    kind: VehicleType
    legs: list[Leg]  # that stay as they are
    aboard: tuple[str, ...]  # the stops whose goods it has, in their planned order
    free_from: float  # when it can go on
    as_it_stands: PlannedRoute | None  # its whole day if it delivers those and ends; None if it drives no more


class Breakdown(NamedTuple):
    """What a vehicle that goes off the road leaves undone."""

    route: OwnRoute
    aboard: tuple[str, ...]
    unfinished: Leg | None  # it had set off on it, but the visit had not begun


def has_goods(stop: Stop) -> bool:
    """All but a mere pick-up have something that must be loaded at a depot."""
    return bool(stop.demand or stop.loads or not stop.pickup)


class History:
    """Of one route, on tables of its own stops alone."""

    def __init__(
        self, instance: Instance, settings: Settings, registry: Registry, networks: Networks, route: OwnRoute
    ) -> None:
        assert settings.now is not None
        self._route, self._now, self._settings, self._registry = route, settings.now, settings, registry
        self._kind = next(kind for kind in instance.vehicle_types if kind.name == route.vehicle_type)
        self._calls, self._marked = (*route.stops, *(route.stranded or ())), {*route.done, *route.failed}
        self._day = with_only(instance, set(self._calls)).replace(vehicle_types=[self._kind])
        self._stops = {stop.id: stop for stop in with_slack(self._day, settings.buffer).stops}
        self._networks, self._delay = networks, route.delay_min / 60

    def begun(self, is_off_the_road: bool) -> Begun | None:
        """None if it is still at the depot, and so free for any goods."""
        if not (count := self._legs_so_far(is_off_the_road)):
            return None
        planned = self._planned
        legs = self._as_driven(planned[:count], is_off_the_road)
        last = legs[-1]
        is_back = last.to not in self._stops and not last.reload
        aboard = () if is_back and not is_off_the_road else self._aboard_after(count)
        free_from = last.done if is_back else max(last.done, self._now)
        if is_back:
            depot = self._day.depots[self._day.depot_index(self._kind)].id
            goes_on = last.to == depot and 1 + sum(leg.reload for leg in legs) < self._kind.trips
        else:
            goes_on = count < len(planned) or last.done > self._now
        whole = self._going_on(legs, aboard, free_from) if goes_on and not is_off_the_road else None
        return Begun(self._route, self._kind, legs, aboard, free_from, whole)

    def breakdown(self) -> Breakdown | None:
        """Of a vehicle that goes off the road now. None if it has not left, or was off the road before."""
        count = self._legs_so_far(is_off_the_road=True)
        has_set_off = self._legs_so_far(is_off_the_road=False) > count
        if self._route.stranded is not None or not (count or has_set_off):
            return None
        return Breakdown(self._route, self._aboard_after(count), self._planned[count] if has_set_off else None)

    def _aboard_after(self, count: int) -> tuple[str, ...]:
        ahead = takewhile(lambda leg: leg.to in self._stops, self._planned[count:])
        return tuple(leg.to for leg in ahead if has_goods(self._stops[leg.to]))

    @cached_property
    def _planned(self) -> Sequence[Leg]:
        """A route without times is taken to keep its best ones."""
        route = self._route.replace(stops=self._calls)
        is_timed = any(departure is not None for departure in route.departures)
        scorer = self._scorer if is_timed else Scorer(self._day, self._settings, self._registry, self._networks)
        return scorer.drive(route).route.legs

    @cached_property
    def _scorer(self) -> Scorer:
        """It takes every given time for the truth, even where the driver should not have waited."""
        return Scorer(self._day, self._settings.replace(waiting="free", strict=False), self._registry, self._networks)

    def _legs_so_far(self, is_off_the_road: bool) -> int:
        """A vehicle finishes the leg that it is on, unless it has broken down."""
        start = next(iter(self._route.departures), None)
        if start is not None and start >= self._now and not self._marked:
            return 0
        if self._route.stranded is not None:
            return len(self._route.stops)
        time, planned = self._now - self._delay, self._planned
        marked = max((count for count, leg in enumerate(planned, 1) if leg.to in self._marked), default=0)
        by_the_clock = sum((leg.start if is_off_the_road else leg.departure) < time for leg in planned)
        if self._route.done and by_the_clock > marked:
            following = planned[marked]
            is_behind = following.to in self._stops and following.end < time  # or it would be done too
            return marked if is_behind else marked + 1
        return max(marked, by_the_clock)

    def _as_driven(self, planned: Sequence[Leg], is_off_the_road: bool) -> list[Leg]:
        """No leg ends after the next has left, nor one that is marked after now."""
        legs = [*planned[:-1], _delayed(planned[-1], self._delay, self._now - self._delay)]
        limit = self._now if legs[-1].to in self._marked else math.inf
        for position in reversed(range(len(legs))):
            legs[position] = self._with_its_outcome(_over_by(legs[position], limit))
            limit = legs[position].departure
        last = legs[-1]
        legs[-1] = last = last.replace(
            **break_fields([own for own in last.breaks if own[0] < max(last.end, self._now)])
        )
        if last.reload and (last.start >= self._now or is_off_the_road):
            legs[-1] = last.replace(start=last.arrival, end=last.arrival, reload=False)
        return legs

    def _with_its_outcome(self, leg: Leg) -> Leg:
        closes = self._stops[leg.to].windows[-1][1] if leg.to in self._stops else None
        late = 0.0 if closes is None else leg.start - closes
        return leg.replace(late_min=60 * late if late > GRACE_HOURS else 0.0, failed=leg.to in self._route.failed)

    def _going_on(self, legs: Sequence[Leg], aboard: tuple[str, ...], free_from: float) -> PlannedRoute:
        calls = [*(leg.to for leg in legs), *aboard]
        calls = calls if calls[-1] in self._stops else calls[:-1]
        departures = [*(leg.departure for leg in legs), free_from][: len(calls) + 1]
        route = OwnRoute(stops=calls, vehicle_type=self._kind.name, departures=departures)
        return self._scorer.drive(route.replace(breaks=[start for leg in legs for start, _ in leg.breaks])).route


def _moved(leg: Leg, names: Sequence[str], hours: float, after: float = -math.inf) -> Leg:
    def moved(time: float) -> float:
        return time + hours if time > after else time

    times = {name: moved(getattr(leg, name)) for name in names if name != "breaks"}
    breaks = [(moved(start), moved(end)) for start, end in leg.breaks] if "breaks" in names else leg.breaks
    return leg.replace(**times, **break_fields(breaks))


def _delayed(leg: Leg, hours: float, after: float) -> Leg:
    """All that was planned after a time comes so much later, but for what a wait makes up."""
    made_up = min(leg.wait, hours) if leg.arrival > after else 0.0
    return _moved(_moved(leg, ["arrival"], hours, after), AT_THE_PLACE, hours - made_up, after)


def _over_by(leg: Leg, limit: float) -> Leg:
    if (early := leg.done - limit) <= GRACE_HOURS:
        return leg
    leg = _moved(leg, AT_THE_PLACE, -early)
    arrival = min(leg.arrival, leg.start, *(start for start, _ in leg.breaks))
    return leg.replace(arrival=arrival, departure=leg.departure if leg.departure < arrival else leg.departure - early)
