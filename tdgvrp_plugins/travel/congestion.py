"""Congestion by class of road, on top of speeds in free flow."""

import datetime
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import AfterValidator, Field

from tdgvrp_core import InputError, Instance, Network, Note, PluginOptions, SpeedProfile, parse_clock
from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.steps import parse_points

ATTRIBUTION = "\N{COPYRIGHT SIGN} OpenStreetMap contributors"
CLASSES = ("motorway", "main", "secondary", "local")
STEPS_PER_KMH = 10  # sections with the same rounded speed share a profile
IDLE_KMH = 30.0  # stands in for the speed on a way that is closed
CONGESTION = "The share of the free-flow speed from each clock time on"


class Hours(NamedTuple):
    """When vehicles are on the road, in hours after the date's midnight."""

    date: datetime.date | None  # None for any weekday
    opens: float
    closes: float


class Shares(NamedTuple):
    """Of the speeds in free flow."""

    starts: Floats  # of the periods, in hours after the date's midnight
    by_class: Floats  # and by period

    def at(self, times: Floats) -> Floats:
        return self.by_class[:, (np.searchsorted(self.starts, times, "right") - 1).clip(0)]


def _shares(text: str) -> tuple[list[float], list[float]]:
    starts, shares = parse_points(text, "07:00=0.6", parse_clock)
    if not 0 < min(shares) <= max(shares) <= 2:
        raise ValueError(f"each share in '{text[:60]}' must be above 0 and at most 2, such as 0.6 for 60%")
    return starts, shares


Congestion = Annotated[
    str,
    AfterValidator(lambda text: _shares(text) and text),
    Field(description=CONGESTION, json_schema_extra={"format": "shares-by-clock"}),
]


class CongestionOptions(PluginOptions):
    motorway_congestion: Annotated[Congestion, Field(title="Motorways")] = (
        "00:00=1, 07:00=0.65, 09:00=0.95, 16:00=0.7, 19:00=1"
    )
    main_congestion: Annotated[Congestion, Field(title="Main roads")] = (
        "00:00=1, 07:00=0.55, 09:00=0.85, 16:00=0.6, 19:00=1"
    )
    secondary_congestion: Annotated[Congestion, Field(title="Secondary roads")] = (
        "00:00=1, 07:00=0.65, 09:00=0.9, 16:00=0.7, 19:00=1"
    )
    local_congestion: Annotated[Congestion, Field(title="Local streets")] = (
        "00:00=1, 07:00=0.85, 09:00=0.95, 16:00=0.85, 19:00=1"
    )


def positions(instance: Instance) -> Floats:
    """The places' longitudes and latitudes."""
    if instance.coordinates != "geographic" or instance.units != "metric":
        raise InputError("roads need stops with latitude and longitude, and these have none")
    return np.array([(place.x, place.y) for place in instance.places], np.float64)


def congested(instance: Instance, options: CongestionOptions, km: Floats, hours: Floats, classes: Ints) -> Network:
    """The arrays are by arc and stretch, in free flow. A stretch of no length is left out."""
    used = km > 0
    used[:: len(instance.places) + 1] = False
    speeds = np.where(np.isfinite(km[used]), km[used] / hours[used].clip(1e-12), IDLE_KMH)
    steps = np.rint(speeds * STEPS_PER_KMH).clip(1).astype(np.int64)
    kinds, profiles = np.unique(steps * len(CLASSES) + classes[used], return_inverse=True)
    steps, classes = np.divmod(kinds if len(kinds) else [int(IDLE_KMH) * STEPS_PER_KMH * len(CLASSES)], len(CLASSES))
    shares = shares_of(options, hours_of(instance))
    return Network(
        period_starts=shares.starts - instance.day_start,
        speeds=np.divide(steps, STEPS_PER_KMH)[:, None] * shares.by_class[classes],
        first_section=np.append(0, np.cumsum(used.sum(axis=1))),
        lengths=km[used],
        profiles=profiles,
        attribution=ATTRIBUTION,
    )


def traffic_note(source: str, options: CongestionOptions) -> Note:
    assumed = [name for name in CLASSES if f"{name}_congestion" not in options.model_fields_set]
    doubt = f" Congestion is assumed, not measured, on these roads: {', '.join(assumed)}." if assumed else ""
    return Note("source", f"Roads are from {source}.{doubt}", subject="roads")


def hours_of(instance: Instance) -> Hours:
    opens, closes = min(depot.earliest for depot in instance.depots), max(depot.latest for depot in instance.depots)
    return Hours(instance.date, instance.day_start + opens, instance.day_start + closes)


def shares_of(options: CongestionOptions, hours: Hours) -> Shares:
    """Over every day that the hours touch, for a week at most."""
    first = int(hours.opens // 24)
    last, profiles = min(int(hours.closes // 24), first + 6), []
    for name in CLASSES:
        starts, shares = _shares(getattr(options, f"{name}_congestion"))
        days = range(first, last + 1) if starts[-1] < 24 else [0]
        times = tuple(24 * day + start for day in days for start in starts)
        profiles.append(SpeedProfile(starts=times, speeds=tuple(shares) * len(days)))
    on_common_periods = Network.direct([], profiles)
    return Shares(on_common_periods.period_starts, on_common_periods.speeds)
