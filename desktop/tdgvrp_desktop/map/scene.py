"""What the map shows, in world coordinates."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from tdgvrp_core import Instance, Leg, Run, Stop
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.map.ground import Ground
from tdgvrp_desktop.map.projection import Floats, Projection, world_positions
from tdgvrp_desktop.state.plans import left_over

Colouring = Literal["route", "speed", "emissions", "roads"]
MOST_DETAILS = 6  # in a tooltip


@dataclass(frozen=True, eq=False)
class Track:
    """One leg on the map."""

    route: int
    leg: Leg
    points: Floats
    _simplified: dict[float, Floats] = field(default_factory=dict)  # for the last tolerance

    def simplified(self, tolerance: float) -> Floats:
        """As segments."""
        if tolerance not in self._simplified:
            line = shapely.simplify(shapely.linestrings(self.points), tolerance, preserve_topology=False)
            points = shapely.get_coordinates(line)
            self._simplified.clear()
            self._simplified[tolerance] = np.hstack([points[:-1], points[1:]])
        return self._simplified[tolerance]

    @cached_property
    def middle(self) -> tuple[float, ...]:
        """A point just before it and one just after it, and the whole length."""
        return *self.at(0.49), *self.at(0.51), self.length

    @cached_property
    def _progress(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(self.points, axis=0).T))])

    @property
    def length(self) -> float:
        return float(self._progress[-1])

    def at(self, share: float) -> tuple[float, float]:
        x, y = (float(np.interp(share * self.length, self._progress, axis)) for axis in self.points.T)
        return x, y

    def value(self, colouring: Colouring) -> float | None:
        """The mean speed, or the emissions per km."""
        leg = self.leg
        if leg.distance <= 0 or leg.arrival <= leg.departure:
            return None
        if colouring == "speed":
            return leg.distance / (leg.arrival - leg.departure)
        return None if leg.emissions_kg is None else leg.emissions_kg / leg.distance


class Scene:
    """The places of an instance and the routes of a run, which may have been made before an edit."""

    def __init__(
        self,
        instance: Instance,
        run: Run | None = None,
        stale: bool = False,
        previous: "Scene | None" = None,
        ground: Ground | None = None,
        held: frozenset[str] = frozenset(),
    ) -> None:
        self.instance, self.run, self.stale = instance, run, stale
        self.places, self.ground = instance.places, ground
        self.projection = Projection(instance.coordinates == "geographic")
        self.schematic = instance.coordinates == "none"
        self.is_unplaced = ground is None and bool(instance.stops) and all(stop.is_unfound for stop in instance.stops)
        reusable = previous is not None and self.schematic and previous.instance.distances == instance.distances
        self.positions: Floats = previous.positions if previous and reusable else world_positions(instance)
        self.index = {place.id: index for index, place in enumerate(self.places)}
        self.routes = run.result.routes if run else ()
        self.numbers = run.result.numbers if run else ()
        self.held = held  # the stops that are pinned, or on a locked route
        self.blamed = frozenset(run.result.blamed_stops if run else ())
        self.unserved = {stop.id: reason for stop, reason in left_over(run, instance)}
        self.visits = {
            stop: (number, position)
            for number, route in enumerate(self.routes)
            for position, stop in enumerate(route.stops)
        }
        self.tracks = [self._kept(previous, number) or self._tracks(number) for number in range(len(self.routes))]
        self.flat = [track for tracks in self.tracks for track in tracks]

    @property
    def credits(self) -> list[str]:
        """For the sources of what is drawn."""
        return [self.ground.attribution if self.ground else "", self.run.result.attribution if self.run else ""]

    def extent(self, route: int | None = None) -> Floats:
        """Points that a view should hold."""
        if route is not None and self.tracks[route]:
            return np.concatenate([track.points for track in self.tracks[route]])
        return np.concatenate([self.positions, self.segments[:, :2]])

    @cached_property
    def segments(self) -> Floats:
        """Each straight piece of each track, as (x, y) of its start and of its end."""
        starts = np.concatenate([np.empty((0, 2)), *(track.points[:-1] for track in self.flat)])
        return np.hstack([starts, np.concatenate([np.empty((0, 2)), *(track.points[1:] for track in self.flat)])])

    @cached_property
    def segment_tracks(self) -> np.ndarray:
        """By segment: its place in `flat`."""
        return np.repeat(np.arange(len(self.flat)), [len(track.points) - 1 for track in self.flat])

    def simplified(self, tolerance: float) -> tuple[Floats, np.ndarray]:
        """Like `segments` and `segment_tracks`, without the bends that are smaller than this."""
        each = [track.simplified(tolerance) for track in self.flat]
        return np.concatenate([np.empty((0, 4)), *each]), np.repeat(np.arange(len(each)), list(map(len, each)))

    @cached_property
    def track_routes(self) -> np.ndarray:
        return np.array([track.route for track in self.flat], np.int64)

    @cached_property
    def arrows(self) -> Floats:
        """By track: its middle, its direction there, and its length."""
        rows = np.array([track.middle for track in self.flat]).reshape(-1, 5)
        middle, ahead = (rows[:, :2] + rows[:, 2:4]) / 2, rows[:, 2:4] - rows[:, :2]
        return np.column_stack([middle, ahead / np.hypot(*ahead.T).clip(1e-300)[:, None], rows[:, 4]])

    def vehicle(self, route: int, time: float) -> tuple[float, float] | None:
        """Where it is, or None while it is at its depot. Within a leg it moves at the leg's mean speed."""
        tracks = self.tracks[route]
        if not tracks or not tracks[0].leg.departure <= time <= tracks[-1].leg.arrival:
            return None
        track = next(track for track in reversed(tracks) if track.leg.departure <= time)
        drive = track.leg.arrival - track.leg.departure
        return track.at(min((time - track.leg.departure) / drive, 1.0) if drive > 0 else 1.0)

    def describe_place(self, index: int) -> list[str]:
        instance, place = self.instance, self.places[index]
        snap = self.run.result.snap_distances.get(place.id) if self.run and not self.stale else None
        road = "" if snap is None else f"{1000 * snap:,.0f} m from the road"
        head = [wording.place(place), wording.doubt(place) or ("" if place.address == place.name else place.address)]
        if not isinstance(place, Stop):
            return [*head, f"Depot, open {wording.window(instance, place)}", road]
        kg, clock = " kg" * (instance.units == "metric"), instance.format_time
        lines = [*head, f"Demand {place.demand:g}{kg}, {wording.window(instance, place)}"]
        lines += [f"Pick-up {place.pickup:g}{kg}"] if place.pickup else []
        lines += [f"{title}: {text[:200]}" for title, text in list(place.details.items())[:MOST_DETAILS]]
        if self.run and place.id in self.visits:
            number, position = self.visits[place.id]
            legs = self.routes[number].legs
            leg, onward = next(pair for pair in zip(legs, [*legs[1:], None], strict=True) if pair[0].to == place.id)
            leaves = onward.departure if onward else leg.done
            lines.append(
                f"{wording.route_name(self.run, number)}, stop {position + 1}" + ", locked" * (place.id in self.held)
            )
            lines.append(f"Arrive {clock(leg.arrival)}, start {clock(leg.start)}, leave {clock(leaves)}")
        lines += [f"Not served: {self.unserved[place.id]}"] if place.id in self.unserved else []
        blame = "A rule is broken here." if self.run and self.run.purpose == "own" else "It makes the day impossible."
        return [*lines, road, blame * (place.id in self.blamed)]

    def describe_track(self, track: Track) -> list[str]:
        assert self.run is not None
        leg, clock = track.leg, self.instance.format_time
        lines = [f"{wording.route_name(self.run, track.route)}, to {leg.to}"]
        lines.append(f"{clock(leg.departure)} to {clock(leg.arrival)}")
        if leg.emissions_kg is None:
            return [*lines, f"Distance {leg.distance:.1f}"]
        return [
            *lines,
            f"{leg.distance:.1f} km at {track.value('speed') or 0:.0f} km/h, {leg.emissions_kg:.2f} kg CO2e",
        ]

    def _kept(self, previous: "Scene | None", number: int) -> list[Track]:
        """The last scene's tracks for this route, if it is as it was: an edit changes only one or two."""
        if previous is None or previous.run is None or self.run is None or self.schematic:
            return []
        is_same = previous.run.instance is self.run.instance and number < len(previous.routes)
        return previous.tracks[number] if is_same and previous.routes[number].legs == self.routes[number].legs else []

    def _tracks(self, number: int) -> list[Track]:
        route, tracks = self.routes[number], []
        for origin, leg in zip([route.depot, *(leg.to for leg in route.legs[:-1])], route.legs, strict=True):
            if origin in self._then and leg.to in self._then:
                way = self.projection.to_world(() if self.schematic else leg.path)
                tracks.append(Track(number, leg, np.vstack([self._then[origin], way, self._then[leg.to]])))
        return tracks

    @cached_property
    def _then(self) -> dict[str, Floats]:
        """Where the places were when the run was made."""
        if self.run is None or self.schematic or self.run.instance is self.instance:
            return dict(zip(self.index, self.positions, strict=True))
        ids = (place.id for place in self.run.instance.places)
        return dict(zip(ids, world_positions(self.run.instance), strict=True))
