"""The paper's emission model."""

from typing import Literal, Self

from pydantic import Field, model_validator

from tdgvrp_core import EmissionModel, PluginOptions

COEFFICIENTS = (12690, 16.56, 86.87, -3.55, 0.06146, -0.0004773, 0.000001385)
KG_PER_LITRE = 3.1787


class Trl(EmissionModel):
    """Fuel use as a polynomial in speed, from the Road Vehicle Emission Factors 2009 as the paper quotes them."""

    name = "trl"
    title = "Heavy diesel truck"
    summary = "A heavy diesel truck, whatever its load (the paper's model)"

    class Options(PluginOptions):
        # The paper states no range, and the polynomial climbs steeply past 110 km/h.
        min_speed_kmh: float = Field(6.0, gt=0, description="Slower traffic counts as this speed")
        max_speed_kmh: float = Field(90.0, gt=0, description="Faster traffic counts as this speed")

        @model_validator(mode="after")
        def _check(self) -> Self:
            if self.max_speed_kmh < self.min_speed_kmh:
                raise ValueError("max_speed_kmh is below min_speed_kmh")
            return self

    options: Options

    def kg_per_km(self, speed_kmh: float) -> float:
        litres_per_100_km = 0.037 * sum(c * speed_kmh**power for power, c in enumerate(COEFFICIENTS)) / speed_kmh
        return KG_PER_LITRE * litres_per_100_km / 100

    def speed_range(self) -> tuple[float, float]:
        return self.options.min_speed_kmh, self.options.max_speed_kmh

    def scope(self) -> Literal["WTW"]:
        # The paper calls its factor "carbon"; its size is that of a well-to-wheel CO2e factor.
        return "WTW"

    def describe_vehicle(self) -> str:
        return "a heavy diesel truck"

    def fuel_factor(self) -> str:
        return f"{KG_PER_LITRE} kg CO2e per litre of diesel"
