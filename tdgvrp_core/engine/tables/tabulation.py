"""Travel model x emission model x objective -> arc tables."""

from typing import NamedTuple

import numpy as np

from tdgvrp_core.engine.tables.huge import arc_sums
from tdgvrp_core.engine.tables.rates import Rates
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.travel import Network
from tdgvrp_core.model.instance import Instance, VehicleType
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.driving import Roads, reach, tabulate
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import ArcTables, Floats

BUSY_FACTOR = 4  # the time tolerance is that of a day which ends no later than so many times its usual work


class Reach(NamedTuple):
    """For one vehicle type, by vertex: the earliest arrival, and the last departure that gets home in time."""

    arrivals: Floats
    departures: Floats


def build_problem(
    instance: Instance, settings: Settings, network: Network, rates: list[Rates], control: Control
) -> tuple[Problem, list[Reach]]:
    """Tabulate every vehicle type. `rates` is empty for an instance without units."""
    all_tables, reaches = [], []
    for index, kind in enumerate(instance.vehicle_types):
        roads = _roads(instance, kind, settings, network, rates[index] if rates else None)
        tables = _vertices(instance, kind, settings, roads)
        found = Reach(np.empty(tables.size), np.empty(tables.size))
        reach(roads, tables, found.arrivals, found.departures, np.empty(tables.size, np.int64))
        # Narrowing the windows to what can be reached changes no schedule, and shortens every arc's table.
        reachable = np.isfinite(found.arrivals) & np.isfinite(found.departures)
        np.maximum(tables.earliest, found.arrivals, out=tables.earliest, where=reachable)
        np.minimum(tables.latest, found.departures - tables.service, out=tables.latest, where=reachable)
        all_tables.append(_with_arcs(tables, roads, control))
        reaches.append(found)
    stops = len(instance.stops)
    total = stops if instance.max_vehicles is None else min(stops, instance.max_vehicles)
    counts = tuple(total if kind.count is None else min(total, kind.count) for kind in instance.vehicle_types)
    return Problem(instance, tuple(all_tables), counts, min(total, sum(counts))), reaches


def _roads(instance: Instance, kind: VehicleType, settings: Settings, network: Network, rates: Rates | None) -> Roads:
    weights = settings.objective
    assert weights is not None
    empty = per_load = np.zeros_like(network.speeds)
    if rates is not None:
        empty, per_load = rates.table(network.speeds)
    return Roads(
        network.period_starts,
        network.speeds,
        np.ascontiguousarray(weights.emissions * empty + weights.distance),
        np.ascontiguousarray(weights.emissions * per_load),
        network.first_section,
        network.lengths,
        network.profiles,
        np.array([instance.depot_index(kind), *range(len(instance.depots), len(instance.places))], np.int64),
        len(instance.places),
        float(weights.vehicles),
    )


def _vertices(instance: Instance, kind: VehicleType, settings: Settings, roads: Roads) -> ArcTables:
    """Tables with the windows and demands, but no arcs yet."""
    assert settings.objective is not None
    opens, closes = instance.hours(kind)
    opens = opens if kind.fixed_start is None else kind.fixed_start
    earliest = np.array([opens, *(opens if s.earliest is None else max(s.earliest, opens) for s in instance.stops)])
    latest = np.array([closes, *(closes if stop.latest is None else stop.latest for stop in instance.stops)])
    service = np.array([0.0, *(stop.service for stop in instance.stops)])
    # Once every window is open and the last period has begun, waiting gains nothing. Ending the day as soon as any
    # route could finish from there keeps the tables small when a huge number stands for "no deadline".
    steady, drives = max(earliest.max(), roads.period_starts[-1]), _slowest_drives(roads)
    closes = min(closes, steady + service.sum() + len(service) * drives.max(initial=0.0) + 1.0)
    usual_drive = float(np.quantile(drives, 0.25)) if len(drives) else 0.0
    busy_until = abs(earliest.max()) + service.sum() + len(service) * usual_drive
    horizon = max(abs(opens), min(abs(closes), BUSY_FACTOR * busy_until or abs(closes)))
    tolerance = max(tolerances.TIME * (horizon or 1.0), tolerances.ROUNDING * abs(closes))
    return ArcTables(
        first=np.zeros(len(service) ** 2 + 1, np.int64),
        points=np.empty((0, 4)),
        earliest=earliest,
        latest=np.minimum(latest, closes) + tolerance,
        service=service,
        demand=np.array([0.0, *(stop.demand for stop in instance.stops)]),
        capacity=kind.capacity * (1 + tolerances.LOAD),
        latest_start=float(closes + tolerance if kind.fixed_start is None else opens),
        wait_cost=float(settings.objective.duration),
        time_tolerance=float(tolerance),
        free_waiting=settings.waiting == "free",
        timed_costs=bool(np.ptp(roads.cost, axis=1).any() or np.ptp(roads.cost_per_load, axis=1).any()),
        load_dependent=bool(roads.cost_per_load.any()),
    )


def _slowest_drives(roads: Roads) -> Floats:
    """Of the arcs that are open and take any time."""
    hours = arc_sums(roads.lengths / roads.speeds.min(axis=1)[roads.profiles], roads.first_section)
    return hours[np.isfinite(hours) & (hours > 0)]


def _with_arcs(tables: ArcTables, roads: Roads, control: Control) -> ArcTables:
    per_arc = (int(np.diff(roads.first_section).max()) + 1) * (len(roads.period_starts) - 1) + 2
    points, times = np.empty((0, 4)), np.empty(per_arc)
    for tail in range(tables.size):
        control.checkpoint()
        needed = int(tables.first[tail * tables.size]) + tables.size * per_arc
        if needed > len(points):
            points.resize((needed + needed // 8, 4), refcheck=False)  # in place: a copy would double the peak
        tabulate(roads, tables._replace(points=points), tail, times)
    points.resize((tables.first[-1], 4), refcheck=False)
    return tables._replace(points=points)
