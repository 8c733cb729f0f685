"""A relaxation of reloading, in which each trip is a route of its own. Those are far quicker to price than whole days.

A trip obeys its day's rules by itself, the break included. What is lost is that one vehicle's trips follow each other.
"""

import math
from dataclasses import replace

import numpy as np

from tdgvrp_core.engine.tables.rules import relaxed_tables
from tdgvrp_core.engine.tables.tabulation import vehicle_cost
from tdgvrp_core.interfaces.rows import FlowRow
from tdgvrp_core.model.objective import Objective
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.rules import LEAST_HOURS, RouteRules
from tdgvrp_core.problem.tables import COST, ArcTables, Floats


def reloading_types(problem: Problem) -> dict[int, RouteRules]:
    """Those whose trips are all alike, in that they end where they start."""
    instance = problem.instance
    return {
        kind: rules
        for kind, rules in problem.route_rules.items()
        if rules.reload and instance.end_index(own := instance.vehicle_types[kind]) == instance.depot_index(own)
    }


def as_single_trips(problem: Problem, weights: Objective) -> Problem:
    tables, counts, route_rules = list(problem.tables), list(problem.counts), dict(problem.route_rules)
    real, size = len(problem.instance.vehicle_types), problem.stop_count + 1
    trips = [1] * real
    for kind, rules in reloading_types(problem).items():
        trips[kind] = math.floor(rules.limits[0]) + 1
        counts[kind] = min(counts[kind] * trips[kind], problem.stop_count)
        route_rules[kind] = single = rules._replace(
            tables=_one_trip(rules, trips[kind], vehicle_cost(problem.instance.vehicle_types[kind], weights)),
            reload=0,
            pickup=rules.pickup[:size],
            first_window=rules.first_window[: size + 1],
            uses=np.ascontiguousarray(rules.uses[1:, :size, :size]),
            limits=rules.limits[1:],
            per_trip=rules.per_trip[1:],
            least=np.zeros((3, 0, 0)),
        )
        tables[kind] = relaxed_tables(single)
        if not _has_rules(single):
            del route_rules[kind]
    vehicles = problem.max_vehicles if problem.max_driven is None else problem.max_driven
    by_vehicle = sorted((trips[kind] for kind in range(real) for _ in range(problem.counts[kind])), reverse=True)
    driven = min(sum(by_vehicle[:vehicles]), problem.stop_count)
    return replace(
        problem,
        tables=tuple(tables),
        counts=tuple(counts),
        route_rules=route_rules,
        max_vehicles=min(driven + sum(counts[real:]), problem.stop_count),
        max_driven=None if problem.max_driven is None else driven,
    )


def shared_limits(problem: Problem) -> list[FlowRow]:
    """What a type's trips use of a limit on the day, its vehicles have between them. Rows read: at least -1."""
    rows, size = [], problem.stop_count + 1
    for kind, rules in reloading_types(problem).items():
        reloading = rules.tables.service[rules.reload]
        hours = rules.least[LEAST_HOURS, :size, :size] + reloading * (np.arange(size) == 0)
        amounts: list[tuple[Floats, float]] = [(hours, min(rules.max_hours, _day(rules.tables)) + reloading)]
        for uses, most, per_trip in zip(rules.uses[1:], rules.limits[1:], rules.per_trip[1:], strict=True):
            amounts += [] if per_trip else [(uses[:size, :size], most)]
        for uses, most in amounts if problem.counts[kind] else ():
            weights = np.zeros(problem.arc_shape)
            weights[kind] = -np.nan_to_num(uses, posinf=0.0) / (most * problem.counts[kind] * (1 + 1e-9))
            rows.append(FlowRow(weights, -1.0))
    return rows


def _day(tables: ArcTables) -> float:
    return float(tables.latest[0] - tables.earliest[0])


def _one_trip(rules: RouteRules, trips: int, fixed_cost: float) -> ArcTables:
    """Without the reload. A trip starts at any time, and pays its least share of the vehicle and the reloading."""
    tables, size = rules.tables, rules.reload
    counts = np.diff(tables.first).reshape(tables.size, tables.size)
    is_kept = np.zeros(counts.shape, np.bool_)
    is_kept[:size, :size] = True
    points = tables.points[np.repeat(is_kept.ravel(), counts.ravel())]
    reloading = tables.wait_cost * tables.service[size]
    share = min(fixed_cost, (fixed_cost + (trips - 1) * reloading) / trips)
    points[: counts[0, :size].sum(), COST] -= fixed_cost - share
    return tables._replace(
        first=np.append(0, np.cumsum(counts[:size, :size])),
        points=points,
        earliest=tables.earliest[:size],
        latest=tables.latest[:size],
        service=tables.service[:size],
        demand=tables.demand[:size],
        latest_start=float(tables.latest[0]),
    )


def _has_rules(rules: RouteRules) -> bool:
    has_limits = len(rules.limits) or rules.max_hours < math.inf or rules.pickup.any()
    return bool(has_limits or rules.break_hours or np.diff(rules.first_window).max() > 1)
