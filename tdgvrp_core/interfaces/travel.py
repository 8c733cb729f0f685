"""Travel-time models."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.emissions import EmissionModel
from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance, SpeedProfile, VehicleType
from tdgvrp_core.problem.tables import Bools, Floats, Ints

LARGEST_MAP_MB = 8000  # of an extract in the PBF form


@dataclass(frozen=True, eq=False, kw_only=True)
class Network:
    """Every arc between `Instance.places`, as sections of road that each follow one speed profile.

    Driving through stepwise speeds is first-in-first-out by construction. A section of infinite length closes its arc.
    """

    period_starts: Floats  # increasing, and shared by all profiles; the first and last period extend outward
    speeds: Floats  # by profile and period
    first_section: Ints  # arc (i, j) has the sections from first_section[i * places + j] up to the next entry
    lengths: Floats  # by section
    profiles: Ints  # by section: its row of `speeds`
    geometry: Callable[[int, int], Floats] | None = None  # the (x, y) points of an arc; None draws straight lines
    notes: tuple[str, ...] = ()  # for the result: each a `Note`, or plain text
    snap_distances: Floats | None = None  # by place: how far it is from where its arcs really start
    attribution: str = ""  # the credit that the geometry's source asks for
    # By profile, a row of gradients: rise over length, each for an equal share of a section. None is a flat world.
    gradients: Floats | None = None
    heights: Callable[[int, int], Floats] | None = None  # in metres, at each point of an arc's geometry
    measured: Floats | None = None  # by section: how much of its length has speeds that were measured

    @classmethod
    def direct(
        cls, distances: ArrayLike, profiles: Sequence[SpeedProfile], arc_profiles: ArrayLike | None = None
    ) -> "Network":
        """One section per arc, from a distance matrix. Arcs follow the first profile unless a matrix says which."""
        lengths = np.asarray(distances, np.float64).ravel()
        starts = np.unique(np.concatenate([profile.starts for profile in profiles]))
        speeds = [
            np.asarray(profile.speeds)[np.maximum(np.searchsorted(profile.starts, starts, "right") - 1, 0)]
            for profile in profiles
        ]
        rows = np.zeros(len(lengths), np.int64) if arc_profiles is None else np.asarray(arc_profiles, np.int64).ravel()
        return cls(
            period_starts=starts,
            speeds=np.array(speeds),
            first_section=np.arange(len(lengths) + 1),
            lengths=lengths,
            profiles=rows,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class BaseMap:
    """What to draw under the routes."""

    segments: Floats  # rows of (x, y, x, y), in the instance's coordinates
    ranks: Ints  # by segment: 0 for the largest roads, up to 3 for the smallest
    attribution: str = ""
    water: Sequence[Floats] = ()  # closed rings of (x, y); water is inside an odd number of them
    towns: Sequence[tuple[str, float, float, int]] = ()  # name, x, y, and a rank from 0 for a city up to 3
    street_names: Sequence[str] = ()  # by segment, if there are any
    period_starts: Floats | None = None  # of `speeds`, in the instance's time
    speeds: Floats | None = None  # by segment and period
    measured: Bools | None = None  # by segment: whether its speeds were measured, and not assumed
    footways: Floats | None = None  # like `segments`: streets that are there to find one's way by, and not to drive on


@dataclass(frozen=True, eq=False, kw_only=True)
class PathRequest:
    """A vehicle type, and what its paths are to be best at."""

    vehicle_type: VehicleType
    emission_model: EmissionModel | None  # which knows what kind of vehicle it is
    # From km/h and a gradient, to what the objective charges for a km with a usual load. None asks for the quickest.
    cost_per_km: Callable[[float, float], float] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class LearningRequest:
    """Records of how a fleet really drove."""

    files: Sequence[Path]
    time_zone: str | None = None  # of the times that name none; by default the place's own
    shortest_stop_min: float = 2.0  # standing still for this long is service, and for less it is traffic


@dataclass(frozen=True, eq=False, kw_only=True)
class LearnedTraffic:
    """A traffic file, and how well it predicts trips that were held out. None if there were too few to hold any out."""

    content: bytes
    notes: tuple[str, ...] = ()  # what was used and skipped: each a `Note`, or plain text
    held_out_trips: int = 0
    total_errors: tuple[float, float] | None = None  # before and after: predicted over real time in all, minus 1
    trip_errors: tuple[float, float] | None = None  # before and after: the mean error of a trip, over its real time


class TravelModel(Plugin):
    """Says how far apart places are and how fast traffic moves."""

    kind = "travel-model"
    own_speeds: ClassVar[bool] = False  # it ignores the instance's speed profiles

    @abstractmethod
    def network(self, instance: Instance, control: Control) -> Network:
        """Describe every arc. Raise `InputError` if the instance lacks what the model needs."""

    def network_for(self, instance: Instance, vehicle_type: VehicleType, control: Control) -> Network | None:
        """Optional: the arcs for a type that has a height, a weight or a top speed. None means the same as for all.

        Types that agree in those three share one network. The core itself keeps speeds down to the top speed.
        """
        return None

    def paths_for(self, instance: Instance, request: PathRequest, control: Control) -> Network | None:
        """Optional, in place of the two above: the arcs for one type, on the paths that serve the request best.

        Return the very same object for types that can share it. A type's quickest network may be asked for too, for
        legs that would be late otherwise, and must have the same periods.
        """
        return None

    def uses_profile(self, instance: Instance) -> bool:
        """Whether the instance's speed profiles count. Only a model that decides by its files need say."""
        return not self.own_speeds

    def learn_traffic(self, request: LearningRequest, control: Control) -> LearnedTraffic:
        """Optional: make a file for the model's option `traffic_file`."""
        raise InputError(f"the travel model '{self.name}' cannot learn traffic; 'roads' can")

    def base_map(self, instance: Instance) -> BaseMap | None:
        """Optional: what the desktop app draws under the routes."""
        return None
