"""The paper's travel model."""

import numpy as np

from tdgvrp_core import Instance, Network, TravelModel
from tdgvrp_plugins.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


class Stepwise(TravelModel):
    """Each arc is one section, driven at the speeds of the instance's profile."""

    name = "stepwise"
    summary = "The file's distances, or straight lines, at speeds that step through the day"

    def network(self, instance: Instance) -> Network:
        distances = straight_lines(instance) if instance.distances is None else instance.distances
        return Network.direct(distances, instance.speed_profiles, instance.arc_profiles)


def straight_lines(instance: Instance) -> Floats:
    """Euclidean or great-circle distances between all places, rounded as the instance asks."""
    x, y = np.array([(place.x, place.y) for place in instance.places], np.float64).T
    if instance.coordinates == "geographic":
        lon, lat = np.radians(x), np.radians(y)
        across = np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
        haversine = np.sin((lat[:, None] - lat) / 2) ** 2 + across
        distances = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
    else:
        distances = np.hypot(x[:, None] - x, y[:, None] - y)
    if instance.rounding == "down-to-tenth":
        distances = np.floor(distances * 10 + 1e-9) / 10  # an exact tenth must not drop to the one below
    elif instance.rounding == "nearest-whole":
        distances = np.floor(distances + 0.5)
    rounded: Floats = distances
    return rounded
