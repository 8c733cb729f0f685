"""A vehicle type's rules as arrays, and the relaxation of them that plain arc tables can hold."""

import math

import numpy as np

from tdgvrp_core.engine.tables.huge import arc_sums
from tdgvrp_core.model.instance import Instance, VehicleType
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.driving import Roads
from tdgvrp_core.problem.rules import LEAST_COST, LEAST_HOURS, RouteRules
from tdgvrp_core.problem.tables import ARRIVAL, COST, COST_PER_LOAD, DEPARTURE, ArcTables, Floats, Ints

Limit = tuple[Floats, float, bool]  # what each arc uses, or each arc out of a vertex; the most; whether by trip


def rules_for(instance: Instance, kind: VehicleType, tables: ArcTables, lengths: Floats) -> RouteRules:
    """`lengths` are those of the arcs, by (tail, head)."""
    reload = tables.size - 1 if kind.trips > 1 else 0
    limits, tolerance = _limits(instance, kind, lengths), tables.time_tolerance
    uses = np.zeros((len(limits), tables.size, tables.size))
    for layer, (used, _, _) in zip(uses, limits, strict=True):
        layer[:] = used if used.ndim == 2 else used[:, None]
    first_window, windows = _windows(instance, tables)
    return RouteRules(
        tables=tables,
        reload=reload,
        pickup=_by_vertex([stop.pickup for stop in instance.stops], tables.size),
        first_window=first_window,
        windows=windows,
        uses=uses,
        limits=np.array([most * (1 + tolerances.LOAD) for _, most, _ in limits], np.float64),
        per_trip=np.array([per_trip for _, _, per_trip in limits], np.bool_),
        max_hours=math.inf if kind.max_hours is None else kind.max_hours + tolerance,
        break_hours=kind.break_min / 60,
        break_from=float(kind.break_from or 0.0),
        break_until=float(kind.break_until or 0.0) + tolerance,
        least=_least(tables) if reload else np.zeros((3, 0, 0)),
    )


def relaxed_tables(rules: RouteRules) -> ArcTables:
    """Tables over the stops alone, on which no route that obeys the rules is dearer or infeasible.

    A wait stands for a break or a later window. An arc stands for itself or for the way by a reload, at its least.
    """
    true = rules.tables
    pauses = rules.break_hours > 0 or np.diff(rules.first_window).max() > 1
    if not rules.reload:
        return true._replace(free_waiting=true.free_waiting or bool(pauses))
    size = rules.reload
    cost, hours = (_direct_or_by_reload(rules.least[layer]) for layer in (LEAST_COST, LEAST_HOURS))
    earliest, latest, service = true.earliest[:size], true.latest[:size], true.service[:size]
    tails, heads = np.nonzero((earliest + service)[:, None] + hours - service <= latest + true.time_tolerance)
    driving = np.maximum(hours[tails, heads] - service[heads], 0.0)
    points = np.zeros((len(tails), 2, 4))
    points[:, 0, DEPARTURE] = (earliest + service)[tails]
    points[:, 1, DEPARTURE] = np.maximum(latest[heads] - driving, points[:, 0, DEPARTURE])
    points[:, :, ARRIVAL] = np.minimum(points[:, :, DEPARTURE] + driving[:, None], latest[heads, None])
    points[:, :, COST] = (cost[tails, heads] + true.wait_cost * hours[tails, heads])[:, None]
    return true._replace(
        first=np.concatenate([[0], 2 * np.cumsum(np.bincount(tails * size + heads, minlength=size**2))]),
        points=points.reshape(-1, 4),
        earliest=earliest,
        latest=latest,
        service=service,
        demand=true.demand[:size],
        capacity=true.capacity * (math.floor(rules.limits[0]) + 1),
        timed_costs=False,
        load_dependent=False,
    )


def _direct_or_by_reload(by_arc: Floats) -> Floats:
    """The last vertex is the reload, which comes between two different stops."""
    least = by_arc[:-1, :-1].copy()
    np.minimum(least[1:, 1:], by_arc[1:-1, -1, None] + by_arc[-1, 1:-1], out=least[1:, 1:])
    np.fill_diagonal(least, np.inf)
    return least


def _limits(instance: Instance, kind: VehicleType, lengths: Floats) -> list[Limit]:
    size, stops = len(lengths), instance.stops
    limits: list[Limit] = []
    if kind.trips > 1:
        limits.append((1.0 * (np.arange(size) == size - 1), min(kind.trips - 1, len(stops)), False))
    if kind.max_km is not None:
        limits.append((lengths, kind.max_km, False))
    if kind.max_stops is not None:
        limits.append((_by_vertex([1.0] * len(stops), size), kind.max_stops, False))
    amounts = [([stop.loads.get(name, 0.0) for stop in stops], most) for name, most in kind.capacities.items()]
    amounts.append(([stop.pickup for stop in stops], kind.capacity))  # all are aboard on the last leg
    return limits + [(_by_vertex(each, size), most, True) for each, most in amounts if sum(each) > most]


def arc_lengths(roads: Roads) -> Floats:
    by_place = arc_sums(roads.lengths, roads.first_section).reshape(roads.place_count, -1)
    lengths: Floats = by_place[np.ix_(roads.places, roads.places)]
    lengths[:, 0] = 0.0 if roads.end_place < 0 else by_place[roads.places, roads.end_place]
    return lengths


def _by_vertex(by_stop: list[float], size: int) -> Floats:
    amounts = np.zeros(size)
    amounts[1 : len(by_stop) + 1] = by_stop
    return amounts


def _windows(instance: Instance, tables: ArcTables) -> tuple[Ints, Floats]:
    """Cut to the times at which each vertex can be served."""
    given = [(), *(stop.windows for stop in instance.stops), ((None, None),)]
    first, rows = [0], []
    for windows, earliest, latest in zip(given, tables.earliest.tolist(), tables.latest.tolist(), strict=False):
        after = float(tables.earliest[0])
        for opens, closes in windows:
            opens = earliest if opens is None else max(opens, earliest)
            closes = latest if closes is None else min(closes + tables.time_tolerance, latest)
            if opens <= closes:
                rows.append((after, opens, closes))
                after = closes
        first.append(len(rows))
    return np.array(first, np.int64), np.array(rows, np.float64).reshape(-1, 3)


def _least(tables: ArcTables) -> Floats:
    points = tables.points
    driving = points[:, ARRIVAL] - points[:, DEPARTURE]
    cost = tables.least(points[:, COST] - tables.wait_cost * driving) - tables.wait_cost * tables.service
    per_load = np.nan_to_num(tables.least(points[:, COST_PER_LOAD]), posinf=0.0)
    return np.array([cost.clip(0), per_load, tables.least(driving) + tables.service])
