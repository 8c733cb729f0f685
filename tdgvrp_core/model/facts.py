"""A result as a list of facts, for writers."""

from collections.abc import Iterator

from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.note import has_code
from tdgvrp_core.model.result import Result
from tdgvrp_core.model.wording import SAVING_PARTS, SHARING, balance_in_words, plain_verdict


def facts(instance: Instance, result: Result) -> list[tuple[str, str | float]]:
    """The totals and what they rest on, each with its title, as in the summary of the workbook."""
    metric = instance.units == "metric"
    listed: list[tuple[str, str | float | None]] = [("Plan", instance.name), ("Proof", plain_verdict(result))]
    listed += [
        ("Date", instance.date.isoformat() if instance.date else None),
        ("Status", "Out of date" if has_code(result.notes, "out-of-date") else None),
    ]
    if totals := result.totals:
        listed += [
            ("Emissions (kg CO2e)", totals.emissions_kg),
            ("Emissions (kg CO2e per tonne-km)", totals.kg_per_tonne_km),
            ("Freight (tonne-km)", totals.tonne_km),
            ("Distance (km)" if metric else "Distance", totals.distance),
            ("Distance with measured speeds (km)", totals.measured_km),
            ("Duration (h)" if metric else "Duration", totals.duration),
            ("Vehicles", totals.vehicles),
            ("Cost", totals.cost),
            ("Currency", instance.currency if totals.cost is not None else None),
            ("Penalties", totals.penalties or None),
            ("Stops served late", totals.late_stops or None),
            ("Lateness (min)", totals.late_min or None),
            ("Price of lateness", totals.late_price or None),
            ("Stops without their usual driver", totals.other_driver_stops or None),
            ("Price of other drivers", totals.other_driver_price or None),
        ]
    listed.append(("Even hours", balance_in_words(instance, result)))
    listed += _savings(instance, result)
    for each in result.emission_bases:
        text = ", ".join(
            filter(None, (each.model, each.scope, each.fuel_factor, each.vehicle and f"for {each.vehicle}"))
        )
        listed.append((f"Emissions of {each.vehicle_type}", f"A modelled estimate: {text}"))
    listed.append(("Shares of the emissions", SHARING if result.totals and result.totals.emissions_kg else None))
    listed += [("Not served", f"Stop {left.stop}: {left.reason}") for left in result.unserved]
    listed += [("Reason", text) for text in result.reasons] + [("Broken rule", text) for text in result.violations]
    listed += [("Roads", result.attribution), *(("Note", str(text)) for text in result.notes)]
    return [
        (name, round(value, 4) if isinstance(value, float) else value)
        for name, value in listed
        if value not in (None, "") and value is not None
    ]


def _savings(instance: Instance, result: Result) -> Iterator[tuple[str, str | float | None]]:
    metric = instance.units == "metric"
    titles = {"emissions_kg": "kg CO2e", "duration": "h" if metric else "duration", "cost": "cost"}
    titles |= {"distance": "km" if metric else "distance"}
    for what, other in result.baselines.items() if result.totals else ():
        yield "Saving against", what
        for field, unit in titles.items():
            ours, theirs = getattr(result.totals, field), getattr(other, field)
            if ours is not None and theirs is not None:
                yield f"Saving ({unit})", theirs - ours
                if field == "emissions_kg" and theirs:
                    yield "Saving (% of emissions)", round(100 * (1 - ours / theirs), 1)
    for part, kg in result.saving.items():
        yield f"Saving from {SAVING_PARTS.get(part, part)} (kg CO2e)", kg
