"""Where a day's places lie on one vehicle's roads, and what its planner should know of that."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from tdgvrp_core import InputError, Instance, Note, Stop
from tdgvrp_core.shared import hard_windows
from tdgvrp_plugins.arrays import Bools, Floats, Ints
from tdgvrp_plugins.osm.cache import unpacked
from tdgvrp_plugins.travel import offroad
from tdgvrp_plugins.travel.congestion import hours_of, positions
from tdgvrp_plugins.travel.roads.graph import Graph
from tdgvrp_plugins.travel.roads.paths import Paths
from tdgvrp_plugins.travel.roads.permissions import Permissions
from tdgvrp_plugins.travel.roads.reach import DETACHED_KM, Reach, reach_of
from tdgvrp_plugins.travel.roads.reading import NO_ROAD
from tdgvrp_plugins.travel.roads.snapping import split
from tdgvrp_plugins.travel.roads.streets import Streets
from tdgvrp_plugins.travel.roads.tags.access import DIRECTIONS, permit
from tdgvrp_plugins.travel.roads.tags.conditions import SUFFIX
from tdgvrp_plugins.travel.roads.tags.highways import Tags


class Placed(NamedTuple):
    graph: Graph  # with a point for each place
    points: Ints  # by place; -1 for one that the vehicle cannot serve
    snap_km: Floats
    by_last_resort: Bools
    notes: list[Note]


def reach_for(instance: Instance, streets: Streets, permissions: Permissions, file: Path, whose: str) -> Reach:
    if (reach := reach_of(streets, permissions, positions(instance), len(instance.depots))) is not None:
        return reach
    if permissions.access.any():
        raise InputError(f"no road of the extract{whose} can be both reached and left again", file)
    raise InputError(f"the extract has no road{whose}" if whose else NO_ROAD, file)


def placed(
    instance: Instance, streets: Streets, permissions: Permissions, own: Reach, usual: Reach, far_km: float
) -> Placed:
    """`usual` is the reach of the smallest vehicle."""
    snaps, whose = own.snaps, f" for {permissions.vehicle}"
    is_stop = np.arange(len(snaps.km)) >= len(instance.depots)
    apart = is_stop & (np.minimum(usual.snaps.km, snaps.km) > usual.nearest_km + max(DETACHED_KM, far_km))
    barred = is_stop & ~apart & (snaps.km > usual.snaps.km + far_km)
    served = ~apart & ~barred
    notes = offroad.far_warnings(instance, usual.snaps.km, ~apart & (usual.snaps.km > far_km))
    notes += offroad.far_warnings(instance, snaps.km, served & (snaps.km > far_km) & (usual.snaps.km <= far_km), whose)
    notes += offroad.apart_warnings(instance, apart)
    if barred.any():
        cause = f"No road{whose} comes near these stops: {offroad.listed(instance, barred, snaps.km)}."
        notes.append(Note("barred-stops", cause, subject="roads", names=offroad.ids(instance, barred)))
    with_places, points = split(streets, snaps.segments[served], snaps.shares[served])
    by_place = np.full(len(served), -1)
    by_place[served] = points
    return Placed(Graph(with_places, permissions, points), by_place, snaps.km, served & own.by_last_resort, notes)


def access_notes(instance: Instance, places: Placed, paths: Paths, rules: list[Tags]) -> list[Note]:
    """Of the places whose street is private, or closed during some of their hours."""
    graph, is_private, by_hours = places.graph, places.by_last_resort.copy(), dict[str, Bools]()
    for place in np.flatnonzero(places.by_last_resort).tolist():
        other = 0 if place else len(instance.places) - 1
        edges = [*paths.edges(other, place), *paths.edges(place, other)]
        for tags, direction in _part_time_rules(graph, edges if place == 0 or not is_private[0] else [], rules):
            is_private[place] = False
            if _is_closed_at_times(instance, place, tags, direction, graph):
                text = "; ".join(value for key, value in tags.items() if key.endswith(SUFFIX))
                by_hours.setdefault(text[:80], np.zeros(len(is_private), np.bool_))[place] = True
    notes = [
        Note.warning(
            "street-hours",
            f"the street of {offroad.listed(instance, chosen)} is open only at some hours ({text}). "
            "The plan does not keep to them unless the window does.",
            subject="roads",
            names=offroad.ids(instance, chosen),
        )
        for text, chosen in by_hours.items()
    ]
    if is_private.any():
        cause = f"The way to these places is a private road: {offroad.listed(instance, is_private)}."
        notes.append(Note("private-road", cause, subject="roads", names=offroad.ids(instance, is_private)))
    return notes


def _part_time_rules(graph: Graph, edges: list[int], rules: list[Tags]) -> list[tuple[Tags, str]]:
    streets, is_part_time = graph.streets, graph.permissions.is_part_time
    ways = zip(
        streets.way_rules[graph.edges.ways[edges]].tolist(), (graph.edges.firsts[edges] & 1).tolist(), strict=True
    )
    barriers = streets.barriers[np.isin(streets.barriers[:, 0], graph.edges.heads[edges]), 1].tolist()
    met = dict.fromkeys([*ways, *((rule, 0) for rule in barriers)])
    return [(rules[rule], DIRECTIONS[backward]) for rule, backward in met if is_part_time[rule]]


def _is_closed_at_times(instance: Instance, place: int, tags: Tags, direction: str, graph: Graph) -> bool:
    hours, stop = hours_of(instance), instance.places[place]
    if isinstance(stop, Stop):
        opens, closes = stop.earliest, hard_windows(stop)[-1][1]
        hours = hours._replace(
            opens=hours.opens if opens is None else instance.day_start + opens,
            closes=hours.closes if closes is None else instance.day_start + closes + stop.service,
        )
    found = permit(tags, direction, graph.permissions.vehicle, hours)
    return found.is_part_time or not found.access


def zone_notes(streets: Streets, may_enter: bool) -> list[Note]:
    names = unpacked(streets.names)
    zones = [names[zone][:60] for zone in np.unique(streets.way_zones[streets.way_zones > 0])]
    if not zones:
        return []
    listed = ", ".join(zones[: offroad.LISTED]) + (" and more" if len(zones) > offroad.LISTED else "")
    if may_enter:
        cause = f"Vehicles are taken to be allowed in the map's low-emission zones ({listed})."
        return [Note("zones-entered", cause, subject="roads", names=zones, remedy="See the option zones.")]
    cause = f"Vehicles that burn fuel keep out of the map's low-emission zones: {listed}."
    return [Note("zones-avoided", cause, subject="roads", names=zones)]
