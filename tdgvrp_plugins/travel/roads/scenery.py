"""What the map shows beside the streets: water, pedestrian streets and the names of towns."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tdgvrp_core import BaseMap
from tdgvrp_plugins.arrays import Bools, Floats, Ints
from tdgvrp_plugins.osm.cache import Recipe, packed, unpacked
from tdgvrp_plugins.osm.extract import Area, Extract, Nodes, lines_by_way, lines_of, only_for
from tdgvrp_plugins.travel.congestion import ATTRIBUTION
from tdgvrp_plugins.travel.roads.graph import Graph
from tdgvrp_plugins.travel.roads.paces import Paces
from tdgvrp_plugins.travel.roads.streets import Streets

TOWN_RANKS = {"city": 0, "town": 1, "village": 2, "suburb": 2, "hamlet": 3, "quarter": 3, "neighbourhood": 3}
WATER = (("natural", "water"), ("waterway", "riverbank"), ("landuse", "reservoir"))
COAST, PEDESTRIAN = ("natural", "coastline"), ("highway", "pedestrian")


class Scenery(NamedTuple):
    shores: Floats  # the points of closed rings, one ring after another
    shore_first: Ints
    town_names: np.ndarray  # packed
    towns: Floats  # rows of longitude, latitude and rank
    footways: Floats  # segments


def base_map(streets: Streets, shown: Bools, scenery: Scenery) -> BaseMap:
    """`shown` is by segment."""
    towns = zip(unpacked(scenery.town_names), scenery.towns.tolist(), strict=True)
    return BaseMap(
        segments=streets.points[streets.ends[shown]].reshape(-1, 4),
        ranks=streets.classes()[shown],
        attribution=ATTRIBUTION,
        water=np.split(scenery.shores, scenery.shore_first[1:-1]) if len(scenery.shores) else (),
        footways=scenery.footways,
        towns=[(name, x, y, int(rank)) for name, (x, y, rank) in towns],
        street_names=np.array(unpacked(streets.names), object)[streets.way_names[streets.ways[shown]]].tolist(),
    )


def with_speeds(plain: BaseMap, shown: Bools, graph: Graph, paces: Paces) -> BaseMap:
    """A segment shows the slower of its directions, of those that are measured if any is."""
    km, edges = graph.edges.km, graph.step_edges.reshape(-1, 2)[shown]
    speeds = np.vstack([km[:, None] / paces.edge_hours(graph).clip(1e-12), np.full(len(paces.starts), np.inf)])
    is_measured = np.append(paces.measured_km(graph) > km / 2, False)[edges]
    edges = np.where(is_measured | ~is_measured.any(axis=1, keepdims=True), edges, -1)
    slower = np.minimum(speeds[edges[:, 0]], speeds[edges[:, 1]])
    return replace(plain, period_starts=paces.starts, speeds=slower, measured=np.asarray(is_measured.any(axis=1)))


def _read(extract: Extract, area: Area | None) -> Scenery:
    import osmium  # slow to import, and needed only for extracts

    from tdgvrp_plugins.travel.roads.water import rings

    nodes, towns, lakes, coast, relations = extract.nodes(area), [], [], list[Floats](), []
    footways = [np.zeros((0, 4))]
    filters = (
        only_for(osmium.osm.NODE, osmium.filter.TagFilter(*(("place", kind) for kind in TOWN_RANKS))),
        only_for(osmium.osm.WAY | osmium.osm.RELATION, osmium.filter.TagFilter(COAST, PEDESTRIAN, *WATER)),
    )
    for item in extract.objects(osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION, *filters):
        if item.is_node():
            if item.tags.get("name") and nodes.has(item.id):
                towns.append((item.tags["name"], item.lon, item.lat, TOWN_RANKS[item.tags["place"]]))
        elif item.is_relation() and item.tags.get(PEDESTRIAN[0]) == PEDESTRIAN[1]:
            continue  # a square
        elif item.is_relation():
            relations.append([member.ref for member in item.members if member.type == "w"])
        elif item.tags.get(COAST[0]) == COAST[1]:
            coast += lines_of(item, nodes)
        elif item.tags.get(PEDESTRIAN[0]) == PEDESTRIAN[1]:
            footways += (np.hstack([line[:-1], line[1:]]) for line in lines_of(item, nodes))
        else:
            lakes.append(list(lines_of(item, nodes)))
    lines = lines_by_way(extract, nodes, {way for relation in relations for way in relation})
    lakes += [[line for way in relation for line in lines.get(way, ())] for relation in relations]
    shores = rings([lake for lake in lakes if lake], coast, _corners(nodes))
    return Scenery(
        shores=np.concatenate([np.zeros((0, 2)), *shores]),
        shore_first=np.cumsum([0, *map(len, shores)]),
        town_names=packed(town[0] for town in towns),
        towns=np.array([town[1:] for town in towns]).reshape(-1, 3),
        footways=np.concatenate(footways),
    )


SCENERY = Recipe("scenery", Scenery, _read, passes=3)


def _corners(nodes: Nodes) -> Floats:
    """The outermost nodes."""
    return nodes.degrees(np.append(nodes.units.argmin(axis=0), nodes.units.argmax(axis=0)))
