"""An emission model's rates: clamped, checked and remembered."""

import math

import numpy as np

from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.emissions import EmissionModel
from tdgvrp_core.model.errors import PluginError
from tdgvrp_core.model.instance import VehicleType
from tdgvrp_core.model.result import EmissionBasis
from tdgvrp_core.problem.tables import Floats

# Travel-time matrices can hold millions of different speeds, too many to ask a model in plain Python about.
MOST_SPEEDS, STEPS_PER_KMH = 50_000, 100


class Rates:
    """The emissions of one vehicle type."""

    def __init__(self, model: EmissionModel, vehicle_type: VehicleType) -> None:
        self._model = model
        self._capacity = vehicle_type.capacity
        self._known: dict[float, tuple[float, float]] = {}
        self._rounded = False
        self.notes: list[str] = []
        with blaming(model):
            self._slowest, self._fastest = model.speed_range()
            self.basis = EmissionBasis(
                vehicle_type=vehicle_type.name,
                model=model.name,
                fuel_factor=model.fuel_factor(),
                scope=model.scope(),
                vehicle=model.describe_vehicle(),
            )

    def at(self, speed_kmh: float) -> tuple[float, float]:
        """kg per km when empty, and the extra for each kg carried."""
        speed_kmh = min(max(speed_kmh, self._slowest), self._fastest)
        if self._rounded:
            speed_kmh = max(round(speed_kmh * STEPS_PER_KMH), 1) / STEPS_PER_KMH
        if speed_kmh not in self._known:
            with blaming(self._model):
                empty = float(self._model.kg_per_km(speed_kmh))
                extra = float(self._model.load_kg_per_km(speed_kmh, self._capacity))
            for rate in (empty, extra):
                if not 0 <= rate < math.inf:
                    message = f"gave a rate of {rate} at {speed_kmh:g} km/h; it must be finite and not negative"
                    raise PluginError(self._model.name, message)
            self._known[speed_kmh] = empty, extra
        return self._known[speed_kmh]

    def table(self, speeds_kmh: Floats) -> tuple[Floats, Floats]:
        """`at` for all the speeds of a network. Call it first: it decides whether `at` rounds, and fills `notes`."""
        slowest, fastest = speeds_kmh.min(), speeds_kmh.max()
        if slowest < self._slowest or fastest > self._fastest:
            self.notes.append(
                f"The emission model '{self._model.name}' holds from {self._slowest:g} to {self._fastest:g} km/h, but "
                f"speeds run from {slowest:.3g} to {fastest:.3g}: those outside count as the nearest limit."
            )
        speeds_kmh = speeds_kmh.clip(self._slowest, self._fastest)
        if len(np.unique(speeds_kmh)) > MOST_SPEEDS:
            self._rounded, speeds_kmh = True, np.rint(speeds_kmh * STEPS_PER_KMH) / STEPS_PER_KMH
            self.notes.append(f"Emission rates are taken at the nearest {1 / STEPS_PER_KMH:g} km/h.")
        distinct, where = np.unique(speeds_kmh, return_inverse=True)
        rates = np.array([self.at(speed) for speed in distinct.tolist()])[where.reshape(speeds_kmh.shape)]
        return rates[..., 0], rates[..., 1]
