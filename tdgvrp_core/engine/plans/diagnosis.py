"""Why an instance has no plan. Every reason given here is proved; none is a guess."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdgvrp_core.engine.tables.tabulation import Reach
from tdgvrp_core.model.instance import Stop, VehicleType, distinct_times
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import ARRIVAL, DEPARTURE, Route

CLIQUES_TRIED = 200


class Reason(NamedTuple):
    sentence: str
    stops: tuple[str, ...] = ()


def evident_reasons(problem: Problem, reaches: Sequence[Reach]) -> list[Reason]:
    """Stops that no vehicle can serve, or more demand than the fleet can carry."""
    instance = problem.instance
    if problem.max_vehicles == 0:
        return [Reason("The fleet limit is 0 vehicles, but there are stops to serve.")]
    kinds = [index for index, count in enumerate(problem.counts) if count]
    reasons = []
    for vertex, stop in enumerate(instance.stops, 1):
        faults = {index: _stop_fault(problem, index, reaches[index], vertex) for index in kinds}
        if not all(faults.values()):
            continue
        if len(set(faults.values())) == 1:
            reasons.append(Reason(f"Stop {stop.id} {faults[kinds[0]]}.", (stop.id,)))
        else:
            each = " ".join(f"For {instance.vehicle_types[index].name}, it {faults[index]}." for index in kinds)
            reasons.append(Reason(f"No vehicle type can serve stop {stop.id}. {each}", (stop.id,)))
    if reasons:
        return reasons
    capacities = sorted(instance.vehicle_types[index].capacity for index in kinds for _ in range(problem.counts[index]))
    room, demand = sum(capacities[-problem.max_vehicles :]), sum(stop.demand for stop in instance.stops)
    if demand > room * (1 + tolerances.LOAD):
        return [Reason(f"The stops need {demand:g} in all, but {_fleet_limit(problem)} can carry only {room:g}.")]
    return []


def clashing_stops(problem: Problem) -> list[Reason]:
    """More stops than vehicles, of which no two can share a route."""
    if problem.max_vehicles >= problem.stop_count:
        return []
    import networkx  # slow to import, and rarely needed

    clash = np.ones(problem.arc_shape[1:], np.bool_)
    for tables in (tables for tables, count in zip(problem.tables, problem.counts, strict=True) if count):
        direct = tables.least(tables.points[:, ARRIVAL] - tables.points[:, DEPARTURE])
        # A way round by other stops may be quicker, but it has a first leg and a last one.
        quickest = np.minimum(direct, direct.min(axis=1)[:, None] + direct.min(axis=0))
        in_time = (tables.earliest + tables.service)[:, None] + quickest <= tables.latest + tables.time_tolerance
        clash &= ~(in_time | in_time.T) | (tables.demand[:, None] + tables.demand > tables.capacity)
    graph = networkx.from_edgelist(np.argwhere(np.triu(clash[1:, 1:], 1)).tolist())
    for clique in itertools.islice(networkx.find_cliques(networkx.k_core(graph, problem.max_vehicles)), CLIQUES_TRIED):
        if len(clique) > problem.max_vehicles:
            ids = tuple(problem.instance.stops[index].id for index in sorted(clique))
            sentence = (
                f"No two of the stops {', '.join(ids)} can share a vehicle, for their windows or their demands. "
                f"They need {len(ids)} vehicles, more than {_fleet_limit(problem)}."
            )
            return [Reason(sentence, ids)]
    return []


def searched_reasons(problem: Problem) -> list[Reason]:
    """What can be said once the search has proved that there is no plan."""
    alone = np.zeros(problem.stop_count, np.bool_)
    for kind in (kind for kind, count in enumerate(problem.counts) if count):
        alone |= np.isfinite(problem.costs([Route(kind, (stop + 1,)) for stop in range(problem.stop_count)]))
    limited = any(0 < count < problem.stop_count for count in problem.counts)
    sentence = f"The search proved that {_fleet_limit(problem)} cannot serve every stop in time and within capacity."
    if alone.all():
        return [Reason(sentence)]
    ids = tuple(stop.id for stop, served in zip(problem.instance.stops, alone, strict=True) if not served)
    subject = f"Stop {ids[0]}" if len(ids) == 1 else f"Each of the stops {', '.join(ids)}"
    if not limited:
        sentence = "The search proved that no set of routes serves every stop exactly once."
    return [Reason(f"{subject} can be served in time only by way of other stops, if at all. {sentence}", ids)]


def _fleet_limit(problem: Problem) -> str:
    limit = f"the fleet limit of {problem.max_vehicles} vehicle{'s' * (problem.max_vehicles != 1)}"
    kinds = zip(problem.instance.vehicle_types, problem.counts, strict=True)
    own = [f"{count} of type {kind.name}" for kind, count in kinds if count < problem.max_vehicles]
    return f"{limit} (at most {', '.join(own)})" if own else limit


def _stop_fault(problem: Problem, index: int, reach: Reach, vertex: int) -> str | None:
    instance, tables = problem.instance, problem.tables[index]
    stop: Stop = instance.stops[vertex - 1]
    kind: VehicleType = instance.vehicle_types[index]
    arrival, departure = reach.arrivals[vertex], reach.departures[vertex]
    if stop.demand > tables.capacity:
        return f"has a demand of {stop.demand:g}; the capacity is {kind.capacity:g}"
    if math.isinf(arrival) or math.isinf(departure):
        return "has no way to or from the depot"
    if stop.latest is not None and arrival > stop.latest + tables.time_tolerance:
        return "closes at {}; the earliest arrival is {}".format(*distinct_times(instance, stop.latest, arrival))
    ready = (arrival if stop.earliest is None else max(arrival, stop.earliest)) + stop.service
    if ready > departure:
        return "cannot be left before {}; to be back by {} a vehicle must leave by {}".format(
            *distinct_times(instance, ready, instance.hours(kind)[1], departure)
        )
    return None
