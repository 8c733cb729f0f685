"""Which part of a large extract a day needs."""

import math
from pathlib import Path

import numpy as np

from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.globe import KM_PER_DEGREE, great_circle
from tdgvrp_plugins.osm.extract import Area, form_of

LARGEST_WHOLE_MB = 30
LEAST_MARGIN_KM, MARGIN_SHARE = 10.0, 0.2  # room for a way round, such as to the next bridge
GRID_DEGREES = 0.25  # the area is rounded up to this, so that tomorrow's stops find it in the cache
STRAY_KM = 1000.0  # a place that far from the middle one is a mistake, and does not widen the area


def area_for(path: Path, places: Floats) -> Area | None:
    """None if the extract is small enough to be taken whole."""
    form_of(path)
    if path.stat().st_size <= LARGEST_WHOLE_MB * 2**20:
        return None
    middle = places[np.abs(places - np.median(places, axis=0)).sum(axis=1).argmin()]
    near = places[great_circle(*places.T, *middle) <= STRAY_KM]
    low, high = near.min(axis=0), near.max(axis=0)
    margin_km = max(LEAST_MARGIN_KM, MARGIN_SHARE * float(great_circle(*low, *high)))
    margin = margin_km / KM_PER_DEGREE / np.array([max(math.cos(math.radians(middle[1])), 0.1), 1])
    steps = [*np.floor((low - margin) / GRID_DEGREES), *np.ceil((high + margin) / GRID_DEGREES)]
    return Area(*(float(step * GRID_DEGREES) for step in steps))
