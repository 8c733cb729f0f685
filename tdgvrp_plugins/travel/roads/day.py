"""One day on one map: what all its vehicles share, and the network of each."""

from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from tdgvrp_core import BaseMap, Control, InputError, Instance, Network, Note
from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.osm.cache import made_from
from tdgvrp_plugins.osm.clipping import area_for
from tdgvrp_plugins.travel import offroad
from tdgvrp_plugins.travel.congestion import hours_of, positions, shares_of, traffic_note
from tdgvrp_plugins.travel.roads import legacy
from tdgvrp_plugins.travel.roads.arcs import Advance, Arcs
from tdgvrp_plugins.travel.roads.elevation import Heights, grid_files, heights_of
from tdgvrp_plugins.travel.roads.free_flow import cruising_hours, delay_hours
from tdgvrp_plugins.travel.roads.graph import Graph
from tdgvrp_plugins.travel.roads.options import RoadOptions
from tdgvrp_plugins.travel.roads.paces import Paces, assumed_paces, is_weekend, measured_steps, with_traffic
from tdgvrp_plugins.travel.roads.permissions import Permissions, permissions_on
from tdgvrp_plugins.travel.roads.placing import Placed, access_notes, placed, reach_for, zone_notes
from tdgvrp_plugins.travel.roads.prices import Prices
from tdgvrp_plugins.travel.roads.reach import Reach
from tdgvrp_plugins.travel.roads.reading import STREETS
from tdgvrp_plugins.travel.roads.scenery import SCENERY, base_map, with_speeds
from tdgvrp_plugins.travel.roads.segment_speeds import read_segment_speeds
from tdgvrp_plugins.travel.roads.traffic import Traffic, is_traffic_file, read_traffic_file
from tdgvrp_plugins.travel.roads.vehicles import SMALL_VAN, Vehicle, vehicle_of


class RoadDay:
    def __init__(self, instance: Instance, options: RoadOptions, control: Control) -> None:
        self.instance, self._options, self.control = instance, options, control
        self._hours, self._area = hours_of(instance), area_for(options.file, positions(instance))
        self._grids = grid_files(options.elevation_files)
        self._streets = made_from(options.file, STREETS, self._area, control)
        self._rules = [legacy.legacy_tags(tags) if options.legacy else tags for tags in self._streets.rule_tags()]
        self._smallest = smallest_vehicle(options)
        self._permissions = cache(lambda vehicle: permissions_on(self._streets, self._rules, vehicle, self._hours))
        self._placed, self._arcs, self.network = cache(self._place), cache(self._arcs_for), cache(self._network)

    def base_map(self) -> BaseMap:
        streets, permissions = self._streets, self._permissions(vehicle_of(SMALL_VAN.weight_kg, 130))
        shown = np.asarray(permissions.access.any(axis=1))[streets.ways]
        plain = base_map(streets, shown, made_from(self._options.file, SCENERY, self._area, self.control))
        if self._options.legacy or not shown.any():
            return plain
        paces = self._paces(permissions._replace(vehicle=self._smallest))
        paces = paces._replace(starts=paces.starts - self.instance.day_start)
        return with_speeds(plain, shown, Graph(streets, permissions, np.zeros(0, np.int64)), paces)

    def _network(self, vehicle: Vehicle, prices: Prices | None, is_assumed: bool) -> Network:
        """On the quickest paths if there are no prices. `is_assumed` is about the vehicle's size."""
        instance, options = self.instance, self._options
        with self.control.preparing(f"Finding the paths for {vehicle}") as advance:
            advance(0.0)
            places = self._placed(vehicle)
            if options.legacy:
                network = legacy.legacy_network(instance, places, options, advance)
                notes = [*places.notes, traffic_note(options.file.name, options)]
                return replace(network, notes=tuple(notes), snap_distances=places.snap_km)
            found = self._found(vehicle, prices, advance)
        if found is None:
            return self.network(vehicle, None, is_assumed)
        notes = [*places.notes, *access_notes(instance, places, self._arcs(vehicle).quickest_paths, self._rules)]
        notes += [*self._source_notes(), *zone_notes(self._streets, options.zones == "all")]
        if is_assumed:
            cause = f"A size that is not given is assumed: paths are for {vehicle}."
            notes.append(Note("assumed-size", cause, subject="fleet", remedy="Give height_m and weight_kg."))
        starts = found.period_starts - instance.day_start
        return replace(found, period_starts=starts, notes=tuple(notes), snap_distances=places.snap_km)

    def _found(self, vehicle: Vehicle, prices: Prices | None, advance: Advance) -> Network | None:
        arcs = self._arcs(vehicle)
        return arcs.quickest(advance) if prices is None else arcs.cheapest(prices, advance)

    def _place(self, vehicle: Vehicle) -> Placed:
        permissions, smallest = self._permissions(vehicle), self._permissions(self._smallest)
        own = usual = self._usual_reach
        if not (
            np.array_equal(permissions.access, smallest.access)
            and np.array_equal(permissions.passage, smallest.passage)
        ):
            own = reach_for(self.instance, self._streets, permissions, self._options.file, f" for {vehicle}")
        return placed(self.instance, self._streets, permissions, own, usual, self._options.far_snap_km)

    @cached_property
    def _usual_reach(self) -> Reach:
        file = self._options.file
        reach = reach_for(self.instance, self._streets, self._permissions(self._smallest), file, "")
        offroad.refuse_lost_places(self.instance, reach.nearest_km, self._options.far_snap_km, file, reach.swapped_km)
        return reach

    def _arcs_for(self, vehicle: Vehicle) -> Arcs:
        places, paces = self._placed(vehicle), self._paces(self._permissions(vehicle))
        heights = self._heights.with_places(self._streets, places.graph.streets) if self._heights else None
        return Arcs(places.graph, paces, paces.shares_of_day(self._hours), heights, places.points)

    def _paces(self, permissions: Permissions) -> Paces:
        streets, options, hours = self._streets, self._options, self._hours
        free_hours = cruising_hours(streets, permissions, options.speeds) + self._delay_hours
        paces = assumed_paces(streets, free_hours, shares_of(options, hours), hours)
        if self._traffic is None:
            return paces
        return with_traffic(
            paces, streets, self._traffic, hours, permissions.vehicle.top_speed_kmh, options.set_classes()
        )

    @cached_property
    def _delay_hours(self) -> Floats:
        return delay_hours(self._streets)

    @cached_property
    def _heights(self) -> Heights | None:
        return heights_of(self._streets, self._grids, self.control) if self._grids else None

    @cached_property
    def _traffic(self) -> Traffic | None:
        if (path := self._options.traffic_file) is None:
            return None
        traffic = read_traffic_file(path) if is_traffic_file(path) else read_segment_speeds(path)
        if len(traffic.nodes) and not len(measured_steps(self._streets, traffic)[0]):
            raise InputError(f"none of its roads is in {self._options.file.name}; is it for another town?", path)
        return traffic

    def _source_notes(self) -> list[Note]:
        options, traffic, heights = self._options, self._traffic, self._heights
        if traffic is None or options.traffic_file is None:
            notes = [traffic_note(options.file.name, options)]
        else:
            is_off_day = is_weekend(self._hours.date, int(self._hours.opens // 24))
            kind = "the weekend" if is_off_day else "a weekday"
            cause = f"Roads are from {options.file.name}, and traffic from {options.traffic_file.name}, for {kind}."
            notes = [Note("source", cause, subject="roads")]
            if not traffic.days[is_off_day].is_measured:
                notes.append(Note("unmeasured-day", f"It has no measurements for {kind}.", subject="traffic"))
            notes += traffic.notes
        if heights is not None:
            files = ", ".join(path.name for path in options.elevation_files)
            notes.append(Note("source", f"Heights are from {files}.", subject="roads"))
            ends = self._streets.ends[self._usual_reach.snaps.segments]
            if (beyond := np.asarray(~heights.is_known[ends].any(axis=1))).any():
                listed, names = offroad.listed(self.instance, beyond), offroad.ids(self.instance, beyond)
                cause = f"the heights do not reach these places, where roads count as level: {listed}."
                notes.append(Note.warning("no-heights", cause, subject="roads", names=names))
        return notes


def smallest_vehicle(options: RoadOptions) -> Vehicle:
    """The one whose roads tell whether a place is on the map at all."""
    if options.legacy:
        return legacy.legacy_vehicle(None, options)
    return vehicle_of(SMALL_VAN.weight_kg, options.top_speed_kmh)._replace(heavy=options.heavy)
