"""The travel model on real roads."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import Field, PositiveFloat, field_validator

from tdgvrp_core import (
    BaseMap,
    Control,
    InputError,
    Instance,
    Network,
    PluginOptions,
    Problem,
    TravelModel,
    VehicleType,
)
from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.osm.cache import made_from
from tdgvrp_plugins.osm.clipping import area_for
from tdgvrp_plugins.travel import offroad
from tdgvrp_plugins.travel.congestion import CLASSES, CongestionOptions, congested, positions, traffic_note
from tdgvrp_plugins.travel.roads.graph import Graph
from tdgvrp_plugins.travel.roads.paths import Paths, compile_kernels
from tdgvrp_plugins.travel.roads.reach import DETACHED_KM, Reach, reach_of
from tdgvrp_plugins.travel.roads.reading import NO_ROAD, STREETS
from tdgvrp_plugins.travel.roads.scenery import SCENERY, base_map
from tdgvrp_plugins.travel.roads.search import HOURS, KM, MOMENT
from tdgvrp_plugins.travel.roads.snapping import Snaps, split
from tdgvrp_plugins.travel.roads.streets import Streets, Vehicle
from tdgvrp_plugins.travel.roads.tags.highways import HIGHWAYS

SHARE_OF_LIMIT = (0.9, 0.85, 0.8, 0.7)  # by class: what junctions and bends leave of a speed limit in free flow
PLAIN_HEIGHT_M, PLAIN_WEIGHT_KG = 2.0, 2000.0  # of a vehicle whose type does not say
HEAVY_ABOVE_KG = 3500.0


class _FileOption(PluginOptions):
    file: Path = Field(title="Road map", description="An OpenStreetMap extract: .osm.pbf, or .osm, perhaps compressed")


class Roads(TravelModel):
    """Each pair of places has one path for each kind of vehicle: the quickest legal one in free flow.

    It becomes one section for each class of road that it uses, at that class's mean speed on the path. The sections
    are in the order in which the classes mostly come, which matters only to a leg that runs into another period.
    """

    name = "roads"
    title = "Real roads"
    summary = "Real roads from an OpenStreetMap extract, with congestion by road class"
    own_speeds = True

    class Options(CongestionOptions, _FileOption):
        speeds: dict[str, PositiveFloat] = Field(
            {},
            title="Unsigned speeds",
            description="Free-flow km/h where none is signed, by OpenStreetMap's highway tag",
        )
        top_speed_kmh: float = Field(90, ge=5, description="Of the vehicles whose type gives none")
        heavy: bool = Field(
            False,
            title="Truck rules",
            description="Follow the rules for heavy goods vehicles, where a type has no weight",
        )
        far_snap_km: float = Field(0.15, ge=0, title=offroad.FAR, description="From a place to the nearest road")

        @field_validator("speeds")
        @classmethod
        def _known(cls, speeds: dict[str, float]) -> dict[str, float]:
            if unknown := sorted(set(speeds) - set(HIGHWAYS)):
                raise ValueError(f"speeds names '{unknown[0]}'; the highway tags are {', '.join(HIGHWAYS)}")
            return speeds

    options: Options

    @classmethod
    def warm_up(cls, problem: Problem) -> None:
        compile_kernels()

    def network(self, instance: Instance, control: Control) -> Network:
        return self._network(instance, self._vehicle(None), "", control)

    def network_for(self, instance: Instance, vehicle_type: VehicleType, control: Control) -> Network:
        return self._network(instance, self._vehicle(vehicle_type), f" for {_described(vehicle_type)}", control)

    def base_map(self, instance: Instance) -> BaseMap:
        file = self.options.file
        area = area_for(file, positions(instance))
        return base_map(made_from(file, STREETS, area, Control()), made_from(file, SCENERY, area, Control()))

    def _vehicle(self, kind: VehicleType | None) -> Vehicle:
        plain = Vehicle(self.options.heavy, PLAIN_HEIGHT_M, PLAIN_WEIGHT_KG, self.options.top_speed_kmh)
        if kind is None:
            return plain
        return Vehicle(
            heavy=plain.heavy if kind.weight_kg is None else kind.weight_kg > HEAVY_ABOVE_KG,
            height_m=kind.height_m or plain.height_m,
            weight_kg=kind.weight_kg or plain.weight_kg,
            top_speed_kmh=kind.top_speed_kmh or plain.top_speed_kmh,
        )

    def _network(self, instance: Instance, vehicle: Vehicle, whose: str, control: Control) -> Network:
        places, file = positions(instance), self.options.file
        streets = made_from(file, STREETS, area_for(file, places), control)
        with control.preparing(f"Finding the paths{whose}") as advance:
            advance(0.0)
            snaps, served, warnings = self._snapped(instance, streets, vehicle, whose)
            with_places, points = split(streets, snaps.segments[served], snaps.shares[served])
            place_points = np.full(len(places), -1)
            place_points[served] = points
            graph = Graph(with_places, vehicle, points)
            paths = Paths(graph, self._free_speeds(streets, vehicle), place_points, len(streets.points))
            totals = paths.totals(advance).reshape(-1, len(CLASSES), 3)
            order = np.argsort(-totals[..., MOMENT] / totals[..., KM].clip(1e-300), axis=1)
            km, hours = (np.take_along_axis(totals[..., measure], order, axis=1) for measure in (KM, HOURS))
            return replace(
                congested(instance, self.options, km, hours, order),
                geometry=paths.geometry,
                notes=(*warnings, traffic_note(file.name, self.options)),
                snap_distances=snaps.km,
            )

    def _snapped(
        self, instance: Instance, streets: Streets, vehicle: Vehicle, whose: str
    ) -> tuple[Snaps, np.ndarray, list[str]]:
        """Where the places are on the vehicle's roads, which of them it can serve, and warnings of the others."""
        far_km, plain = self.options.far_snap_km, self._vehicle(None)
        usual = self._reach(instance, streets, plain, "")
        offroad.refuse_lost_places(instance, usual.nearest_km, far_km, self.options.file, usual.swapped_km)
        is_plain = vehicle[:3] == plain[:3]
        snaps = usual.snaps if is_plain else self._reach(instance, streets, vehicle, whose).snaps
        is_stop = np.arange(len(snaps.km)) >= len(instance.depots)
        apart = is_stop & (np.minimum(usual.snaps.km, snaps.km) > usual.nearest_km + max(DETACHED_KM, far_km))
        barred = is_stop & ~apart & (snaps.km > usual.snaps.km + far_km)
        served = ~apart & ~barred
        warnings = offroad.far_warnings(instance, usual.snaps.km, ~apart & (usual.snaps.km > far_km))
        warnings += offroad.far_warnings(
            instance, snaps.km, served & (snaps.km > far_km) & (usual.snaps.km <= far_km), whose
        )
        if apart.any():
            warnings.append(f"Warning: no road joins these stops to a depot: {offroad.listed(instance, apart)}.")
        if barred.any():
            warnings.append(f"No road{whose} comes near these stops: {offroad.listed(instance, barred, snaps.km)}.")
        return snaps, served, warnings

    def _reach(self, instance: Instance, streets: Streets, vehicle: Vehicle, whose: str) -> Reach:
        if (reach := reach_of(streets, vehicle, positions(instance), len(instance.depots))) is not None:
            return reach
        if streets.access(vehicle).any():
            raise InputError(f"no road of the extract{whose} can be both reached and left again", self.options.file)
        raise InputError(f"the extract has no road{whose}" if whose else NO_ROAD, self.options.file)

    def _free_speeds(self, streets: Streets, vehicle: Vehicle) -> Floats:
        """By rule and direction."""
        assumed = np.array([self.options.speeds.get(name, speed) for name, (_, speed) in HIGHWAYS.items()])
        limits = streets.rules["limit_kmh"][:, int(vehicle.heavy)]
        limited = limits * np.array(SHARE_OF_LIMIT)[streets.classes(), None]
        speeds = np.where(limits > 0, limited, assumed[streets.rules["highway"], None])
        capped: Floats = np.minimum(speeds.clip(1), vehicle.top_speed_kmh)
        return capped


def _described(kind: VehicleType) -> str:
    """Types of one size share their paths, so it is the size that is named."""
    sizes = ((kind.height_m, 1, "m"), (kind.weight_kg, 1000, "t"), (kind.top_speed_kmh, 1, "km/h"))
    return "a vehicle of " + ", ".join(f"{value / scale:g} {unit}" for value, scale, unit in sizes if value)
