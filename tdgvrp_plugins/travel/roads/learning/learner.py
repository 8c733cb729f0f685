"""From files to a traffic file: read, cut into trips, match to the roads, fit, and judge on what was held out."""

import datetime
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np

from tdgvrp_core import Control, InputError, LearnedTraffic, LearningRequest, Note
from tdgvrp_plugins.arrays import Bools, Floats
from tdgvrp_plugins.formats.tables.times.clock import zone_named
from tdgvrp_plugins.formats.text import read_bytes
from tdgvrp_plugins.geocoders.offline import Offline
from tdgvrp_plugins.osm.cache import made_from
from tdgvrp_plugins.osm.clipping import area_for
from tdgvrp_plugins.travel.congestion import Hours, shares_of
from tdgvrp_plugins.travel.roads.free_flow import DELAYS, cruising_hours, delay_hours
from tdgvrp_plugins.travel.roads.graph import Graph
from tdgvrp_plugins.travel.roads.learning.fixes import DAY, HOUR, Fixes, Logbook, is_weekend, joined
from tdgvrp_plugins.travel.roads.learning.gpx import is_gpx, read_gpx
from tdgvrp_plugins.travel.roads.learning.matching import Matcher, Stretches
from tdgvrp_plugins.travel.roads.learning.speeds import SpeedLearner, piece_seconds
from tdgvrp_plugins.travel.roads.learning.track_table import TRACKS, read_track_table
from tdgvrp_plugins.travel.roads.learning.trips import trips_of
from tdgvrp_plugins.travel.roads.options import RoadOptions
from tdgvrp_plugins.travel.roads.paces import assumed_paces, measured_steps, with_traffic
from tdgvrp_plugins.travel.roads.paths import quickest_weights
from tdgvrp_plugins.travel.roads.permissions import permissions_on
from tdgvrp_plugins.travel.roads.reading import NO_ROAD, STREETS
from tdgvrp_plugins.travel.roads.traffic import FASTEST_KMH, Traffic, parsed, rendered
from tdgvrp_plugins.travel.roads.vehicles import SMALL_VAN, vehicle_of

HELD_OUT_ONE_IN, LEAST_TRIPS = 5, 10
SHORTEST_JUDGED_HOURS = 1 / 60
LEAST_PARKING_HOURS = 0.5 / 60
MOST_SKIPPED = 0.2  # of the fixes; more is a warning
WHOLE_DAY, SUNDAY = Hours(None, 0.0, 23.9), datetime.date(2001, 1, 7)
USUAL_FIT_STEPS = 250  # only for showing progress


def learned(request: LearningRequest, options: RoadOptions, control: Control) -> LearnedTraffic:
    if options.legacy:
        raise InputError("the roads of version 0.2 cannot learn traffic; drop the option legacy")
    logbook = _read(request, options.file, control)
    tracked, stops = trips_of(logbook, 60 * request.shortest_stop_min)
    trips = joined([tracked, *logbook.legs])
    if not len(trips.runs):
        raise InputError(
            " ".join(["the files have no trip: nothing in them moves from place to place.", *_skipped(logbook)])
        )
    roads = _Roads(options, trips, control)
    with control.preparing("Matching the trips to the roads") as advance:
        stretches = roads.matcher().stretches(trips, logbook.skipped, advance)
    if not len(stretches.hours):
        advice = "is it the right map, and are latitude and longitude the right way round?"
        raise InputError(" ".join([f"no trip is on its roads; {advice}", *_skipped(logbook)]), options.file)
    is_held_out = _held_out(stretches)
    with control.preparing("Learning the speeds") as advance:
        learner = SpeedLearner(
            roads.graph, roads.free_hours, roads.shares, _ticking(advance, 1 + int(is_held_out.any()))
        )
        trial = learner.learn(stretches.where(~is_held_out)) if is_held_out.any() else None
        traffic, parking_hours = learner.learn(stretches)
    notes = (
        *(Note("learned", text, subject="traffic") for text in _summary(stretches, traffic, roads.graph, stops)),
        *_parking(parking_hours),
        *_doubts(logbook, len(trips.runs)),
    )
    if trial is None:
        cause = f"with fewer than {LEAST_TRIPS} trips none is held out, so the error is not known."
        few = Note.warning("few-trips", cause, subject="traffic")
        return LearnedTraffic(content=rendered(traffic), notes=(*notes, few))
    judged = stretches.where(is_held_out)
    parking = trial.parking_hours * judged.is_leg()
    real, before, after = (
        np.bincount(judged.trips, hours)[np.unique(judged.trips)]
        for hours in (
            judged.hours,
            roads.predicted(judged, None),
            roads.predicted(judged, parsed(rendered(trial.traffic))) + parking,
        )
    )
    return LearnedTraffic(
        content=rendered(traffic),
        notes=notes,
        held_out_trips=len(real),
        total_errors=(float(before.sum() / real.sum() - 1), float(after.sum() / real.sum() - 1)),
        trip_errors=(float(np.mean(abs(before / real - 1))), float(np.mean(abs(after / real - 1)))),
    )


def _read(request: LearningRequest, road_map: Path, control: Control) -> Logbook:
    if not request.files:
        raise InputError("name at least one file of tracks")
    logbook = Logbook(zone_named(request.time_zone) if request.time_zone else None)
    locate = partial(Offline(file=road_map).locate, control=control)
    with control.preparing("Reading the tracks") as advance:
        for number, path in enumerate(files := dict.fromkeys(map(Path, request.files))):
            checkpoint = partial(advance, number / len(files))
            checkpoint()
            if is_gpx((content := read_bytes(path, TRACKS.megabytes))[:4096]):
                read_gpx(path, content, logbook, checkpoint)
            else:
                del content
                read_track_table(path, logbook, locate, checkpoint)
    return logbook


class _Roads:
    """The map for the smallest vehicle, without its banned turns: a track shows what was driven, not what may be."""

    def __init__(self, options: RoadOptions, trips: Fixes, control: Control) -> None:
        sample = trips.points[:: max(len(trips.points) // 10_000, 1)]
        mapped = made_from(options.file, STREETS, area_for(options.file, sample), control)
        streets = mapped._replace(ban_first=mapped.ban_first[:1], ban_kinds=mapped.ban_kinds[:0])
        vehicle = vehicle_of(SMALL_VAN.weight_kg, options.top_speed_kmh)
        permissions = permissions_on(streets, streets.rule_tags(), vehicle, WHOLE_DAY)
        if not permissions.access.any():
            raise InputError(NO_ROAD, options.file)
        self.graph, self.shares = Graph(streets, permissions, np.zeros(0, np.int64)), shares_of(options, WHOLE_DAY)
        by_step = cruising_hours(streets, permissions, options.speeds) + delay_hours(streets)
        self.free_hours, self._assumed = (
            self.graph.by_edge(by_step),
            assumed_paces(streets, by_step, self.shares, WHOLE_DAY),
        )

    def matcher(self) -> Matcher:
        hours = self._assumed.edge_hours(self.graph) @ self._assumed.shares_of_day(Hours(None, 7, 19))
        return Matcher(self.graph, quickest_weights(self.graph, hours, DELAYS.corner / HOUR))

    def predicted(self, stretches: Stretches, traffic: Traffic | None) -> Floats:
        """By stretch, from the very paces that a plan would have."""
        seconds, hours = piece_seconds(stretches, self.free_hours), np.zeros(len(stretches.edges))
        for date in (None, SUNDAY):
            paces, chosen = self._assumed, is_weekend(seconds) == (date is not None)
            if traffic is not None:
                paces = with_traffic(paces, self.graph.streets, traffic, Hours(date, 0.0, 21.9), FASTEST_KMH, ())
            periods = np.searchsorted(paces.starts, seconds[chosen] % DAY / HOUR, "right") - 1
            driving = stretches.shares[chosen] * paces.edge_hours(self.graph)[stretches.edges[chosen], periods]
            hours[chosen] = driving + stretches.corners[chosen] * paces.corner_hours[periods]
        return stretches.added_up(hours)


def _held_out(stretches: Stretches) -> Bools:
    """By stretch. Whole vehicles if there are enough, since one driver's trips are alike."""
    is_long = (np.bincount(stretches.trips, stretches.hours) >= SHORTEST_JUDGED_HOURS)[stretches.trips]
    if len(np.unique(stretches.trips[is_long])) < LEAST_TRIPS:
        return np.zeros(len(is_long), np.bool_)
    units = stretches.vehicles if len(np.unique(stretches.vehicles[is_long])) >= HELD_OUT_ONE_IN else stretches.trips
    return is_long & np.isin(units, np.unique(units[is_long])[HELD_OUT_ONE_IN - 1 :: HELD_OUT_ONE_IN])


def _ticking(advance: Callable[[float], None], fits: int) -> Callable[[], None]:
    steps = [0]

    def tick() -> None:
        steps[0] += 1
        advance(min(steps[0] / (fits * USUAL_FIT_STEPS), 0.99))

    return tick


def _summary(stretches: Stretches, traffic: Traffic, graph: Graph, stops: int) -> list[str]:
    trips, vehicles = len(np.unique(stretches.trips)), len(np.unique(stretches.vehicles))
    km, at_weekends = (
        stretches.shares @ graph.edges.km[stretches.edges],
        stretches.hours @ is_weekend(stretches.seconds),
    )
    known = graph.streets.km[measured_steps(graph.streets, traffic)[0] // 2].sum()
    notes = [
        f"Trips: {trips:,}. Vehicles: {vehicles:,}. Driving: {km:,.0f} km in {stretches.hours.sum():,.1f} hours, "
        f"{at_weekends:,.1f} of them at weekends.",
        f"{known:,.0f} km of road have speeds of their own, counting each direction. The others go by class and area.",
    ]
    if stops:
        notes.append(f"Stops that were taken for service, and not for traffic: {stops:,}.")
    if stretches.hours @ stretches.is_guessed > stretches.hours.sum() / 2:
        notes.append("Most trips are known only at their ends, so they are taken to follow the quickest path.")
    return notes


def _parking(hours: float) -> list[Note]:
    if hours < LEAST_PARKING_HOURS:
        return []
    cause = f"A leg of the log takes {60 * hours:.1f} min more than its driving."
    return [Note("parking-seen", cause, subject="traffic", remedy="Allow that for parking when you plan.")]


def _doubts(logbook: Logbook, fixes: int) -> list[Note]:
    severity: Literal["info", "warning"] = "warning" if logbook.skipped.total() > MOST_SKIPPED * fixes else "info"
    notes = [Note("skipped-fixes", cause, subject="traffic", severity=severity) for cause in _skipped(logbook)]
    notes += logbook.notes
    if logbook.naive_times and logbook.naive_zone is None:
        cause = f"{logbook.naive_times:,} times name no zone, and are taken as local."
        remedy = "If they are in UTC, say so, or the rush hours will be misplaced."
        notes.append(Note.warning("times-without-zone", cause, subject="traffic", remedy=remedy))
    return notes


def _skipped(logbook: Logbook) -> list[str]:
    counts = [f"{what}: {count:,}" for what, count in logbook.skipped.items() if count]
    return [f"Skipped {'; '.join(counts)}."] if counts else []
