"""The paper's travel model."""

import numpy as np

from tdgvrp_core import Control, Instance, Network, TravelModel
from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.globe import great_circle


class Stepwise(TravelModel):
    """Each arc is one section, driven at the speeds of the instance's profile."""

    name = "stepwise"
    title = "Distances as in the file"
    summary = "The file's distances, or straight lines, at speeds that step through the day"

    def network(self, instance: Instance, control: Control) -> Network:
        distances = straight_lines(instance) if instance.distances is None else instance.distances
        return Network.direct(distances, instance.speed_profiles, instance.arc_profiles)


def straight_lines(instance: Instance) -> Floats:
    """Euclidean or great-circle distances between all places, rounded as the instance asks."""
    x, y = np.array([(place.x, place.y) for place in instance.places], np.float64).T
    if instance.coordinates == "geographic":
        distances = great_circle(x[:, None], y[:, None], x, y)
    else:
        distances = np.hypot(x[:, None] - x, y[:, None] - y)
    if instance.rounding == "down-to-tenth":
        distances = np.floor(distances * 10 + 1e-9) / 10  # an exact tenth must not drop to the one below
    elif instance.rounding == "nearest-whole":
        distances = np.floor(distances + 0.5)
    elif instance.rounding == "nearest-thousandth":
        distances = np.floor(distances * 1000 + 0.5) / 1000
    rounded: Floats = distances
    return rounded
