"""Results in a planner's words, for the window and the report alike."""

from typing import NamedTuple

from tdgvrp_core import Depot, Instance, PlannedRoute, Result, Run, Stop, Totals

GOALS = {
    "emissions": "Least emissions",
    "distance": "Shortest distance",
    "duration": "Least time",
    "vehicles": "Fewest vehicles",
    "cost": "Least cost",
}
WAITING = {"forced": "Only for a window to open", "free": "Also to sit out a jam"}
STOPPED = {
    "time-limit": "stopped at the time limit",
    "memory-limit": "stopped at the memory limit",
    "gap": "stopped at the gap you allowed",
    "cancelled": "stopped by you",
}


class Figure(NamedTuple):
    value: float | None
    unit: str
    digits: int = 1

    @property
    def number(self) -> str:
        return "-" if self.value is None else f"{self.value:,.{self.digits}f}"


def figures(instance: Instance, totals: Totals | None) -> list[Figure]:
    """Emissions, distance, duration, vehicles and cost."""
    metric, values = instance.units == "metric", dict(totals or ())
    emissions = values.get("emissions_kg")
    return [
        Figure(emissions, "kg CO2e", 2 if emissions is not None and emissions < 10 else 1),
        Figure(values.get("distance"), "km" if metric else "distance"),
        Figure(values.get("duration"), "hours" if metric else "duration"),
        Figure(values.get("vehicles"), "vehicle" if values.get("vehicles") == 1 else "vehicles", 0),
        Figure(values.get("cost"), "cost", 2),
    ]


def amounts(instance: Instance, totals: Totals) -> str:
    *measures, _, cost = figures(instance, totals)
    texts = [f"{figure.number} {figure.unit}" for figure in measures if figure.value is not None]
    return ", ".join(texts if cost.value is None else [*texts, f"cost {cost.number}"])


def count(number: int, noun: str) -> str:
    ending = "" if number == 1 else "es" if noun.endswith("s") else "s"
    return f"{number:,} {noun}{ending}"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def goal(run: Run) -> str:
    weights = {name: weight for name, weight in run.result.settings.objective or () if weight}
    if run.purpose == "baseline":
        return f"{GOALS['distance']}, leaving as the day starts"
    if len(weights) == 1:
        return GOALS[next(iter(weights))]
    return "Least " + " + ".join(f"{weight:g} \N{MULTIPLICATION SIGN} {name}" for name, weight in weights.items())


def effort(result: Result) -> str:
    ending = f", {STOPPED[result.stopped_by]}" if result.stopped_by else ""
    return f"{result.seconds:.1f} s{ending}"


def basis(result: Result) -> str:
    """How the emissions were estimated."""
    scopes = {"WTW": "well-to-wheel", "TTW": "tank-to-wheel", None: None}
    models = dict.fromkeys((b.vehicle, b.model, scopes[b.scope], b.fuel_factor) for b in result.emission_bases)
    each = "; ".join(", ".join(filter(None, model)) for model in models)
    intensity = result.totals and result.totals.kg_per_tonne_km
    per_tonne_km = f" They come to {intensity:.3f} kg CO2e per tonne-km." if intensity else ""
    return each and f"Emissions are a modelled estimate: {each}.{per_tonne_km}"


def place(where: Depot | Stop) -> str:
    return f"{where.id}  {where.name}" if where.name else where.id


def doubt(where: Depot | Stop) -> str:
    if (match := where.doubt) is None:
        return ""
    if where.is_unfound:
        return f"'{where.address}' was not found."
    lead = {"street": "somewhere on ", "area": "the middle of "}.get(match.level, "")
    return f"'{where.address}' is taken for {lead}{match.found} ({match.confidence:.0%} sure)."


def window(instance: Instance, where: Depot | Stop) -> str:
    windows = where.windows if isinstance(where, Stop) else ((where.earliest, where.latest),)
    return ", ".join(_window(instance, times) for times in windows)


def _window(instance: Instance, times: tuple[float | None, float | None]) -> str:
    opens, closes = (None if time is None else instance.format_time(time) for time in times)
    if opens and closes:
        return f"{opens}\N{EN DASH}{closes}"
    return f"from {opens}" if opens else f"until {closes}" if closes else "any time"


def route_name(run: Run, route: int) -> str:
    several = len(run.instance.vehicle_types) > 1
    return f"Route {route + 1}" + (f" ({run.result.routes[route].vehicle_type})" if several else "")


def schedule_titles(instance: Instance) -> list[str]:
    ends = ["km", "kg CO2e"] if instance.units == "metric" else ["Distance"]
    return ["Stop", "Arrive", "Wait", "Start", "Leave", "Load", *ends]


def schedule(instance: Instance, route: PlannedRoute) -> list[tuple[str, list[str]]]:
    """The id and the cells of each row. Load is what is aboard on leaving. A break has a row with no id."""
    metric, clock = instance.units == "metric", instance.format_time
    names, nothing = {where.id: place(where) for where in instance.places}, [""] * (1 + metric)

    def depot(name: str) -> str:
        return names[name] if "depot" in names[name].lower() else f"{names[name]} (depot)"

    rows = [
        (route.depot, [depot(route.depot), "", "", "", clock(route.departures[0]), f"{route.legs[0].load:g}", *nothing])
    ]
    for leg, onward in zip(route.legs, [*route.legs[1:], None], strict=True):
        ends = [f"{leg.distance:.1f}", *([f"{leg.emissions_kg:.2f}"] if metric else [])]
        if onward is None and leg.to not in route.stops:
            rows.append((leg.to, [depot(leg.to), clock(leg.arrival), "", "", "", "", *ends]))
            continue
        waited = round(leg.wait * 60) if metric else round(leg.wait, 1)
        wait = f"{waited:g}{' min' * metric}" if waited else ""
        times = clock(leg.arrival), wait, clock(leg.start), clock(onward.departure if onward else leg.done)
        name = f"{names[leg.to]} (reload)" if leg.reload else names[leg.to]
        rows.append((leg.to, [name, *times, f"{onward.load:g}" if onward else "", *ends]))
        if leg.break_start is not None and leg.break_end is not None:
            when = "before" if leg.break_end <= leg.start else "after"
            rows.append(
                (
                    "",
                    [f"Break, {when} this service", "", "", clock(leg.break_start), clock(leg.break_end), "", *nothing],
                )
            )
    return rows


def unserved(run: Run) -> list[list[str]]:
    """Each stop that is left out, and why."""
    names = {stop.id: place(stop) for stop in run.instance.stops}
    return [[names.get(left.stop, left.stop), sentence(left.reason)] for left in run.result.unserved]


def late_start(run: Run, route: PlannedRoute) -> str:
    """What a late start avoids, since it surprises people. Says only what the times and the traffic show."""
    instance, traffic, leaves = run.instance, run.result.traffic, route.departures[0]
    kind = next((kind for kind in instance.vehicle_types if kind.name == route.vehicle_type), None)
    if kind is None or traffic is None or kind.fixed_start is not None or instance.units != "metric":
        return ""
    opens, clock = instance.hours(kind)[0], instance.format_time
    if leaves - opens < 0.25 or run.purpose != "plan":
        return ""
    ends = [*traffic.starts[1:], float("inf")]
    periods = [(speed, end) for speed, end in zip(traffic.speeds, ends, strict=True) if end > opens]
    later = next(speed for speed, end in periods if end > leaves + 1e-6)
    if jams := [(speed, end) for speed, end in periods if end <= leaves + 1e-6 and speed < 0.9 * later]:
        speed, end = min(jams)
        return f"Leaves at {clock(leaves)}, after the slow traffic ({speed:.0f} km/h until {clock(end)})."
    return f"Leaves at {clock(leaves)}: leaving at {clock(opens)} would cost more or make the day longer."
