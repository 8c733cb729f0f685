"""Schedules for spreadsheets."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from itertools import groupby

from tdgvrp_core import (
    DAY_RULES,
    DRIVER_RULES,
    Instance,
    PlannedRoute,
    Result,
    Writer,
    csv_table,
    facts,
    visits,
    workbook,
)
from tdgvrp_plugins.formats.tables.own_routes import FAILED, OFF_THE_ROAD
from tdgvrp_plugins.formats.writers.parts import basis, beside, numbered, particulars, status, windows

Value = str | float | timedelta | None
Clock = Callable[[float], Value]
OWN_TITLES = ("Route", "Vehicle type", "Driver", "Order", "ID", "Leave")  # by which the schedule is read again


class XlsxSchedule(Writer):
    """Times are time cells, exact to the second. Other numbers are rounded for reading."""

    name = "xlsx"
    title = "Workbook"
    summary = "Totals, routes and schedule, as a workbook"
    suffixes = (".xlsx",)
    day_rules = DAY_RULES | DRIVER_RULES

    def render(self, instance: Instance, result: Result) -> bytes:
        def clock(time: float) -> Value:
            if instance.units == "none" or instance.day_start + time < 0:
                return time if instance.units == "none" else instance.format_time(time, seconds=True)
            return timedelta(seconds=round((instance.day_start + time) * 3600))

        sheets: dict[str, Sequence[Sequence[Value]]] = {
            "Summary": [("What", "Value"), *((name, _rounded(name, value)) for name, value in facts(instance, result))],
            "Routes": _table(_route_rows(instance, result, clock), "Route"),
            "Schedule": _table(_visit_rows(instance, result, clock), "Route"),
        }
        if result.unserved:
            sheets["Not served"] = _table(_unserved_rows(instance, result), "ID")
        for title, (header, *rows) in sheets.items():
            if title != "Summary":
                sheets[title] = [header, *(list(map(_rounded, header, row)) for row in rows)]
        return workbook(sheets)


class CsvSchedule(Writer):
    """In UTF-8 with a byte-order mark, which Excel needs. Each route's last row has its totals.

    A stop that is not served has a row with no route.
    """

    name = "csv"
    title = "Schedule as CSV"
    summary = "The schedule, one row for each visit"
    suffixes = (".csv",)
    day_rules = DAY_RULES | DRIVER_RULES

    def render(self, instance: Instance, result: Result) -> bytes:
        rows = _visit_rows(instance, result, lambda time: instance.format_time(time, seconds=True), totals=True)
        rows += _unserved_rows(instance, result)
        return csv_table(_table(rows, "Route"))


def _rounded(title: Value, value: Value) -> Value:
    return (
        round(value, 3 if "per tonne-km" in str(title) or "share" in str(title) else 2)
        if isinstance(value, float)
        else value
    )


def _table(rows: list[dict[str, Value]], first: str) -> list[list[Value]]:
    """Without the columns that no row fills."""
    given = dict.fromkeys(title for row in rows for title in row)
    titles = [title for title in given if any(row.get(title) is not None for row in rows)] or [first]
    return [
        list(titles),
        *([round(v, 6) if isinstance(v := row.get(title), float) else v for title in titles] for row in rows),
    ]


def _unserved_rows(instance: Instance, result: Result) -> list[dict[str, Value]]:
    stops, rows = {stop.id: stop for stop in instance.stops}, []
    for left in result.unserved:
        stop = stops[left.stop]
        own: dict[str, Value] = dict.fromkeys(OWN_TITLES)
        own |= {"ID": stop.id, "Name": stop.name or None, "Window": windows(instance, stop) or None}
        rows.append(beside(own | {"Not served": left.reason}, particulars(stop)))
    return rows


def _use_of_capacity(instance: Instance, route: PlannedRoute) -> dict[str, Value]:
    """At the fullest, by weight and by each further capacity."""
    kind = next((kind for kind in instance.vehicle_types if kind.name == route.vehicle_type), None)
    if kind is None:
        return {}
    use: dict[str, Value] = {"Capacity" + " (kg)" * (instance.units == "metric"): kind.capacity}
    use["Capacity used (%)"] = round(100 * max(leg.load for leg in route.legs) / kind.capacity)
    loads = {stop.id: stop.loads for stop in instance.stops}
    trips = [list(trip) for is_stop, trip in groupby(route.calls, loads.__contains__) if is_stop]
    for name, most in kind.capacities.items():
        fullest = max(sum(loads[stop].get(name, 0.0) for stop in trip) for trip in trips)
        use[f"Capacity used: {name} (%)"] = round(100 * fullest / most) if most else None
    return use


def _route_rows(instance: Instance, result: Result, clock: Clock) -> list[dict[str, Value]]:
    metric, has_reloads = instance.units == "metric", any(leg.reload for route in result.routes for leg in route.legs)
    return [
        {
            "Route": number,
            "Vehicle type": route.vehicle_type,
            "Driver": route.driver or None,
            "Stop count": len(route.stops),
            "Out": clock(route.departures[0]),
            "Back": clock(route.legs[-1].done),
            "Trips": 1 + sum(leg.reload for leg in route.legs) if has_reloads else None,
            "Load" + " (kg)" * metric: max(leg.load for leg in route.legs),
            **_use_of_capacity(instance, route),
            "Distance" + " (km)" * metric: route.totals.distance,
            "Duration" + " (h)" * metric: route.totals.duration,
            "Cost": route.totals.cost,
            "Currency": instance.currency or None,
            "kg CO2e": route.totals.emissions_kg,
            "kg CO2e per tonne-km": route.totals.kg_per_tonne_km,
            **dict(zip(("Emission model", "Scope", "Fuel factor"), basis(result, route.vehicle_type), strict=True)),
        }
        for number, route in numbered(result)
    ]


def _visit_rows(instance: Instance, result: Result, clock: Clock, totals: bool = False) -> list[dict[str, Value]]:
    metric, rows = instance.units == "metric", []
    for number, route in numbered(result):
        model, scope, _ = basis(result, route.vehicle_type)
        for order, visit in enumerate(visits(instance, route)):
            place, snap, last = visit.place, result.snap_distances.get(visit.place.id), order == len(route.legs)
            times = visit.arrive, visit.start, visit.leave, *(visit.breaks[0] if visit.breaks else (None, None))
            arrive, start, leave, rests, rested = (None if time is None else clock(time) for time in times)
            row: dict[str, Value] = {
                "Route": number,
                "Vehicle type": route.vehicle_type,
                "Driver": route.driver or None,
                "Order": order,
                "ID": place.id,
                "Name": place.name or None,
                "Customer no.": getattr(place, "customer_no", None) or None,
                "Window": windows(instance, place) or None,
                "Usual driver": getattr(place, "usual_driver", None) or None,
                "Arrive": arrive,
                "Wait" + " (min)" * metric: visit.wait and round(visit.wait * (60 if metric else 1), 1),
                "Service starts": start,
                "Late (min)": round(visit.late_min, 1) or None,
                "Outcome": FAILED if visit.failed else OFF_THE_ROAD if last and route.stranded is not None else None,
                "Break starts": rests,
                "Break ends": rested,
                "More breaks": "; ".join("-".join(map(instance.format_time, own)) for own in visit.breaks[1:]) or None,
                "Leave": leave,
                "Reload": "yes" if visit.reloads else None,
                "Deliver" + " (kg)" * metric: getattr(place, "demand", None),
                "Pick up" + " (kg)" * metric: getattr(place, "pickup", None) or None,
                "Load" + " (kg)" * metric: visit.load,
                "Distance" + " (km)" * metric: visit.distance,
                "Customer's share (kg CO2e)": visit.share_kg,
                "kg CO2e": visit.emissions_kg,
                "To road (m)": snap and round(1000 * snap),
            }
            sums: dict[str, Value] = {
                "Route kg CO2e": route.totals.emissions_kg,
                "Route kg CO2e per tonne-km": route.totals.kg_per_tonne_km,
                "Route cost": route.totals.cost,
                "Currency": instance.currency or None,
                "Emission model": model,
                "Scope": scope,
                "Roads": result.attribution or None,
                "Status": status(result),
            }
            row |= {title: value if last else None for title, value in sums.items() if totals}
            rows.append(beside(row, particulars(place)))
    return rows
