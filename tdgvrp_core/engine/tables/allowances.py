"""What a planner adds to any travel model's times: slower driving, and time to park."""

from dataclasses import replace

import numpy as np

from tdgvrp_core.engine.tables.huge import arc_sums
from tdgvrp_core.interfaces.travel import Network
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.settings import Settings

PARKING_KM = 1e-7


def slowed(network: Network, percent: float) -> Network:
    return replace(network, speeds=network.speeds / (1 + percent / 100)) if percent else network


def with_parking(network: Network, instance: Instance, minutes: float) -> Network:
    """Parking is a last section of each arc into a stop, of next to no length, that takes this long at any hour.

    So it comes before the window, and a vehicle that serves two stops at one spot parks once.
    """
    if not minutes:
        return network
    places, first = len(instance.places), network.first_section
    into_stops = np.arange(places**2) % places >= len(instance.depots)
    parks = into_stops & (arc_sums(network.lengths, first) > 0)
    ends, gradients = first[1:][parks], network.gradients
    return replace(
        network,
        speeds=np.vstack([network.speeds, np.full(len(network.period_starts), PARKING_KM / (minutes / 60))]),
        first_section=first + np.append(0, np.cumsum(parks)),
        lengths=np.insert(network.lengths, ends, PARKING_KM),
        profiles=np.insert(network.profiles, ends, len(network.speeds)),
        gradients=None if gradients is None else np.vstack([gradients, np.zeros(gradients.shape[1])]),
        measured=None if network.measured is None else np.insert(network.measured, ends, 0.0),
    )


def allowance_notes(settings: Settings) -> list[Note]:
    notes = []
    if settings.slower:
        change = "longer" if settings.slower > 0 else "less time"
        cause = f"All driving takes {abs(settings.slower):g}% {change} than the travel model says."
        notes.append(Note("slower", cause, subject="traffic"))
    if settings.parking:
        cause = f"Each arrival at a stop includes {settings.parking:g} min for parking."
        notes.append(Note("parking", cause, subject="traffic"))
    return notes
