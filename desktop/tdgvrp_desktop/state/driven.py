"""What was really driven, beside what was planned."""

import datetime
import itertools
import statistics
from collections.abc import Mapping, Sequence

from tdgvrp_core import Instance, OwnRoute, Run, csv_table


def arrivals(driven: Sequence[OwnRoute]) -> dict[str, float]:
    pairs = (pair for route in driven for pair in zip(route.stops, route.arrivals, strict=False))
    return {stop: time for stop, time in pairs if time is not None}


def combined(earlier: Sequence[OwnRoute], later: Sequence[OwnRoute]) -> tuple[OwnRoute, ...]:
    """Each van may have a file of its own. A route that shares a stop with a later one gives way to it."""
    again = arrivals(later).keys()
    return (*(route for route in earlier if again.isdisjoint(route.stops)), *later)


def too_late(instance: Instance, real: Mapping[str, float]) -> set[str]:
    """The stops that were reached after their last window had closed."""
    closes = {stop.id: stop.windows[-1][1] for stop in instance.stops}
    return {stop for stop, time in real.items() if (close := closes.get(stop)) is not None and time > close}


def against_the_plan(run: Run, driven: Sequence[OwnRoute]) -> str:
    real = arrivals(driven)
    planned = {leg.to: leg.arrival for route in run.result.routes for leg in route.legs if leg.to in route.stops}
    if not (both := planned.keys() & real.keys()):
        return "None of these real times is for a stop of the plan on show."
    behind = 60 * statistics.fmean(real[stop] - planned[stop] for stop in both)
    missed = len(both & too_late(run.instance, real))
    return (
        f"Real times for {len(both)} of {len(planned)} stops: on average {abs(behind):.0f} min "
        f"{'behind' if behind >= 0 else 'ahead of'} the plan, and {missed} after the window had closed."
    )


def as_a_log(instance: Instance, driven: Sequence[OwnRoute]) -> bytes:
    """In the form that learning takes. With no time of leaving, a stop has taken its planned service."""
    stops, midnight = {stop.id: stop for stop in instance.stops}, datetime.time()
    start = datetime.datetime.combine(instance.date or datetime.date.today(), midnight)
    rows: list[Sequence[str | float | None]] = [("vehicle", "arrival", "departure", "lat", "lon")]
    for number, route in enumerate(driven, 1):
        for name, arrives, leaves in itertools.zip_longest(route.stops, route.arrivals, route.departures[1:]):
            if name in stops and arrives is not None:
                times = arrives, arrives + stops[name].service if leaves is None else leaves
                moments = (start + datetime.timedelta(seconds=round(3600 * (instance.day_start + t))) for t in times)
                rows.append((number, *map(str, moments), stops[name].y, stops[name].x))
    return csv_table(rows)
