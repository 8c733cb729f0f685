"""Why an instance has no plan. Every reason given here is proved; none is a guess."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tdgvrp_core.engine.tables.families import working_hours
from tdgvrp_core.engine.tables.fleet_rows import tied_types
from tdgvrp_core.engine.tables.tabulation import Reach
from tdgvrp_core.model.breaks import stretch_delay
from tdgvrp_core.model.instance import Instance, Stop, VehicleType, distinct_times
from tdgvrp_core.model.rules import PIN, hard_windows, in_words, misfit, route_rules_of
from tdgvrp_core.model.shifts import Follower
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.route_rules import NO_STRETCHES
from tdgvrp_core.problem.tables import ARRIVAL, DEPARTURE, Route

CLIQUES_TRIED = 200


class Reason(NamedTuple):
    sentence: str
    stops: tuple[str, ...] = ()


def evident_reasons(problem: Problem, reaches: Sequence[Reach]) -> list[Reason]:
    """Stops that no vehicle can serve, or more demand than the fleet can carry."""
    instance = problem.instance
    needed = [(vertex, stop) for vertex, stop in enumerate(instance.stops, 1) if stop.penalty is None]
    if (idle := _too_little_work(instance)) or problem.ranked or not needed:
        return idle
    if _most_driven(problem) == 0:
        return [Reason("The fleet limit is 0 vehicles, but there are stops to serve.")]
    reasons = []
    for vertex, stop in needed:
        if faults := _faults(problem, reaches, vertex):
            if len(set(faults.values())) == 1:
                reasons.append(Reason(f"Stop {stop.id} {next(iter(faults.values()))}.", (stop.id,)))
            else:
                reasons.append(
                    Reason(f"No vehicle type can serve stop {stop.id}. {_each(problem, faults)}", (stop.id,))
                )
    return reasons or _too_much(problem, [stop for _, stop in needed])


def _too_little_work(instance: Instance) -> list[Reason]:
    kinds = [kind for kind in instance.vehicle_types if kind.min_stops and not isinstance(kind, Follower)]
    stops, tied = sum(kind.min_stops * (kind.count or 0) for kind in kinds), tied_types(instance)
    vehicles = sum(kind.count or 0 for kind in kinds if kind.name not in tied)
    if stops > len(instance.stops):
        return [Reason(f"Work for everyone (min_stops) takes {stops} stops, but there are only {len(instance.stops)}.")]
    if instance.max_vehicles is not None and vehicles > instance.max_vehicles:
        sentence = f"Work for everyone (min_stops) takes {vehicles} vehicles, but the limit is {instance.max_vehicles}."
        return [Reason(sentence)]
    return []


def why_unserved(problem: Problem, reaches: Sequence[Reach], vertex: int) -> str:
    """For a stop that a plan leaves out."""
    stop, kinds = problem.instance.stops[vertex - 1], [problem.instance.vehicle_types[k] for k in _kinds(problem)]
    if not kinds or _most_driven(problem) == 0:
        return "there is no vehicle"
    if lacking := [need for need in stop.needs if not any(kind.meets([need]) for kind in kinds)]:
        return f"no vehicle has: {', '.join(lacking)}"
    if faults := _faults(problem, reaches, vertex):
        first, *others = dict.fromkeys(faults.values())
        return f"no vehicle type can serve it. {_each(problem, faults).removesuffix('.')}" if others else f"it {first}"
    price = "" if stop.penalty is None else f" for less than its penalty of {stop.penalty:g}"
    return f"it did not fit with the others{price}"


def _kinds(problem: Problem) -> list[int]:
    """The instance's own types, of which there are vehicles."""
    return [kind for kind in range(len(problem.instance.vehicle_types)) if problem.counts[kind]]


def _most_driven(problem: Problem) -> int:
    return problem.max_vehicles if problem.max_driven is None else problem.max_driven


def _faults(problem: Problem, reaches: Sequence[Reach], vertex: int) -> dict[int, str]:
    """By type, if none can serve the stop."""
    pins = [need for need in problem.instance.stops[vertex - 1].needs if need.startswith(PIN)]
    kinds = [kind for kind in _kinds(problem) if problem.instance.vehicle_types[kind].meets(pins)]
    faults = {kind: _stop_fault(problem, kind, reaches[kind], vertex) or "" for kind in kinds}
    return faults if all(faults.values()) else {}


def _each(problem: Problem, faults: dict[int, str]) -> str:
    return " ".join(f"For {problem.instance.vehicle_types[kind].name}, it {fault}." for kind, fault in faults.items())


def _too_much(problem: Problem, stops: Sequence[Stop]) -> list[Reason]:
    """Of anything that the vehicles have only so much room for."""
    kinds = [problem.instance.vehicle_types[kind] for kind in _kinds(problem) for _ in range(problem.counts[kind])]
    weights = [kind.capacity * kind.trips for kind in kinds]
    totals = [
        ("The stops need {:g} in all, but {} can carry only {:g}.", sum(stop.demand for stop in stops), weights),
        ("The pick-ups weigh {:g} in all, but {} can carry only {:g}.", sum(stop.pickup for stop in stops), weights),
        ("There are {:g} stops, but {} may serve only {:g}.", len(stops), [k.max_stops or math.inf for k in kinds]),
    ]
    for name in dict.fromkeys(name for kind in kinds for name in kind.capacities):
        label = name.replace("{", "{{").replace("}", "}}")
        rooms = [kind.capacities.get(name, math.inf) * kind.trips for kind in kinds]
        needed = sum(stop.loads.get(name, 0.0) for stop in stops)
        totals.append((f"The stops need {{:g}} ({label}) in all, but {{}} can carry only {{:g}}.", needed, rooms))
    for sentence, needed, rooms in totals:
        if needed > (room := sum(sorted(rooms)[-_most_driven(problem) :])) * (1 + tolerances.LOAD):
            return [Reason(sentence.format(needed, _fleet_limit(problem), room))]
    return []


def clashing_stops(problem: Problem) -> list[Reason]:
    """More stops than vehicles, of which no two can share a route."""
    most = _most_driven(problem)
    if most >= problem.stop_count:
        return []
    import networkx  # slow to import, and rarely needed

    clash = np.ones(problem.arc_shape[1:], np.bool_)
    for tables in (problem.pooled.tables[family] for family in _kinds(problem.pooled)):
        direct = tables.least(tables.points[:, ARRIVAL] - tables.points[:, DEPARTURE])
        # A way round by other stops may be quicker, but it has a first leg and a last one.
        quickest = np.minimum(direct, direct.min(axis=1)[:, None] + direct.min(axis=0))
        in_time = (tables.earliest + tables.service)[:, None] + quickest <= tables.latest + tables.time_tolerance
        clash &= ~(in_time | in_time.T) | (tables.demand[:, None] + tables.demand > tables.capacity)
    needed = np.array([stop.penalty is None for stop in problem.instance.stops])
    graph = networkx.from_edgelist(np.argwhere(np.triu(clash[1:, 1:] & needed & needed[:, None], 1)).tolist())
    for clique in itertools.islice(networkx.find_cliques(networkx.k_core(graph, most)), CLIQUES_TRIED):
        if len(clique) > most:
            ids = tuple(problem.instance.stops[index].id for index in sorted(clique))
            sentence = (
                f"No two of the stops {', '.join(ids)} can share a vehicle, for their windows or their demands. "
                f"They need {len(ids)} vehicles, more than {_fleet_limit(problem)}."
            )
            return [Reason(sentence, ids)]
    return []


def searched_reasons(problem: Problem) -> list[Reason]:
    """What can be said once the search has proved that there is no plan."""
    alone = _served_alone(problem)
    limited = any(problem.counts[kind] < problem.stop_count for kind in _kinds(problem))
    rules = {rule for kind in problem.instance.vehicle_types for rule in route_rules_of(problem.instance, kind)}
    rules |= {"first-and-last"} if any(stop.position for stop in problem.instance.stops) else set()
    under = f", given {in_words(rules)}" if rules else ""
    sentence = (
        f"The search proved that {_fleet_limit(problem)} cannot serve every stop in time and within capacity{under}."
    )
    if "work-for-everyone" in rules:
        return [Reason(f"The search proved that no plan gives each vehicle its min_stops{under}.")]
    if alone.all():
        return [Reason(sentence)]
    ids = tuple(stop.id for stop, served in zip(problem.instance.stops, alone, strict=True) if not served)
    subject = f"Stop {ids[0]}" if len(ids) == 1 else f"Each of the stops {', '.join(ids)}"
    if not limited:
        sentence = "The search proved that no set of routes serves every stop exactly once."
    unbroken = {
        kind: own._replace(break_hours=0.0, stretches=NO_STRETCHES) for kind, own in problem.route_rules.items()
    }
    if _served_alone(replace(problem, route_rules=unbroken)).all():
        cause = (
            f"{subject} leaves no room for the break on a route of its own{under}. Breaks are taken only at stops, and "
            "the break's hours pass during the drive or the service, or it makes the route too late."
        )
    elif problem.stop_count == 1:
        cause = f"{subject} cannot be served{under}."
    else:
        cause = f"{subject} can be served in time only by way of other stops, if at all{under}."
    return [Reason(cause if problem.stop_count == 1 else f"{cause} {sentence}", ids)]


def _served_alone(problem: Problem) -> np.ndarray:
    """By stop: whether some vehicle can serve it on a route of its own."""
    alone = np.zeros(problem.stop_count, np.bool_)
    for kind in (kind for kind, count in enumerate(problem.counts) if count):
        alone |= np.isfinite(problem.costs([Route(kind, (stop + 1,)) for stop in range(problem.stop_count)]))
    return alone


def _fleet_limit(problem: Problem) -> str:
    most = _most_driven(problem)
    if any(kind.shift_of or isinstance(kind, Follower) for kind in problem.instance.vehicle_types):
        return "the fleet in its split shifts"
    limit = f"the fleet limit of {most} vehicle{'s' * (most != 1)}"
    kinds = zip(problem.instance.vehicle_types, problem.counts, strict=False)
    own = [f"{count} of type {kind.name}" for kind, count in kinds if count < most]
    return f"{limit} (at most {', '.join(own)})" if own else limit


def _stop_fault(problem: Problem, index: int, reach: Reach, vertex: int) -> str | None:
    instance, tables = problem.instance, problem.tables[index]
    stop: Stop = instance.stops[vertex - 1]
    kind: VehicleType = instance.vehicle_types[index]
    arrival, departure = reach.arrivals[vertex], reach.departures[vertex]
    if fault := misfit(stop, kind):
        return fault
    if stop.demand > kind.capacity * (1 + tolerances.LOAD):
        return f"has a demand of {stop.demand:g}; the capacity is {kind.capacity:g}"
    if math.isinf(arrival) or math.isinf(departure):
        return "has no way to or from the depot"
    windows = hard_windows(stop)
    open_windows = [opens for opens, closes in windows if closes is None or arrival <= closes + tables.time_tolerance]
    opens, ready = working_hours(instance, kind)[0], stop.ready_at_depot
    goods = "" if ready is None or ready <= opens else f", and its goods are ready at {instance.format_time(ready)}"
    if not open_windows:
        closes, arrives = distinct_times(instance, windows[-1][1] or 0.0, arrival)
        limit = f"may be served late until {closes}" if stop.late_min else f"closes at {closes}"
        return f"{limit}; the earliest arrival is {arrives}{goods}"
    served = (arrival if open_windows[0] is None else max(arrival, open_windows[0])) + stop.service
    if served > departure:
        times = distinct_times(instance, served, instance.hours(kind)[1], departure)
        return "cannot be left before {}; to be back by {} a vehicle must leave by {}".format(*times) + goods
    if kind.max_km is not None and reach.round_trips[vertex] > kind.max_km * (1 + 2 * tolerances.LOAD):
        return f"takes at least {reach.round_trips[vertex]:.6g} km of driving; the range is {kind.max_km:g}"
    if kind.max_hours is not None and (hours := reach.least_hours[vertex]) > kind.max_hours + 2 * tables.time_tolerance:
        return f"takes at least {hours:.6g} hours of driving and service; the longest shift is {kind.max_hours:g}"
    if (most := kind.break_within_h) and stop.service - stretch_delay(kind) > most + 2 * tables.time_tolerance:
        return f"takes {stop.service:g} hours of service, and a break is due within {most:g} (break_within_h)"
    return None
