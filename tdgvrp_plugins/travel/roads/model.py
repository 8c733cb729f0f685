"""The travel model on real roads."""

from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field, PositiveFloat, field_validator

from tdgvrp_core import (
    BaseMap,
    Control,
    InputError,
    Instance,
    Network,
    PluginOptions,
    Problem,
    SpeedProfile,
    TravelModel,
    parse_clock,
)
from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.steps import parse_points
from tdgvrp_plugins.travel.roads.extract import load_streets
from tdgvrp_plugins.travel.roads.paths import HOURS, KM, MOMENT, Edges, Paths, add_up
from tdgvrp_plugins.travel.roads.snapping import Snapper
from tdgvrp_plugins.travel.roads.streets import Streets
from tdgvrp_plugins.travel.roads.tags import CLASSES, HIGHWAYS

ATTRIBUTION = "\N{COPYRIGHT SIGN} OpenStreetMap contributors"
SHARE_OF_LIMIT = (0.9, 0.85, 0.8, 0.7)  # by class: what junctions and bends leave of a speed limit in free flow
STEPS_PER_KMH = 10  # sections with the same rounded speed share a profile
OFF_THE_MAP_KM, NO_ROAD_KM = 25.0, 5.0  # from the roads: for all places, and for any one
CONGESTION = "The share of the free-flow speed from each clock time on"


def _shares(text: str) -> tuple[list[float], list[float]]:
    starts, shares = parse_points(text, "07:00=0.6", parse_clock)
    if not 0 < min(shares) <= max(shares) <= 2:
        raise ValueError(f"each share in '{text[:60]}' must be above 0 and at most 2, such as 0.6 for 60%")
    return starts, shares


Congestion = Annotated[str, AfterValidator(lambda text: _shares(text) and text), Field(description=CONGESTION)]


class Roads(TravelModel):
    """Each pair of places has one path: the quickest in free flow.

    It becomes one section for each class of road that it uses, at that class's mean speed on the path. The sections
    are in the order in which the classes mostly come, which matters only to a leg that runs into another period.
    """

    name = "roads"
    summary = "Real roads from an OpenStreetMap extract, with congestion by road class"
    own_speeds = True

    class Options(PluginOptions):
        file: Path = Field(description="The extract: .osm.pbf, or .osm, perhaps compressed")
        motorway_congestion: Congestion = "00:00=1, 07:00=0.65, 09:00=0.95, 16:00=0.7, 19:00=1"
        main_congestion: Congestion = "00:00=1, 07:00=0.55, 09:00=0.85, 16:00=0.6, 19:00=1"
        secondary_congestion: Congestion = "00:00=1, 07:00=0.65, 09:00=0.9, 16:00=0.7, 19:00=1"
        local_congestion: Congestion = "00:00=1, 07:00=0.85, 09:00=0.95, 16:00=0.85, 19:00=1"
        speeds: dict[str, PositiveFloat] = Field(
            {}, description='Free-flow km/h where there is no maxspeed, by highway tag: {"residential": 20}'
        )
        top_speed_kmh: float = Field(90, ge=5, description="The vehicles go no faster")
        heavy: bool = Field(False, description="Follow the rules for heavy goods vehicles")
        far_snap_km: float = Field(0.15, ge=0, description="Warn of a place that is further than this from a road")

        @field_validator("speeds")
        @classmethod
        def _known(cls, speeds: dict[str, float]) -> dict[str, float]:
            if unknown := sorted(set(speeds) - set(HIGHWAYS)):
                raise ValueError(f"speeds names '{unknown[0]}'; the highway tags are {', '.join(HIGHWAYS)}")
            return speeds

    options: Options

    @classmethod
    def warm_up(cls, problem: Problem) -> None:
        whole, real = np.zeros(0, np.int64), np.zeros(0)
        add_up(Edges(whole, whole, whole, real, real), whole, whole, np.zeros((0, 0, 0)))

    def network(self, instance: Instance, control: Control) -> Network:
        streets = self._streets(instance, control)
        snapper, places = Snapper(streets), np.array([(place.x, place.y) for place in instance.places], np.float64)
        snaps = snapper.distances(places)
        notes = [*self._snap_warnings(instance, snaps, snapper.distances(places[:, ::-1])), self._traffic_note()]
        split, points = snapper.split(places)
        paths = Paths(split, self._free_speeds(streets), _classes(streets), points)
        totals = paths.totals(control).reshape(-1, len(CLASSES), 3)
        order = np.argsort(-totals[..., MOMENT] / totals[..., KM].clip(1e-300), axis=1)
        km, hours = (np.take_along_axis(totals[..., measure], order, axis=1) for measure in (KM, HOURS))
        used = km > 0
        steps = np.rint(km[used] / hours[used] * STEPS_PER_KMH).clip(1).astype(np.int64)
        kinds, profiles = np.unique(steps * len(CLASSES) + order[used], return_inverse=True)
        steps, classes = np.divmod(kinds if len(kinds) else [30 * STEPS_PER_KMH * len(CLASSES)], len(CLASSES))
        congestion = self._congestion(instance)
        return Network(
            period_starts=congestion.period_starts,
            speeds=np.divide(steps, STEPS_PER_KMH)[:, None] * congestion.speeds[classes],
            first_section=np.append(0, np.cumsum(used.sum(axis=1))),
            lengths=km[used],
            profiles=profiles,
            geometry=paths.geometry,
            notes=tuple(notes),
            snap_distances=snaps,
            attribution=ATTRIBUTION,
        )

    def base_map(self, instance: Instance) -> BaseMap:
        streets = self._streets(instance, Control())
        segments = streets.points[streets.ends].reshape(-1, 4)
        return BaseMap(segments=segments, ranks=_classes(streets)[streets.ways], attribution=ATTRIBUTION)

    def _streets(self, instance: Instance, control: Control) -> Streets:
        if instance.coordinates != "geographic" or instance.units != "metric":
            raise InputError("roads need stops with latitude and longitude, and these have none")
        return load_streets(self.options.file, self.options.heavy, control)

    def _free_speeds(self, streets: Streets) -> Floats:
        """By way and direction."""
        assumed = np.array([self.options.speeds.get(name, speed) for name, (_, speed) in HIGHWAYS.items()])
        limited = streets.limits * np.array(SHARE_OF_LIMIT)[_classes(streets), None]
        return np.where(streets.limits > 0, limited, assumed[streets.highways, None]).clip(
            1, self.options.top_speed_kmh
        )

    def _congestion(self, instance: Instance) -> Network:
        """The classes' shares on common periods, over every day that the depots' hours touch."""
        first = int((instance.day_start + min(depot.earliest for depot in instance.depots)) // 24)
        last = min(int((instance.day_start + max(depot.latest for depot in instance.depots)) // 24), first + 6)
        profiles = []
        for name in CLASSES:
            starts, shares = _shares(getattr(self.options, f"{name}_congestion"))
            days = range(first, last + 1) if starts[-1] < 24 else [0]
            times = tuple(24 * day + start - instance.day_start for day in days for start in starts)
            profiles.append(SpeedProfile(starts=times, speeds=tuple(shares) * len(days)))
        return Network.direct([], profiles)

    def _traffic_note(self) -> str:
        assumed = [name for name in CLASSES if f"{name}_congestion" not in self.options.model_fields_set]
        congestion = f" Congestion is assumed, not measured, on these roads: {', '.join(assumed)}." * bool(assumed)
        return f"Roads are from {self.options.file.name}, with no turn restrictions.{congestion}"

    def _snap_warnings(self, instance: Instance, snaps: Floats, if_swapped: Floats) -> list[str]:
        far = snaps > self.options.far_snap_km
        swapped = far & (snaps > 2) & (if_swapped < np.minimum(snaps / 10, 2))

        def listed(chosen: np.ndarray) -> str:
            worst = sorted(np.flatnonzero(chosen), key=lambda place: -snaps[place])
            names = ", ".join(f"{instance.places[place].id} ({snaps[place]:,.2f} km)" for place in worst[:8])
            return names + f" and {len(worst) - 8} more" * (len(worst) > 8)

        if (snaps > OFF_THE_MAP_KM).all():
            advice = "latitude and longitude look swapped" if swapped.any() else "is it the right extract?"
            raise InputError(f"every place is over {OFF_THE_MAP_KM:g} km from its roads: {advice}", self.options.file)
        if (lost := far & ~swapped & (snaps > NO_ROAD_KM)).any():
            raise InputError(
                f"no road that joins the other places comes near {listed(lost)}; correct the coordinates, use a "
                "larger extract, or raise the option far_snap_km",
                self.options.file,
            )
        warnings = [f"Warning: latitude and longitude look swapped for {listed(swapped)}."] * bool(swapped.any())
        if (far & ~swapped).any():
            warnings.append(
                f"Warning: far from any usable road, and served from the nearest: {listed(far & ~swapped)}."
            )
        return warnings


def _classes(streets: Streets) -> Ints:
    return np.array([kind for kind, _ in HIGHWAYS.values()], np.int64)[streets.highways]
