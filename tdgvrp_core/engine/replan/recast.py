"""The day as the search sees it, and the way back from a result for that to one for the user's day."""

import copy
from collections.abc import Sequence

from tdgvrp_core.engine.plans.report import with_vehicles_counted
from tdgvrp_core.engine.replan.earlier import fitted
from tdgvrp_core.engine.replan.followers import with_followers
from tdgvrp_core.engine.replan.locks import Locks, renamed
from tdgvrp_core.engine.replan.names import Earlier, with_names
from tdgvrp_core.engine.replan.now import FromNow
from tdgvrp_core.engine.replan.regulars import with_regulars_apart
from tdgvrp_core.engine.replan.start import first_plan
from tdgvrp_core.engine.tables.alike import pooled
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.model.drivers import with_effective_drivers
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import Result
from tdgvrp_core.model.rules import with_slack
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Route
from tdgvrp_core.registry import Registry

IDLE_PRIORITY = Note(
    "idle-priority",
    "Priority does not set the order of the stops. It decides which are kept if some may be left out.",
    subject="stops",
    remedy="So it counts only with --allow-unserved.",
)


class Recast:
    def __init__(
        self, instance: Instance, settings: Settings, start_from: Sequence[OwnRoute], registry: Registry
    ) -> None:
        if settings.off_the_road and settings.now is None:
            raise InputError("--off-the-road needs --now, the time from which on it holds")
        instance, taken = with_effective_drivers(instance, settings), {r.number for r in (*start_from, *settings.keep)}
        if len({stop.priority for stop in instance.stops}) > 1 and not settings.allow_unserved:
            instance = instance.replace(notes=(*instance.notes, IDLE_PRIORITY))
        self._from_now = from_now = None if settings.now is None else FromNow(instance, settings, registry)
        self.networks = from_now.networks if from_now else None  # of the whole day
        self._given = from_now.instance if from_now else instance
        if from_now:
            taken |= set(range(1, len(settings.keep) + 1))
            instance, settings, start_from = from_now.rest, from_now.settings, from_now.as_it_stands
        self.locks, self._start = Locks(instance, settings), fitted(instance, start_from)[0]
        kept, others = (from_now.so_far, from_now.waiting) if from_now else (self.locks.routes, self._start)
        self._earlier = Earlier(kept, others, set(filter(None, taken | {route.number for route in (*kept, *others)})))
        self._regulars = with_regulars_apart(with_slack(self.locks.rest, settings.buffer))
        self._pools = pooled(self._regulars.instance)
        weights = settings.with_defaults(instance).objective
        assert weights is not None
        begun = [begun.kind for begun in from_now.begun] if from_now else []
        self.instance, self._leaders = with_followers(self._pools.instance, weights, [*self.locks.locked_types, *begun])

    def on(self, instance: Instance) -> "Recast":
        """For a version of the day that has the same stops and types."""
        other = copy.copy(self)
        other.instance = instance
        return other

    def first_plan(self, problem: Problem, control: Control) -> list[Route] | None:
        if not (routes := self._start or [route for route in self.locks.routes if not route.locked]):
            return None
        return first_plan(problem, routes, [self._origins(kind.name) for kind in self.instance.vehicle_types], control)

    def users_names(self, name: str) -> list[str]:
        """The user's types for which one of the search's stands."""
        out = self._from_now.origins if self._from_now else {}
        return [out.get(origin, origin) for origin in self._origins(name)]

    def as_given(self, result: Result) -> Result:
        result = renamed(self._pools.named(renamed(result, self._leaders)), self._regulars.origins)
        result = self.locks.whole(result)
        result = self._from_now.whole(result) if self._from_now else result
        return with_vehicles_counted(self._given, with_names(self._given, result, self._earlier))

    def _origins(self, name: str) -> list[str]:
        """Among the types of the day that is left to plan."""
        leader = self._leaders.get(name, name)
        members = [self._regulars.origins.get(member, member) for member in self._pools.names.get(leader, [leader])]
        return [self.locks.origins.get(member, member) for member in members]
