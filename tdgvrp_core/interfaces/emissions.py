"""Emission models."""

import math
from abc import abstractmethod
from typing import Literal

from tdgvrp_core.interfaces.plugin import Plugin


class EmissionModel(Plugin):
    """Gives emissions at a steady speed. The core tabulates them, so plain Python costs no solving time."""

    kind = "emission-model"

    @abstractmethod
    def kg_per_km(self, speed_kmh: float) -> float:
        """Emissions of the empty vehicle: finite and not negative."""

    def load_kg_per_km(self, speed_kmh: float, capacity_kg: float) -> float:
        """The extra emissions for each kg carried by a vehicle of this capacity: finite and not negative."""
        return 0.0

    def speed_range(self) -> tuple[float, float]:
        """The speeds in km/h for which the model holds. The core clamps to them, and warns once."""
        return 0.0, math.inf

    def scope(self) -> Literal["TTW", "WTW"] | None:
        """Tank-to-wheel or well-to-wheel, if known."""
        return None

    def describe_vehicle(self) -> str:
        """The vehicle that these rates are for, in a few words, for reports."""
        return self.summary

    def fuel_factor(self) -> str | None:
        """The factor from fuel or energy to emissions, in words, for reports."""
        return None
