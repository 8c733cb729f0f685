"""Compiling kernels, or loading them from the cache, before the clock starts."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numba.core import event

from tdgvrp_core.engine.plans.timetable import best_timetable
from tdgvrp_core.engine.search.node import Start
from tdgvrp_core.engine.search.proximal import ProximalMaster
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.engine.search.rowset import RowSet
from tdgvrp_core.engine.tables.rules import rules_for
from tdgvrp_core.engine.tables.tabulation import build_problem
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.interfaces.rows import SubsetRow
from tdgvrp_core.interfaces.travel import Network
from tdgvrp_core.model.instance import Depot, Instance, SpeedProfile, Stop, VehicleType
from tdgvrp_core.model.objective import Objective
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Route

_warm: set[tuple[type[Plugin], bool]] = set()


def warm_up(plugins: Iterable[Plugin], with_rules: bool, on_compile: Callable[[], None]) -> None:
    """Make the core's kernels and the plugins' ready. `on_compile` is called before each one that is not cached."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            on_compile()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        for plugin in (type(plugin) for plugin in plugins):
            ruled = with_rules and bool(plugin.day_rules)
            if (plugin, ruled) not in _warm:
                problem = _tiny_problem_with_rules() if ruled else _tiny_problem()
                with blaming(plugin):
                    plugin.warm_up(problem)
                _warm.add((plugin, ruled))


@cache
def _tiny_problem_with_rules() -> Problem:
    """None of them is in force, so that any plugin that is made for some rule can take it."""
    problem = _tiny_problem()
    rules = rules_for(problem.instance, problem.instance.vehicle_types[0], problem.tables[0], np.zeros((4, 4)))
    lingering = rules._replace(tables=rules.tables._replace(free_waiting=True, timed_costs=True))
    best_timetable(replace(problem, route_rules={0: lingering}), Route(0, (1, 2)))
    problem = replace(problem, route_rules={0: rules})
    problem.costs([Route(0, (1, 2))])
    return problem


@cache
def _tiny_problem() -> Problem:
    instance = Instance(
        depots=(Depot(id="0", x=0, y=0, latest=12),),
        stops=tuple(Stop(id=str(stop), x=stop, y=0, demand=1, service=0.5) for stop in (1, 2, 3)),
        vehicle_types=(VehicleType(capacity=2),),
        speed_profiles=(SpeedProfile.rush_hours(),),
    )
    network = Network.direct(abs(np.arange(4)[:, None] - np.arange(4)), instance.speed_profiles)
    problem, _ = build_problem(instance, Settings(objective=Objective(distance=1)), network, [], Control())
    routes = RouteSet.of(problem, [Route(0, (1, 2))])
    routes.scores([SubsetRow((1, 2, 3), np.ones((4, 4), np.bool_))])
    start = Start(routes, np.ones(1, np.bool_), np.zeros(3), {}, stride=1.0)
    ProximalMaster(RowSet(problem, []), start, 1e3, 1e-9, Control()).step()
    return problem
