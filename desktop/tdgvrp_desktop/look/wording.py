"""Results in a planner's words, for the window and the report alike."""

import math
from typing import NamedTuple

from tdgvrp_core import Depot, Instance, Note, Objective, PlannedRoute, Result, Run, Stop, Totals, visits
from tdgvrp_core.shared import STOPPED, as_note, carbon_price_of, cells_of, money
from tdgvrp_desktop.state.plans import Target

MORE = "\N{HORIZONTAL ELLIPSIS}"  # after a command that asks something first
GOALS = {
    "emissions": "Least emissions",
    "distance": "Shortest distance",
    "duration": "Least time",
    "vehicles": "Fewest vehicles",
    "cost": "Least cost",
}
WAITING = {"forced": "Only for a window to open", "free": "Also to sit out a jam"}
# What to do about a note in the app, by its code. Any other note's own remedy names no flag or option.
REMEDIES = {
    "unused-column": "When you import the file, say what it holds, or mark it as Ignore.",
    "guessed-column": "Check that when you import the file.",
    "rival-column": "Choose between them when you import the file.",
    "unlikely-values": "If that is wrong, add the unit to the column's header, or change what it holds at the import.",
    "idle-capacity": "Give the vehicles one under Fleet.",
    "hidden-rows": "To leave them out, choose so under More options when you import the file.",
    "time-zone": "If the depot's clock differs, give its zone under More options when you import the file.",
    "unknown-weekday": "Give the date under More options when you import the file.",
    "guessed-depot": "If that is wrong, give the depot when you import the file.",
    "no-depot": "Type its address, or its latitude and longitude, under Depot.",
    "no-capacity": "Give one under Fleet.",
    "no-model": "Choose their kind under Fleet.",
    "scored-as-truck": "For a van, choose its kind under Fleet.",
    "no-range": "Give it a range under Fleet.",
    "assumed-size": "Give its height and gross weight under Fleet.",
    "no-gradients": "The kind 'Van or truck, with hills' knows them.",
    "no-usual-price": "Give one under Settings.",
    "idle-priority": "It counts if you allow that under Settings.",
    "long-wait": "To trade some for a shorter day, raise the price of an hour under Settings.",
    "shipments": "If they are the depot, mark them as Ignore when you import the file.",
    "unnamed-matrix": "Write km, m, minutes or seconds in its corner.",
    "zones-entered": "To keep them out, change Zones in the settings of the roads.",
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
        Figure(values.get("cost"), instance.currency or "cost", 2),
    ]


def amounts(instance: Instance, totals: Totals) -> str:
    *measures, _, cost = figures(instance, totals)
    texts = [f"{figure.number} {figure.unit}" for figure in measures if figure.value is not None]
    return ", ".join(texts if cost.value is None else [*texts, f"cost {money(cost.value, instance.currency)}"])


def count(number: int, noun: str) -> str:
    ending = "" if number == 1 else "es" if noun.endswith("s") else "s"
    return f"{number:,} {noun}{ending}"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def hour_price(objective: Objective | None) -> float | None:
    """In kg, if the objective is emissions and at most that price on time."""
    if objective is None or objective != Objective(emissions=1, duration=objective.duration):
        return None
    return objective.duration


def goal(run: Run) -> str:
    weights = {name: weight for name, weight in run.result.settings.objective or () if weight}
    if run.purpose == "baseline":
        return f"{GOALS['distance']}, on the quickest paths"
    if price := carbon_price_of(run.result.settings):
        return f"Least cost, with CO2e at {price:,g} per tonne"
    if price := hour_price(run.result.settings.objective):
        return f"{GOALS['emissions']}, trading up to {price:g} kg for each hour of drivers' time"
    if len(weights) == 1:
        return GOALS[next(iter(weights))]
    return "Least " + " + ".join(f"{weight:g} \N{MULTIPLICATION SIGN} {name}" for name, weight in weights.items())


def effort(result: Result) -> str:
    ending = f", {STOPPED[result.stopped_by]}" if result.stopped_by else ""
    return f"{result.seconds:.1f} s{ending}"


def basis(result: Result) -> str:
    """How the emissions were estimated."""
    scopes = {"WTW": "counting the making of its fuel", "TTW": "counting the exhaust alone", None: None}
    models = dict.fromkeys((b.vehicle or b.model, scopes[b.scope], b.fuel_factor) for b in result.emission_bases)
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
    planned = run.result.routes[route]
    kind = f" ({planned.vehicle_type})" if len(run.instance.vehicle_types) > 1 else ""
    return f"Route {planned.number or route + 1}{kind}" + (f", {planned.driver}" if planned.driver else "")


def short_route_name(run: Run, route: int) -> str:
    planned = run.result.routes[route]
    kind = planned.vehicle_type if len(run.instance.vehicle_types) > 1 else ""
    about = ", ".join(filter(None, (planned.driver, kind)))
    return f"{run.result.numbers[route]}  {about}" if about else f"Route {run.result.numbers[route]}"


def bound(run: Run) -> str:
    """In the objective's own unit, if it has one."""
    result, metric = run.result, run.instance.units == "metric"
    if result.lower_bound is None:
        return ""
    weights = {name: weight for name, weight in result.settings.objective or () if weight}
    least = f"{math.floor(result.lower_bound * 100) / 100:,.2f}"
    forms = {
        "emissions": f"No plan emits less than {least} kg CO2e.",
        "distance": f"No plan is shorter than {least}{' km' * metric}.",
        "duration": f"No plan takes less than {least}{' hours' * metric}.",
        "cost": f"No plan costs less than {f'{least} {run.instance.currency}'.strip()}.",
    }
    has_prices = any(stop.penalty or stop.late_price or stop.usual_driver for stop in run.instance.stops)
    if list(weights.values()) == [1] and not has_prices and (form := forms.get(next(iter(weights)))):
        return form
    return f"No plan scores below {least} on its objective, with all its prices."


def load(instance: Instance, route: PlannedRoute) -> str:
    """At its fullest, against the capacity."""
    capacity = next((kind.capacity for kind in instance.vehicle_types if kind.name == route.vehicle_type), None)
    return f"{round(max(leg.load for leg in route.legs), 1):g}" + (f" / {capacity:g}" if capacity else "")


def landing(run: Run, target: Target) -> str:
    """Where dragged stops would go."""
    if target.route is None:
        return "Off the plan"
    index = run.result.numbers.index(target.route)
    name, calls = route_name(run, index), run.result.routes[index].calls
    if target.position is None:
        return f"To {name}, where it fits best"
    if not target.position:
        return f"To {name}, first"
    before, stops = calls[target.position - 1], run.result.routes[index].stops
    return f"To {name}, after " + (f"stop {stops.index(before) + 1}" if before in stops else "reloading")


def difference(instance: Instance, now: Totals, then: Totals) -> str:
    parts = []
    for new, old in zip(figures(instance, now), figures(instance, then), strict=True):
        if new.value is not None and old.value is not None:
            change, unit, digits = new.value - old.value, new.unit, 2 if new.unit == "kg CO2e" else new.digits
            if unit == "hours":
                change, unit, digits = 60 * change, "min", 0
            if round(change, digits):
                parts.append(f"{change:+,.{digits}f} {'vehicle' if unit == 'vehicles' and abs(change) == 1 else unit}")
    return ", ".join(parts) or "no difference"


def note_text(given: str) -> str:
    """With the app's own remedy. Plain text stays as it is."""
    note = as_note(given)
    remedy = REMEDIES.get(note.code, note.remedy)
    return str(Note(note.code, note.cause, remedy=remedy, severity=note.severity))


def schedule_titles(instance: Instance) -> list[str]:
    ends = ["km", "Share, kg"] if instance.units == "metric" else ["Distance"]
    return ["Stop", "Window", "Arrive", "Start", "Leave", "Load", "Wait", *ends]


def schedule(instance: Instance, route: PlannedRoute) -> list[tuple[str, list[str]]]:
    """The id and the cells of each row. Load is what is aboard on leaving. A break has a row with no id."""
    clock, rows = instance.format_time, list[tuple[str, dict[str, str]]]()
    for visit in visits(instance, route):
        where, cells = visit.place, cells_of(instance, visit) | {"Stop": place(visit.place)}
        if isinstance(where, Stop):
            cells["Stop"] = f"{visit.number}. {where.name or where.id}"
            cells["Window"] = window(instance, where) + (f" ({cells['Late']})" if visit.late_min else "")
        elif visit.reloads or "depot" not in cells["Stop"].lower():
            cells["Stop"] += " (reload)" if visit.reloads else " (depot)"
        rows.append((where.id, cells))
        for start, end in visit.breaks:
            side = "before" if (start, end) in visit.breaks_before else "after"
            name = f"Break, {side} {'reloading' if visit.reloads else 'this service'}"
            rows.append(("", {"Stop": name, "Start": clock(start), "Leave": clock(end)}))
    titles = schedule_titles(instance)
    return [(key, [cells.get(title, "") for title in titles]) for key, cells in rows]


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
