"""Travel-time models."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.model.instance import Instance, SpeedProfile, VehicleType
from tdgvrp_core.problem.tables import Floats, Ints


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
    notes: tuple[str, ...] = ()  # for the result; start one with "Warning:" if it needs attention
    snap_distances: Floats | None = None  # by place: how far it is from where its arcs really start
    attribution: str = ""  # the credit that the geometry's source asks for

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

    def base_map(self, instance: Instance) -> BaseMap | None:
        """Optional: what the desktop app draws under the routes."""
        return None
