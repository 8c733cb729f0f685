"""Checking what a travel model returns."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike

from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.travel import Network, PathRequest, TravelModel
from tdgvrp_core.model.errors import PluginError
from tdgvrp_core.model.instance import Instance, SpeedProfile, VehicleType
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.result import PlannedRoute
from tdgvrp_core.problem.tables import Floats

KEPT_GEOMETRIES = 10_000
Along = Callable[[int, int], Floats]  # values along an arc


class Networks:
    """A travel model's network for each vehicle type. Types that can share one get the very same object."""

    def __init__(self, model: TravelModel, instance: Instance, control: Control) -> None:
        self._model, self.instance, self._control = model, instance, control
        self._usual: Network | None = None
        self._checked = cache(partial(_checked, model, instance=instance))
        self._by_size: dict[tuple[float | None, ...], Network] = {}
        self._capped = cache(_capped)
        self.chooses_paths = False  # whether the model has answered a request

    def for_type(self, request: PathRequest, control: Control | None = None) -> Network:
        """`control` is that of a later run which shares these networks."""
        kind, control = request.vehicle_type, control or self._control
        with blaming(self._model):
            given = self._model.paths_for(self.instance, request, control)
        if given is not None:
            self.chooses_paths = True
            return self._capped(self._checked(given), kind.top_speed_kmh)
        size = kind.height_m, kind.weight_kg, kind.top_speed_kmh
        if size not in self._by_size:
            network = self._for_size(kind, control) if any(size) else self._for_any_size(control)
            self._by_size[size] = _capped(network, kind.top_speed_kmh)
        return self._by_size[size]

    def _for_size(self, kind: VehicleType, control: Control) -> Network:
        model = self._model
        with blaming(model):
            given = model.network_for(self.instance, kind, control)
        if given is not None:
            return self._checked(given)
        usual = self._for_any_size(control)
        if not (kind.height_m or kind.weight_kg):
            return usual
        cause = f"the travel model '{model.name}' does not keep vehicles off roads that are too low or weak."
        return replace(usual, notes=(*usual.notes, Note.warning("size-not-heeded", cause, subject="roads")))

    def _for_any_size(self, control: Control) -> Network:
        self._usual = self._usual or checked_network(self._model, self.instance, control)
        return self._usual


def _capped(network: Network, top_speed_kmh: float | None) -> Network:
    if top_speed_kmh is None or network.speeds.max() <= top_speed_kmh:
        return network
    return replace(network, speeds=np.minimum(network.speeds, top_speed_kmh))


def undrawn_legs(networks: Sequence[Network], routes: Sequence[PlannedRoute]) -> list[Note]:
    """A note if a model that has paths gave none for some legs."""
    count = sum(leg.distance > 0 and not leg.path for route in routes for leg in route.legs)
    if not count or not all(network.geometry for network in networks):
        return []
    cause = f"The travel model gave no path for {count} of the legs, so those are drawn as straight lines."
    return [Note("undrawn-legs", cause, subject="roads")]


def checked_network(model: TravelModel, instance: Instance, control: Control) -> Network:
    with blaming(model):
        return _checked(model, model.network(instance, control), instance)


def _checked(model: TravelModel, given: Network, instance: Instance) -> Network:
    """With arrays of the types that kernels take."""

    def floats(values: ArrayLike) -> Floats:
        return np.array(values, np.float64, order="C")

    with blaming(model):
        network = Network(
            period_starts=floats(given.period_starts),
            speeds=floats(given.speeds),
            first_section=np.array(given.first_section, np.int64),
            lengths=floats(given.lengths),
            profiles=np.array(given.profiles, np.int64),
            geometry=given.geometry and _checked_points(model, given.geometry, (2,), "a geometry", "(x, y) points"),
            notes=tuple(given.notes),
            snap_distances=None if given.snap_distances is None else floats(given.snap_distances),
            attribution=str(given.attribution),
            gradients=None if given.gradients is None else floats(given.gradients),
            heights=given.heights and _checked_points(model, given.heights, (), "a height profile", "numbers"),
            measured=None if given.measured is None else floats(given.measured),
        )
    if fault := _network_fault(network, len(instance.places)):
        raise PluginError(model.name, f"gave a network {fault}")
    return network


def mean_speeds(network: Network) -> SpeedProfile:
    """In each period, the length of all arcs over the time that they take."""
    lengths = np.where(np.isfinite(network.lengths), network.lengths, 0.0)
    weights = np.bincount(network.profiles, lengths, len(network.speeds)) + 1e-300
    speeds = 1 / (weights / weights.sum() @ (1 / network.speeds))
    return SpeedProfile(starts=network.period_starts.tolist(), speeds=speeds.tolist())


def _checked_points(model: TravelModel, along: Along, shape: tuple[int, ...], what: str, points: str) -> Along:
    @lru_cache(KEPT_GEOMETRIES)  # each better plan is replayed, and shares most of its legs with the last
    def checked(tail: int, head: int) -> Floats:
        with blaming(model):
            values = np.asarray(along(tail, head), np.float64)
        if values.size and (values.ndim == 0 or values.shape[1:] != shape or not np.isfinite(values).all()):
            raise PluginError(model.name, f"gave {what} that is not a list of finite {points}")
        return values

    return checked


def _network_fault(network: Network, places: int) -> str | None:
    starts, first = network.period_starts, network.first_section
    if starts.ndim != 1 or not len(starts) or not np.isfinite(starts).all() or (np.diff(starts) <= 0).any():
        return "that is not first-in-first-out: its periods do not start in increasing order"
    if network.speeds.ndim != 2 or network.speeds.shape[1] != len(starts):
        return "without one speed for each profile and period"
    if not (np.isfinite(network.speeds) & (network.speeds > 0)).all():
        return "that is not first-in-first-out: a speed is not finite and above zero"
    if first.shape != (places**2 + 1,) or first[0] != 0 or (np.diff(first) < 0).any():
        return f"that does not list the sections of {places} x {places} arcs in order"
    if network.lengths.shape != (first[-1],) or network.profiles.shape != (first[-1],):
        return "without one length and one profile for each section"
    if not (network.lengths >= 0).all():
        return "with a length that is negative or NaN"
    if not ((network.profiles >= 0) & (network.profiles < len(network.speeds))).all():
        return "with a section on a profile that does not exist"
    snaps = network.snap_distances
    if snaps is not None and (snaps.shape != (places,) or not np.isfinite(snaps).all()):
        return "without one finite snap distance for each place"
    slopes, measured = network.gradients, network.measured
    if slopes is not None and not (slopes.ndim == 2 and slopes.size and len(slopes) == len(network.speeds)):
        return "without a row of gradients for each profile"
    if slopes is not None and not (abs(slopes) <= 1).all():
        return "with a gradient that is not between -1 and 1"
    if measured is not None and not (measured.shape == network.lengths.shape and (measured >= 0).all()):
        return "without one measured length for each section"
    return None
