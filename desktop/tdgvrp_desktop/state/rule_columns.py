"""The columns that give a day its rules. An empty cell leaves its rule off."""

from dataclasses import replace
from functools import partial

from tdgvrp_core import Instance
from tdgvrp_desktop.state.columns import Column, End, Number, Position, Tags, Time, Windows

USUAL_DIMENSIONS = ("volume", "pallets")
amount = partial(Number, blank="", empty=0, least=0)
limit = partial(Number, blank="", positive=True)
OWED = "Owed by a route that leaves before Break from and ends after Break until. It starts between the two"


def stop_rules(instance: Instance) -> list[Column]:
    kg, minutes, scale = (" (kg)", " (min)", 1.0) if instance.units == "metric" else ("", "", 1 / 60)
    return _as_rules(
        Windows("later_windows", "Later windows", "Such as 14:00-16:00; 17:00-18:00", blank="", empty=()),
        amount("pickup", f"Pick-up{kg}", "Taken back to the depot"),
        *_dimensions(instance, "loads", "Delivered here"),
        Tags("needs", "Needs", "What the vehicle must have, such as cold; lift", "", (), ("skills",)),
        limit("priority", "Priority", "If not all stops fit, those of priority 1 are kept first", whole=True),
        Number("penalty", "Penalty", "The stop may be left out, at this price in the objective", "", least=0),
        amount("late_min", f"Max late{minutes}", "Service may start so long after the last window", scale=scale),
        amount("late_price", "Late price", "In the objective, of each minute by which it is late"),
        Time("ready_at_depot", "Goods ready", "The trip that carries them leaves the depot no sooner", blank=""),
        Position("position", "Position", "On its trip, it comes before or after all others", blank=""),
        Column("usual_driver", "Usual driver", "It counts once Settings has a price for another driver", "", ""),
    )


def vehicle_rules(instance: Instance) -> list[Column]:
    minutes, hours, km = (" (min)", " (h)", " (km)") if instance.units == "metric" else ("", "", "")
    scale, money = 1 if instance.units == "metric" else 1 / 60, f" ({instance.currency})" * bool(instance.currency)
    return _as_rules(
        Tags("has", "Has", "What stops may need, such as cold; lift", "", (), ("skills",)),
        *_dimensions(instance, "capacities", "The most on each trip"),
        limit("max_stops", "Most stops", "In its whole day", whole=True),
        amount("min_stops", "Fewest stops", "Each of its vehicles is used, and serves so many", whole=True),
        limit("max_hours", f"Longest shift{hours}", "From leaving to the end, with waits, the break and reloading"),
        limit("max_km", f"Range{km}", "For its whole day"),
        Time("break_from", "Break from", OWED, blank=""),
        Time("break_until", "Break until", OWED, blank=""),
        amount("break_min", f"Break{minutes}", "Its length, by the clock or by hours worked", scale=scale),
        limit("break_within_h", f"Break within{hours}", "Instead of Break from and until: the most work without one"),
        Number("break_after_h", f"Break after{hours}", "The least work before one. Empty is half of that", "", least=0),
        limit("trips", "Trips", "How often it may go out from its depot", empty=1, whole=True),
        amount("reload_min", f"Reloading{minutes}", "Between two trips", scale=scale),
        End("ends_at", "Ends at", "Another depot, anywhere, or a home's address or coordinates", blank=""),
        Column("shift_of", "Shift of", "Rows with the same text here are one vehicle at different hours", "", ""),
        amount("cost_per_km", f"Cost per km{money}"),
        amount("cost_per_hour", f"Cost per hour{money}"),
        amount("cost_per_day", f"Cost per day{money}"),
        limit("height_m", "Height (m)", "It keeps off roads that are lower"),
        limit("weight_kg", "Gross weight (kg)", "When fully loaded. It keeps off roads that are weaker"),
        limit("top_speed_kmh", "Top speed (km/h)"),
    )


def _dimensions(instance: Instance, field: str, hint: str) -> list[Column]:
    given = [*(stop.loads for stop in instance.stops), *(kind.capacities for kind in instance.vehicle_types)]
    names = dict.fromkeys([*USUAL_DIMENSIONS, *(name for amounts in given for name in amounts)])
    return [Number(f"{field}.{name}", name[:1].upper() + name[1:], hint, blank="", least=0) for name in names]


def _as_rules(*columns: Column) -> list[Column]:
    return [replace(column, is_rule=True) for column in columns]
