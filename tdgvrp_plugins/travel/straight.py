"""Roads guessed from straight lines."""

from dataclasses import replace

from pydantic import Field

from tdgvrp_core import Control, InputError, Instance, Network, Note, PluginOptions, TravelModel
from tdgvrp_plugins.travel.stepwise import straight_lines

DETOUR_FACTOR = 1.3


class Straight(TravelModel):
    """The default for a stop list."""

    name = "straight"
    title = "Straight lines, with detours"
    summary = "Straight lines or great circles, lengthened by a detour factor"

    class Options(PluginOptions):
        detour_factor: float = Field(
            DETOUR_FACTOR, ge=1, le=10, description="How much longer the road is than the straight line"
        )

    options: Options

    def network(self, instance: Instance, control: Control) -> Network:
        if instance.coordinates == "none":
            raise InputError("the travel model 'straight' needs coordinates, and this instance has none")
        factor = self.options.detour_factor
        network = Network.direct(factor * straight_lines(instance), instance.speed_profiles, instance.arc_profiles)
        cause = f"Distances are straight lines times {factor:g}, not measured on roads."
        return replace(network, notes=(Note("source", cause, subject="roads"),))
