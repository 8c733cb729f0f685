"""The usual drivers of a day's stops."""

from collections import Counter

from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.settings import Settings

NO_PRICE = Note.warning(
    "no-usual-price",
    "the usual drivers have no effect, since another driver has no price.",
    subject="stops",
    remedy="Give --usual-price.",
)
LISTED = 10


def has_usual_drivers(instance: Instance) -> bool:
    return any(stop.usual_driver for stop in instance.stops)


def regular_stops(instance: Instance) -> Counter[str]:
    """How many each driver has."""
    return Counter(stop.usual_driver for stop in instance.stops if stop.usual_driver)


def spelt_as_listed(instance: Instance, name: str) -> str:
    """The driver in today's fleet who has this name, in any case and spacing; empty if there is none."""
    listed = [driver for kind in instance.vehicle_types if kind.count != 0 for driver in kind.drivers]
    alike = (driver for driver in listed if driver.casefold().split() == name.casefold().split())
    return name if name in listed else next(alike, "")


def with_effective_drivers(instance: Instance, settings: Settings) -> Instance:
    """With only the usual drivers that can change the plan, and a note on the others."""
    if not (regulars := regular_stops(instance)):
        return instance
    listed = {name: spelt_as_listed(instance, name) if settings.usual_price else "" for name in regulars}
    notes = [] if settings.usual_price else [NO_PRICE]
    if settings.usual_price and (absent := [name for name in regulars if not listed[name]]):
        names = ", ".join(absent[:LISTED]) + (f" and {len(absent) - LISTED} more" if len(absent) > LISTED else "")
        cause = f"These usual drivers are not in today's fleet, so any driver may take their stops: {names}."
        notes.append(Note("absent-driver", cause, subject="fleet", names=absent))
    stops = [stop.replace(usual_driver=listed.get(stop.usual_driver, "")) for stop in instance.stops]
    return instance.replace(stops=stops, notes=(*instance.notes, *notes))
