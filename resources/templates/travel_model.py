import numpy as np
from pydantic import Field

from tdgvrp_core import Control, InputError, Instance, Network, Plugin, PluginOptions, TravelModel, hookimpl

KM_PER_DEGREE = 111.2


class MyPlugin(TravelModel):
    name = "my-plugin"
    summary = "A grid of streets that run north and east"

    class Options(PluginOptions):
        parking_km: float = Field(0.1, ge=0, description="Driven at the end of each leg, looking for a space")

    options: Options

    def network(self, instance: Instance, control: Control) -> Network:
        if instance.coordinates == "none":
            raise InputError("a grid of streets needs coordinates")
        points = np.array([(place.x, place.y) for place in instance.places], float)
        if instance.coordinates == "geographic":
            points *= KM_PER_DEGREE * np.array([np.cos(np.radians(points[0, 1])), 1])
        distances = np.abs(points[:, None] - points).sum(axis=2) + self.options.parking_km
        return Network.direct(distances, instance.speed_profiles, instance.arc_profiles)


@hookimpl
def tdgvrp_plugins() -> list[type[Plugin]]:
    return [MyPlugin]
