"""Compiling kernels, or loading them from the cache, before the clock starts."""

import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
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
from tdgvrp_core.engine.sideline import Sideline
from tdgvrp_core.engine.tables.tiny import tiny_problem
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.heuristic import Heuristic
from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.interfaces.rows import SubsetRow
from tdgvrp_core.problem.tables import Route

MANY_OBJECTS = 50_000  # fewer, as from a plugin without kernels, are not worth a full collection

_warm: set[tuple[type[Plugin], bool]] = set()


def warm_up(plugins: Iterable[Plugin], with_rules: bool, on_compile: Callable[[], None]) -> None:
    """Make the core's kernels and the plugins' ready. `on_compile` is called before each one that is not cached."""

    wanted = dict.fromkeys((type(plugin), with_rules and bool(plugin.day_rules)) for plugin in plugins)
    cold = [each for each in wanted if each not in _warm]
    if not cold:
        return
    heuristics = [each for each in cold if issubclass(each[0], Heuristic)]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            on_compile()
            sideline.start()

        def on_end(self, _: Any) -> None:
            pass

    with (
        Sideline(heuristics) as sideline,
        _one_collection(),
        event.install_listener("numba:compile", Listener()),
    ):
        for plugin, ruled in sorted(cold, key=heuristics.__contains__):
            _warm_core(ruled)
            if (plugin, ruled) in heuristics:
                sideline.finish()
            with blaming(plugin):
                plugin.warm_up(tiny_problem(ruled))
            _warm.add((plugin, ruled))


@contextmanager
def _one_collection() -> Iterator[None]:
    """Most of Numba's many objects live on, and the collector would go through them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            is_due = gc.get_count()[0] > MANY_OBJECTS
            gc.enable()
            if is_due:
                gc.collect()


@cache
def _warm_core(with_rules: bool) -> None:
    problem, route = tiny_problem(with_rules), Route(0, (1, 2))
    if with_rules:
        _warm_core(False)
        rules = problem.route_rules[0]
        lingering = rules._replace(tables=rules.tables._replace(free_waiting=True, timed_costs=True))
        best_timetable(replace(problem, route_rules={0: lingering}), route)
        problem.costs([route])
        return
    routes = RouteSet.of(problem, [route])
    routes.scores([SubsetRow((1, 2, 3), np.ones((4, 4), np.bool_))])
    start = Start(routes, np.ones(1, np.bool_), np.zeros(3), {}, stride=1.0)
    ProximalMaster(RowSet(problem, []), start, 1e3, 1e-9, Control()).step()
