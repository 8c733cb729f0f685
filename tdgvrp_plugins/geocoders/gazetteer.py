"""The names and house numbers of an extract, as arrays."""

from array import array
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.geocoders.spelling import name_key
from tdgvrp_plugins.osm.cache import Recipe, packed
from tdgvrp_plugins.osm.extract import Area, Extract

VISITED = ("shop", "amenity", "office", "craft", "tourism", "leisure", "healthcare", "building", "industrial")
OTHER_NAMES = ("alt_name", "official_name", "short_name", "loc_name", "old_name", "int_name")
TOWN_RADIUS_KM = {"city": 12.0, "town": 5.0, "village": 2.5, "suburb": 2.5, "hamlet": 1.5, "quarter": 1.5}
POINTS_OF_A_STREET, POINTS_OF_A_BUILDING = 9, 4
MOST_NAMES = 8  # of one object; a city has one in each of a hundred languages


class Kind(IntEnum):
    HOUSE = 0
    PLACE = 1
    STREET = 2  # a point on it
    TOWN = 3


class Gazetteer(NamedTuple):
    """Entries, sorted by the key of their name. That of a house is its street's."""

    keys: np.ndarray  # packed
    first: Ints  # by key
    texts: np.ndarray  # packed; the first is empty
    kinds: np.ndarray
    names: np.ndarray  # this and the next three are places in `texts`
    numbers: np.ndarray
    towns: np.ndarray  # for a town, its kind
    postcodes: np.ndarray
    points: Floats


def _read(extract: Extract, area: Area | None) -> Gazetteer:
    import osmium  # slow to import, and needed only for extracts

    entries = _Entries()
    for item in extract.objects(osmium.osm.NODE | osmium.osm.WAY, osmium.filter.KeyFilter("name", "addr:housenumber")):
        entries.add(item)
    return entries.gazetteer(extract)


ADDRESSES = Recipe("addresses", Gazetteer, _read, passes=2)


class _Entries:
    def __init__(self) -> None:
        self._texts, self._keys = {"": 0}, dict[str, int]()
        self._rows = array("i")  # in sixes: the key, and the columns from `kinds` to `postcodes`
        self._refs, self._counts = array("q"), array("b")  # an entry is in the middle of so many nodes
        self._key_of = cache(name_key)

    def add(self, item: Any) -> None:
        tags, is_way = dict(item.tags), item.is_way()
        names = [tags[key] for key in ("name", *OTHER_NAMES) if key in tags]
        names += [value for key, value in sorted(tags.items(), key=_english_first) if key.startswith("name:")]
        names = list(dict.fromkeys(part for name in names for part in name.split(";")))[:MOST_NAMES]
        town, postcode = tags.get("addr:city", ""), tags.get("addr:postcode", "")
        if is_way and "addr:housenumber" not in tags and ("highway" in tags or tags.get("place") == "square"):
            for ref in _some_nodes(item, POINTS_OF_A_STREET) if names else ():
                self._put(Kind.STREET, names, [ref], "", "", tags.get("postal_code", ""))
            return
        refs = _some_nodes(item, POINTS_OF_A_BUILDING + 1)[:POINTS_OF_A_BUILDING] if is_way else [item.id]
        if (street := tags.get("addr:street") or tags.get("addr:place")) and "addr:housenumber" in tags:
            self._put(Kind.HOUSE, [street], refs, tags["addr:housenumber"], town, postcode)
        if tags.get("place") in TOWN_RADIUS_KM:
            self._put(Kind.TOWN, names, refs, "", tags["place"], "")
        elif "addr:housenumber" in tags or any(key in tags for key in VISITED) or tags.get("railway") == "station":
            self._put(Kind.PLACE, names, refs, "", town, postcode)

    def _put(self, kind: Kind, names: list[str], refs: list[int], *details: str) -> None:
        for key, name in {self._key_of(name): name for name in reversed(names)}.items():
            if key and refs:
                texts = (self._texts.setdefault(text, len(self._texts)) for text in (name, *details))
                self._rows.extend((self._keys.setdefault(key, len(self._keys)), kind, *texts))
                self._refs.extend(refs)
                self._counts.append(len(refs))

    def gazetteer(self, extract: Extract) -> Gazetteer:
        rows, refs = np.array(self._rows, np.int32).reshape(-1, 6), np.array(self._refs, np.int64)
        nodes = extract.nodes(ids=np.unique(refs))
        found = nodes.rows(refs)
        owners = np.repeat(np.arange(len(rows)), self._counts)[found >= 0]
        counts = np.bincount(owners, minlength=len(rows))
        sums = np.column_stack([np.bincount(owners, axis, len(rows)) for axis in nodes.degrees(found[found >= 0]).T])
        kept = np.flatnonzero(counts)
        kept = kept[np.argsort(rows[kept, 0], kind="stable")]
        keys, kinds, names, numbers, towns, postcodes = rows[kept].T
        first = np.searchsorted(keys, np.arange(len(self._keys) + 1))
        points = sums[kept] / counts[kept, None]
        return Gazetteer(
            packed(self._keys), first, packed(self._texts), kinds, names, numbers, towns, postcodes, points
        )


def _english_first(tag: tuple[str, str]) -> bool:
    return tag[0] != "name:en"


def _some_nodes(way: Any, most: int) -> list[int]:
    """Evenly spread, with both ends."""
    nodes = way.nodes
    last, count = len(nodes) - 1, min(most, len(nodes))
    return [nodes[step * last // max(count - 1, 1)].ref for step in range(count)]
