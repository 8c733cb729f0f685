"""Places that are far from the roads, in words."""

from pathlib import Path

import numpy as np

from tdgvrp_core import InputError, Instance, Note
from tdgvrp_plugins.arrays import Floats

OFF_THE_MAP_KM, NO_ROAD_KM = 25.0, 5.0  # from the roads: for all places, and for any one
LISTED = 8
FAR = "Warn beyond (km)"


def refuse_lost_places(
    instance: Instance, km: Floats, far_km: float, source: Path | None, swapped_km: Floats | None = None
) -> None:
    """`km` is from each place to the nearest road, and `swapped_km` the same with its coordinates swapped."""
    swapped = np.zeros(len(km), np.bool_) if swapped_km is None else swapped_km < np.minimum(km / 10, 2)
    if (km > OFF_THE_MAP_KM).all():
        advice = "latitude and longitude look swapped" if swapped.any() else "is it the right map?"
        raise InputError(f"every place is over {OFF_THE_MAP_KM:g} km from its roads: {advice}", source)
    if (lost := km > max(far_km, NO_ROAD_KM)).any():
        advice = "correct the coordinates, use a larger map, or raise the option far_snap_km"
        if (lost & swapped).any():
            advice = f"latitude and longitude look swapped for {listed(instance, lost & swapped)}"
        raise InputError(f"no road comes near {listed(instance, lost, km)}; {advice}", source)


def far_warnings(instance: Instance, km: Floats, far: np.ndarray, whose: str = "") -> list[Note]:
    if not far.any():
        return []
    cause = f"far from any usable road{whose}, and served from the nearest: {listed(instance, far, km)}."
    return [Note.warning("far-from-road", cause, subject="roads", names=ids(instance, far))]


def apart_warnings(instance: Instance, apart: np.ndarray) -> list[Note]:
    cause = f"no road joins these stops to a depot: {listed(instance, apart)}."
    return [Note.warning("no-road", cause, subject="roads", names=ids(instance, apart))] if apart.any() else []


def ids(instance: Instance, chosen: np.ndarray) -> list[str]:
    return [instance.places[place].id for place in np.flatnonzero(chosen)]


def listed(instance: Instance, chosen: np.ndarray, km: Floats | None = None) -> str:
    """With their distances, if any, and then the furthest first."""
    places = sorted(np.flatnonzero(chosen), key=lambda place: 0 if km is None else -km[place])
    names = [instance.places[place].id + ("" if km is None else f" ({km[place]:,.2f} km)") for place in places[:LISTED]]
    return ", ".join(names) + (f" and {len(places) - LISTED} more" if len(places) > LISTED else "")
