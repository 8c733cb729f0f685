"""What the map shows beside the streets: water and the names of towns."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tdgvrp_core import BaseMap
from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.osm.cache import Recipe, packed, unpacked
from tdgvrp_plugins.osm.extract import Area, Extract, Nodes, only_for
from tdgvrp_plugins.travel.congestion import ATTRIBUTION
from tdgvrp_plugins.travel.roads.streets import Streets

TOWN_RANKS = {"city": 0, "town": 1, "village": 2, "suburb": 2, "hamlet": 3, "quarter": 3, "neighbourhood": 3}
WATER = (("natural", "water"), ("waterway", "riverbank"), ("landuse", "reservoir"))
COAST = ("natural", "coastline")


class Scenery(NamedTuple):
    shores: Floats  # the points of closed rings, one ring after another
    shore_first: Ints
    town_names: np.ndarray  # packed
    towns: Floats  # rows of longitude, latitude and rank


def base_map(streets: Streets, scenery: Scenery) -> BaseMap:
    shown = np.asarray(streets.rules["access"].any(axis=(1, 2)))[streets.segment_rules()]
    towns = zip(unpacked(scenery.town_names), scenery.towns.tolist(), strict=True)
    return BaseMap(
        segments=streets.points[streets.ends[shown]].reshape(-1, 4),
        ranks=streets.classes()[streets.segment_rules()[shown]],
        attribution=ATTRIBUTION,
        water=np.split(scenery.shores, scenery.shore_first[1:-1]) if len(scenery.shores) else (),
        towns=[(name, x, y, int(rank)) for name, (x, y, rank) in towns],
        street_names=np.array(unpacked(streets.names), object)[streets.way_names[streets.ways[shown]]].tolist(),
    )


def _read(extract: Extract, area: Area | None) -> Scenery:
    import osmium  # slow to import, and needed only for extracts

    from tdgvrp_plugins.travel.roads.water import rings

    nodes, towns, lakes, coast, relations = extract.nodes(area), [], [], list[Floats](), []
    filters = (
        only_for(osmium.osm.NODE, osmium.filter.TagFilter(*(("place", kind) for kind in TOWN_RANKS))),
        only_for(osmium.osm.WAY | osmium.osm.RELATION, osmium.filter.TagFilter(COAST, *WATER)),
    )
    for item in extract.objects(osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION, *filters):
        if item.is_node():
            if item.tags.get("name") and nodes.has(item.id):
                towns.append((item.tags["name"], item.lon, item.lat, TOWN_RANKS[item.tags["place"]]))
        elif item.is_relation():
            relations.append([member.ref for member in item.members if member.type == "w"])
        elif item.tags.get(COAST[0]) == COAST[1]:
            coast += _lines(item, nodes)
        else:
            lakes.append(list(_lines(item, nodes)))
    if members := {way for relation in relations for way in relation if way > 0}:
        ways = extract.objects(osmium.osm.WAY, osmium.filter.IdFilter(members))
        lines = {way.id: list(_lines(way, nodes)) for way in ways}
        lakes += [[line for way in relation for line in lines.get(way, ())] for relation in relations]
    shores = rings([lake for lake in lakes if lake], coast, _corners(nodes))
    return Scenery(
        shores=np.concatenate([np.zeros((0, 2)), *shores]),
        shore_first=np.cumsum([0, *map(len, shores)]),
        town_names=packed(town[0] for town in towns),
        towns=np.array([town[1:] for town in towns]).reshape(-1, 3),
    )


SCENERY = Recipe("scenery", Scenery, _read, passes=3)


def _lines(way: Any, nodes: Nodes) -> Iterator[Floats]:
    """The runs of it whose nodes are known."""
    rows = nodes.rows(np.array([node.ref for node in way.nodes], np.int64))
    for run in np.split(rows, np.flatnonzero(rows < 0)):
        if len(known := run[run >= 0]) > 1:
            yield nodes.degrees(known)


def _corners(nodes: Nodes) -> Floats:
    """The outermost nodes."""
    return nodes.degrees(np.append(nodes.units.argmin(axis=0), nodes.units.argmax(axis=0)))
