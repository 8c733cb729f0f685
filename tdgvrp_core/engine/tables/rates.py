"""An emission model's rates: clamped, checked and remembered."""

import math
from collections.abc import Sequence
from itertools import product
from statistics import fmean
from typing import Any

import numpy as np

from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.emissions import EmissionModel
from tdgvrp_core.interfaces.travel import Network
from tdgvrp_core.model.errors import PluginError
from tdgvrp_core.model.instance import VehicleType
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.result import EmissionBasis
from tdgvrp_core.problem.tables import Floats

# Travel-time matrices can hold millions of different speeds, too many to ask a model in plain Python about.
MOST_SPEEDS, STEPS_PER_KMH = 50_000, 100
USUAL_KMH = 40.0


class Rates:
    """The emissions of one vehicle type."""

    def __init__(self, model: EmissionModel, vehicle_type: VehicleType) -> None:
        self.model = model
        self._capacity = vehicle_type.capacity
        self._known: dict[tuple[float, float | None], tuple[float, float]] = {}
        self._rounded = False
        with blaming(model):
            self._slowest, self._fastest = model.speed_range()
            self.knows_slopes = model.kg_per_km_on_slope(self._clamped(USUAL_KMH), 0.0, 0.0) is not None
            self.is_electric = bool(model.runs_on_battery())
            self.basis = EmissionBasis(
                vehicle_type=vehicle_type.name,
                model=model.name,
                fuel_factor=model.fuel_factor(),
                scope=model.scope(),
                vehicle=model.describe_vehicle(),
            )

    def at(self, speed_kmh: float, gradients: Sequence[float] = ()) -> tuple[float, float]:
        """kg per km when empty, and the extra for each kg carried.

        What a descent gains counts against the climbs of the same section, but neither rate falls below zero.
        """
        speed_kmh = self._clamped(speed_kmh)
        if self._rounded:
            speed_kmh = max(round(speed_kmh * STEPS_PER_KMH), 1) / STEPS_PER_KMH
        if not (gradients and self.knows_slopes):
            return self._asked(speed_kmh, None)
        empty, full = (fmean(each) for each in zip(*(self._asked(speed_kmh, g) for g in gradients), strict=True))
        return max(empty, 0.0), max(full - max(empty, 0.0), 0.0) / self._capacity

    def table(self, speeds_kmh: Floats, gradients: Floats | None = None) -> tuple[Floats, Floats]:
        """`at` for all the profiles and periods of a network. Call it first: it decides whether `at` rounds."""
        speeds_kmh = speeds_kmh.clip(self._slowest, self._fastest)
        if len(levels := np.unique(speeds_kmh)) > MOST_SPEEDS or self._rounded:
            self._rounded, speeds_kmh = True, np.rint(speeds_kmh * STEPS_PER_KMH).clip(1) / STEPS_PER_KMH
            levels = np.unique(speeds_kmh)
        if gradients is None or not self.knows_slopes:
            rates, where = np.array([self.at(speed) for speed in levels.tolist()]), np.searchsorted(levels, speeds_kmh)
            return rates[where, 0], rates[where, 1]
        empty, full = np.zeros((2, *speeds_kmh.shape))
        for slopes, period in product(gradients.T, range(speeds_kmh.shape[1])):
            rates = self._on_slopes(levels, speeds_kmh[:, period], slopes) / gradients.shape[1]
            empty[:, period] += rates[:, 0]
            full[:, period] += rates[:, 1]
        np.maximum(empty, 0.0, out=empty)
        return empty, (full - empty).clip(0) / self._capacity

    def round_like(self, other: "Rates") -> None:
        """In place of `table`, for a type that shares the other's arcs."""
        self._rounded = other._rounded

    def notes(self, network: Network) -> list[Note]:
        """What the model leaves out or rounds on this network, once `table` has been called."""
        name, slowest, fastest, notes = self.model.name, network.speeds.min(), network.speeds.max(), []
        if slowest < self._slowest or fastest > self._fastest:
            cause = (
                f"The emission model '{name}' holds from {self._slowest:g} to {self._fastest:g} km/h, but "
                f"speeds run from {slowest:.3g} to {fastest:.3g}: those outside count as the nearest limit."
            )
            notes.append(Note("speeds-beyond-model", cause, subject="fleet"))
        if self._rounded:
            cause = f"Emission rates are taken at the nearest {1 / STEPS_PER_KMH:g} km/h."
            notes.append(Note("rounded-rates", cause, subject="fleet"))
        if network.gradients is not None and not self.knows_slopes:
            cause = f"The emission model '{name}' knows no gradients, so hills change nothing."
            notes.append(Note("no-gradients", cause, subject="fleet", remedy="The model 'physics' knows them."))
        return notes

    def _clamped(self, speed_kmh: float) -> float:
        return min(max(speed_kmh, self._slowest), self._fastest)

    def _on_slopes(self, levels: Floats, speeds_kmh: Floats, gradients: Floats) -> Floats:
        """Rows of the rates when empty and when full. `levels` are the distinct speeds."""
        slopes = np.unique(gradients)
        keys = np.searchsorted(levels, speeds_kmh) * len(slopes) + np.searchsorted(slopes, gradients)
        distinct = np.unique(keys)
        pairs = zip(levels[distinct // len(slopes)].tolist(), slopes[distinct % len(slopes)].tolist(), strict=True)
        rates: Floats = np.array([self._asked(*pair) for pair in pairs])[np.searchsorted(distinct, keys)]
        return rates

    def _asked(self, speed_kmh: float, gradient: float | None) -> tuple[float, float]:
        """With a gradient, the rates when empty and when full. Without one, as `at` gives them."""
        if (known := self._known.get((speed_kmh, gradient))) is not None:
            return known
        model, rates = self.model, list[Any]()
        with blaming(model):
            if gradient is None:
                rates += model.kg_per_km(speed_kmh), model.load_kg_per_km(speed_kmh, self._capacity)
            else:
                rates += (model.kg_per_km_on_slope(speed_kmh, gradient, load) for load in (0.0, self._capacity))
            known = self._known[speed_kmh, gradient] = float(rates[0]), float(rates[1])
        for rate in known:
            if not math.isfinite(rate) or (rate < 0 and gradient is None):
                rule = "finite and not negative" if gradient is None else "finite"
                raise PluginError(model.name, f"gave a rate of {rate} at {speed_kmh:g} km/h; it must be {rule}")
        return known
