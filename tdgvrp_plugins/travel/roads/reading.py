"""From an extract's objects to streets."""

from array import array
from collections.abc import Iterator
from typing import Any

import numpy as np

from tdgvrp_core import InputError
from tdgvrp_plugins.arrays import Ints
from tdgvrp_plugins.osm.cache import Recipe, packed
from tdgvrp_plugins.osm.extract import Area, Extract, Nodes, only_for
from tdgvrp_plugins.travel.roads.bans import Restriction, WaySteps, restriction_of
from tdgvrp_plugins.travel.roads.streets import BARRIER, RULE, Streets
from tdgvrp_plugins.travel.roads.tags import sizes
from tdgvrp_plugins.travel.roads.tags.access import CLOSED_UNLESS_TAGGED, DIRECTIONS, barrier_access, way_access
from tdgvrp_plugins.travel.roads.tags.highways import HIGHWAYS, Tags, speed_limit

TURNING_PLACES = {"turning_circle", "turning_loop", "mini_roundabout"}
# How the keys start that a way's rule can depend on. Ways that agree in those share the work.
RULING_KEYS = (
    *("highway", "access", "vehicle", "motor", "goods", "hgv", "oneway", "junction", "service", "area", "max"),
    *("source:maxspeed", "zone:maxspeed", "impassable", "status", "smoothness", "width", "tunnel", "bridge"),
)
NO_ROAD = "the extract has no road that the vehicle may drive on"


def _read(extract: Extract, area: Area | None) -> Streets:
    import osmium  # slow to import, and needed only for extracts

    gathered = _Gathered(extract.nodes(area), is_clipped=area is not None)
    filters = (
        only_for(osmium.osm.NODE, osmium.filter.KeyFilter("barrier", "highway")),
        only_for(osmium.osm.WAY, osmium.filter.TagFilter(*(("highway", kind) for kind in HIGHWAYS))),
        only_for(osmium.osm.RELATION, osmium.filter.TagFilter(("type", "restriction"), ("type", "restriction:hgv"))),
    )
    for item in extract.objects(osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION, *filters):
        if item.is_way():
            gathered.add_way(item)
        elif item.is_node():
            gathered.add_node(item)
        elif restriction := restriction_of(item):
            gathered.restrictions.append(restriction)
    if (streets := gathered.streets()) is None:
        where = " near the stops; is it the right extract, and are latitude and longitude the right way round?"
        raise InputError(NO_ROAD + (where if area else ""), extract.path)
    return streets


STREETS = Recipe("streets", Streets, _read, passes=2)


class _Gathered:
    def __init__(self, nodes: Nodes, is_clipped: bool) -> None:
        self.restrictions: list[Restriction] = []
        self._nodes, self._is_clipped = nodes, is_clipped
        self._refs, self._ways = array("q"), array("q")  # the latter in fours: id, nodes, rule and name
        self._rules: list[tuple[Any, ...]] = []
        self._rule_by_tags: dict[tuple[tuple[str, str], ...], int | None] = {}
        self._names = {"": 0}
        self._barriers: list[tuple[Any, ...]] = []
        self._turning_places: list[int] = []

    def add_node(self, node: Any) -> None:
        if node.tags.get("highway") in TURNING_PLACES:
            self._turning_places.append(node.id)
        if "barrier" in node.tags and self._nodes.has(node.id):
            tags = dict(node.tags)
            access = [barrier_access(tags, heavy) for heavy in (False, True)]
            self._barriers.append((node.id, access, sizes.height_m(tags, ""), sizes.weight_kg(tags, "")))

    def add_way(self, way: Any) -> None:
        nodes = way.nodes
        if len(nodes) < 2:
            return
        if self._is_clipped and not (self._nodes.has(nodes[0].ref) or self._nodes.has(nodes[-1].ref)):
            return
        tags = dict(way.tags)
        ruling = tuple(pair for pair in tags.items() if pair[0].startswith(RULING_KEYS))
        if ruling not in self._rule_by_tags:
            self._rule_by_tags[ruling] = self._new_rule(dict(ruling))
        if (rule := self._rule_by_tags[ruling]) is not None:
            name = self._names.setdefault(tags.get("name", ""), len(self._names))
            self._ways.extend((way.id, len(nodes), rule, name))
            self._refs.extend(node.ref for node in nodes)

    def _new_rule(self, tags: Tags) -> int | None:
        """A closed road is kept, since a restriction may name it as the only way on."""
        access = [[way_access(tags, direction, heavy) for direction in DIRECTIONS] for heavy in (False, True)]
        if tags["highway"] in CLOSED_UNLESS_TAGGED and not np.any(access):
            return None
        is_aloof = HIGHWAYS[tags["highway"]][0] == 0 or "yes" in (tags.get("tunnel"), tags.get("bridge"))
        self._rules.append(
            (
                list(HIGHWAYS).index(tags["highway"]),
                access,
                [[speed_limit(tags, direction, heavy) for direction in DIRECTIONS] for heavy in (False, True)],
                [sizes.height_m(tags, direction) for direction in DIRECTIONS],
                [sizes.weight_kg(tags, direction) for direction in DIRECTIONS],
                sizes.exempts_deliveries(tags),
                not is_aloof,
            )
        )
        return len(self._rules) - 1

    def streets(self) -> Streets | None:
        ids, counts, way_rules, way_names = np.array(self._ways, np.int64).reshape(-1, 4).T
        rows, ways = self._nodes.rows(np.array(self._refs, np.int64)), np.repeat(np.arange(len(ids)), counts)
        is_segment = (ways[1:] == ways[:-1]) & (rows[1:] >= 0) & (rows[:-1] >= 0) & (rows[1:] != rows[:-1])
        if not is_segment.any():
            return None
        used, ends = np.unique(np.column_stack([rows[:-1], rows[1:]])[is_segment], return_inverse=True)
        ends, ways = ends.reshape(-1, 2), ways[1:][is_segment]
        points = Nodes(self._nodes.ids[used], self._nodes.units[used])
        rules, barriers = np.array(self._rules, RULE), np.array(self._barriers, BARRIER)
        barriers["point"] = points.rows(barriers["point"])
        turning_places = points.rows(np.array(self._turning_places, np.int64))
        is_open = np.asarray(rules["access"].any(axis=1))[way_rules[ways]]
        bans = list(self._bans(WaySteps(ids, ways, ends, is_open), points))
        return Streets(
            points=self._nodes.degrees(used),
            ends=ends,
            ways=ways,
            way_rules=way_rules,
            way_names=way_names,
            rules=rules,
            names=packed(self._names),
            barriers=barriers[barriers["point"] >= 0],
            turning_places=turning_places[turning_places >= 0],
            ban_first=np.cumsum([0, *(len(steps) for steps, _ in bans)]),
            ban_steps=np.array([step for steps, _ in bans for step in steps], np.int64),
            ban_kinds=np.array([kinds for _, kinds in bans], np.int64).reshape(-1, 2),
        )

    def _bans(self, ways: WaySteps, points: Nodes) -> Iterator[tuple[list[int], tuple[int, int]]]:
        for restriction in self.restrictions:
            via: Ints = points.rows(np.array(restriction.via_nodes, np.int64))
            for steps in ways.runs(restriction, via.tolist()):
                yield steps, restriction.kinds
