"""Sentences that the command line, the writers and the app share."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.note import as_note
from tdgvrp_core.model.result import Result, Totals

STOPPED = {
    "time-limit": "stopped at the time limit",
    "memory-limit": "stopped at the memory limit",
    "gap": "stopped at the gap you allowed",
    "cancelled": "stopped by you",
}
BASELINE = (
    "The shortest routes for the same fleet, on the quickest paths, each leaving as early as it can without idling."
)
SHARING = (
    "A route's emissions, empty legs included, are shared among its stops in proportion to the kg delivered and picked "
    "up, times the direct distance from the depot."
)
SAVING_PARTS = {
    "vehicles": "the choice of vehicles",
    "order": "the order of the stops",
    "timing": "the timing",
    "paths": "the paths",
}
WIDE_GAP = 0.05  # beyond this, the gap says more about the proof than about the plan


def refuse_warnings(notes: Iterable[str]) -> None:
    """For a strict run."""
    if causes := [f"{note.cause} {note.remedy}".strip() for note in map(as_note, notes) if note.severity == "warning"]:
        raise InputError("\n  ".join(["a strict run refuses whatever has a warning:", *causes]))


def is_far_from_proved(result: Result) -> bool:
    """A verdict on even hours has two parts, and is always given in full."""
    is_wide = not result.lower_bound or result.gap is None or result.gap > WIDE_GAP
    return result.status == "feasible" and is_wide and result.balance is None


def money(amount: float, currency: str) -> str:
    return f"{amount:z,.2f} {currency}".strip()


def plain_verdict(result: Result) -> str:
    if not is_far_from_proved(result):
        return result.verdict
    return "not yet proved" + (f" (so far, {result.verdict})" if result.lower_bound and result.gap else "")


def short_proof(result: Result) -> str:
    """For a point of a chart."""
    if result.status == "optimal":
        return "optimal" if result.balance else result.verdict
    return (
        "not yet proved"
        if result.gap is None or not result.lower_bound
        else f"gap {math.ceil(1000 * result.gap) / 10:g}%"
    )


def left_out_in_words(result: Result) -> str:
    """To follow a point's label. Its cost looks lower for each stop that it does not serve."""
    penalties = f" at {result.totals.penalties:,g}" if result.totals and result.totals.penalties else ""
    return f", {counted(len(result.unserved), 'stop')} left out{penalties}" if result.unserved else ""


def vehicles_used(result: Result) -> str:
    """Such as "2 x van, 1 x truck"."""
    used = Counter(route.vehicle_type for route in result.routes)
    return ", ".join(f"{count} x {name}" for name, count in sorted(used.items()))


def saving_in_words(saving: Mapping[str, float]) -> str:
    """Such as "That is 1.20 kg from the order of the stops and 0.31 kg from the timing." Empty if no part shows."""
    parts = [f"{kg:.2f} kg from {SAVING_PARTS.get(part, part)}" for part, kg in saving.items() if abs(kg) >= 0.005]
    return f"That is {', '.join(parts[:-1])}{' and ' * (len(parts) > 1)}{parts[-1]}." if parts else ""


def measured_in_words(totals: Totals | None) -> str:
    if totals is None or totals.measured_km is None or not totals.distance:
        return ""
    return f"{totals.measured_km / totals.distance:.0%} of the km are on roads whose speeds were measured."


def other_drivers_in_words(totals: Totals | None) -> str:
    if totals is None or not (count := totals.other_driver_stops):
        return ""
    subject = "1 stop does not get its" if count == 1 else f"{count} stops do not get their"
    return f"{subject} usual driver, which adds {totals.other_driver_price:g} to the objective."


def lateness_in_words(totals: Totals | None) -> str:
    if totals is None or not (count := totals.late_stops):
        return ""
    subject, minutes = "1 stop is" if count == 1 else f"{count} stops are", math.ceil(round(totals.late_min, 2))
    price = f", which adds {totals.late_price:.4g} to the objective" if totals.late_price else ""
    return f"{subject} served late, by {minutes} min{' in all' if count > 1 else ''}{price}."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listed(names: Sequence[str]) -> str:
    """The first ten, and how many more there are."""
    return ", ".join(names[:10]) + (f" and {len(names) - 10} more" if len(names) > 10 else "")


def length_of_time(instance: Instance, time: float) -> str:
    """Such as "2 h 05 min"."""
    if instance.units == "none":
        return f"{time:.1f}"
    hours, minutes = divmod(round(60 * time), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def balance_in_words(instance: Instance, result: Result) -> str:
    """What evening out the hours has gained, and what that costs."""
    if (balance := result.balance) is None or (totals := result.totals) is None:
        return ""
    longest, gain = length_of_time(instance, balance.longest), balance.longest_before - balance.longest
    if length_of_time(instance, gain) == length_of_time(instance, 0.0):
        return f"The longest shift stays at {longest}."
    units = {"emissions_kg": "kg CO2e", "distance": "km" if instance.units == "metric" else "in distance"}
    changes = [
        f"{getattr(totals, field) - getattr(balance.best, field):+z,.2f} {unit}"
        for field, unit in (units | {"cost": instance.currency or "in money"}).items()
        if getattr(totals, field) is not None
    ]
    gained = length_of_time(instance, gain)
    return f"The longest shift is {longest}, which is {gained} shorter than in the best plan, for {', '.join(changes)}."
