"""Checking what a travel model returns."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.travel import Network, TravelModel
from tdgvrp_core.model.errors import PluginError
from tdgvrp_core.model.instance import Instance, SpeedProfile, VehicleType
from tdgvrp_core.model.result import PlannedRoute
from tdgvrp_core.problem.tables import Floats

KEPT_GEOMETRIES = 10_000


def networks_by_type(model: TravelModel, instance: Instance, control: Control) -> list[Network]:
    """Types of one size share the very same object."""
    usual = cache(lambda: checked_network(model, instance, control))
    by_size: dict[tuple[float | None, ...], Network] = {}
    for kind in instance.vehicle_types:
        if _size(kind) not in by_size:
            by_size[_size(kind)] = _own_network(model, instance, kind, control, usual) if any(_size(kind)) else usual()
    return [by_size[_size(kind)] for kind in instance.vehicle_types]


def undrawn_legs(networks: Sequence[Network], routes: Sequence[PlannedRoute]) -> list[str]:
    """A note if a model that has paths gave none for some legs."""
    count = sum(leg.distance > 0 and not leg.path for route in routes for leg in route.legs)
    if not count or not all(network.geometry for network in networks):
        return []
    return [f"The travel model gave no path for {count} of the legs, so those are drawn as straight lines."]


def _size(kind: VehicleType) -> tuple[float | None, ...]:
    return kind.height_m, kind.weight_kg, kind.top_speed_kmh


def _own_network(
    model: TravelModel, instance: Instance, kind: VehicleType, control: Control, usual: Callable[[], Network]
) -> Network:
    with blaming(model):
        given = model.network_for(instance, kind, control)
    network = usual() if given is None else _checked(model, given, instance)
    if given is None and (kind.height_m or kind.weight_kg):
        warning = f"Warning: the travel model '{model.name}' does not keep vehicles off roads that are too low or weak."
        network = replace(network, notes=(*network.notes, warning))
    return replace(network, speeds=np.minimum(network.speeds, kind.top_speed_kmh or np.inf))


def checked_network(model: TravelModel, instance: Instance, control: Control) -> Network:
    with blaming(model):
        return _checked(model, model.network(instance, control), instance)


def _checked(model: TravelModel, given: Network, instance: Instance) -> Network:
    """With arrays of the types that kernels take."""
    with blaming(model):
        network = Network(
            period_starts=np.array(given.period_starts, np.float64),
            speeds=np.array(given.speeds, np.float64, order="C"),
            first_section=np.array(given.first_section, np.int64),
            lengths=np.array(given.lengths, np.float64),
            profiles=np.array(given.profiles, np.int64),
            geometry=given.geometry and _checked_geometry(model, given.geometry),
            notes=tuple(given.notes),
            snap_distances=None if given.snap_distances is None else np.array(given.snap_distances, np.float64),
            attribution=str(given.attribution),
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


def _checked_geometry(model: TravelModel, geometry: Callable[[int, int], Floats]) -> Callable[[int, int], Floats]:
    @lru_cache(KEPT_GEOMETRIES)  # each better plan is replayed, and shares most of its legs with the last
    def checked(tail: int, head: int) -> Floats:
        with blaming(model):
            points = np.asarray(geometry(tail, head), np.float64)
        if points.size and (points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all()):
            raise PluginError(model.name, "gave a geometry that is not a list of finite (x, y) points")
        return points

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
    return None
