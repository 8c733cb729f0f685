"""Distances on the earth."""

import numpy as np

from tdgvrp_plugins.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


def great_circle(lon: Floats, lat: Floats, other_lon: Floats, other_lat: Floats) -> Floats:
    """In km, from degrees."""
    north, east = (np.sin(np.radians(difference) / 2) ** 2 for difference in (lat - other_lat, lon - other_lon))
    haversine = north + np.cos(np.radians(lat)) * np.cos(np.radians(other_lat)) * east
    km: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
    return km
