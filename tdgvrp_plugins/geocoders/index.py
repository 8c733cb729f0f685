"""Looking names up in a gazetteer, whether or not they are spelt right."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.geocoders.gazetteer import TOWN_RADIUS_KM, Gazetteer, Kind
from tdgvrp_plugins.geocoders.spelling import name_key, number_key, spellings
from tdgvrp_plugins.globe import KM_PER_DEGREE
from tdgvrp_plugins.osm.cache import unpacked

SHORTEST_WITH_EDITS = (5, 10, 18)  # the letters that a name needs to be found with one slip, two and three
BY_A_HOUSE_KM = 1.5  # a town or a postcode reaches this far from a house that names it
GAP_KM = 0.5  # two streets of one name are apart by more than this
MOST_WITNESSES = 2000


class District(NamedTuple):
    """Where a town or a postcode is."""

    points: Floats
    radii: Floats
    texts: frozenset[int]  # its names, as houses give them

    def km_from(self, point: Floats) -> tuple[float, bool]:
        """How far the point is from its nearest witness, and whether it counts as inside."""
        km = distances(self.points, point)
        return float(km.min()), bool((km <= self.radii).any())


class Names:
    def __init__(self, keys: list[str]) -> None:
        self._known, self._by_length = set(keys), defaultdict[int, list[str]](list)
        self._keys = {spelling: key for key in sorted(self._known) for spelling in spellings(key)}
        self._keys |= {key: key for key in self._known}
        for spelling in self._keys:
            self._by_length[len(spelling)].append(spelling)

    def like(self, typed: str, with_slips: bool, *variants: str) -> list[tuple[str, int]]:
        """Each with the number of letters that are wrong, missing, extra or swapped. Digits must be right."""
        slips = {typed: 0} if typed in self._known else {}
        for text in {typed, *variants} if with_slips else ():
            for key, edits in self._near(text):
                if re.findall(r"\d", key) == re.findall(r"\d", typed):
                    slips[key] = min(max(edits, 1), slips.get(key, edits + 1))
        return sorted(slips.items())

    def _near(self, text: str) -> Iterator[tuple[str, int]]:
        most = sum(len(text) + 1 >= length for length in SHORTEST_WITH_EDITS)
        for length in range(len(text) - most, len(text) + most + 1) if most else ():
            found = process.extract(text, self._by_length[length], scorer=OSA.distance, score_cutoff=most, limit=None)
            yield from ((self._keys[spelling], int(edits)) for spelling, edits, _ in found)


class Index:
    def __init__(self, entries: Gazetteer) -> None:
        self.entries, self.texts = entries, unpacked(entries.texts)
        keys = unpacked(entries.keys)
        self._numbers = {key: number for number, key in enumerate(keys)}
        self.names = Names(keys)
        is_town = entries.kinds == Kind.TOWN
        self._witnesses = defaultdict[str, list[Ints]](list)
        self._own_texts = defaultdict[str, set[int]](set)
        for column, to_key in ((entries.towns, name_key), (entries.postcodes, number_key)):
            rows = np.flatnonzero((column > 0) & ~is_town)
            rows = rows[np.argsort(column[rows], kind="stable")]
            for group in np.split(rows, np.flatnonzero(np.diff(column[rows])) + 1) if len(rows) else ():
                key = to_key(self.texts[column[group[0]]])
                self._witnesses[key].append(group[:: 1 + len(group) // MOST_WITNESSES])
                self._own_texts[key].add(int(column[group[0]]))
        for row in np.flatnonzero(is_town):
            self._witnesses[name_key(self.texts[entries.names[row]])].append(np.array([row]))
        self.districts = Names([key for key in self._witnesses if key])

    def rows(self, key: str, *kinds: Kind) -> Ints:
        number = self._numbers[key]
        rows = np.arange(self.entries.first[number], self.entries.first[number + 1])
        return rows[np.isin(self.entries.kinds[rows], kinds)]

    def district(self, key: str) -> District:
        rows = np.concatenate(self._witnesses[key])
        radii = np.full(len(rows), BY_A_HOUSE_KM)
        for position in np.flatnonzero(self.entries.kinds[rows] == Kind.TOWN):
            radii[position] = TOWN_RADIUS_KM[self.texts[self.entries.towns[rows[position]]]]
        return District(self.entries.points[rows], radii, frozenset(self._own_texts[key]))

    def streets(self, key: str) -> list[Ints]:
        """The entries of each street of this name, with its houses."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components
        from scipy.spatial import KDTree

        rows = self.rows(key, Kind.STREET, Kind.HOUSE)
        if len(rows) < 2:
            return [rows] if len(rows) else []
        points = self.entries.points[rows]
        pairs = KDTree(_in_km(points, points[0])).query_pairs(GAP_KM, output_type="ndarray")
        count, labels = connected_components(coo_array((np.ones(len(pairs)), pairs.T), (len(rows),) * 2), False)
        return [rows[labels == label] for label in range(count)]


def distances(points: Floats, point: Floats) -> Floats:
    """In km."""
    km: Floats = np.hypot(*_in_km(points, point).T)
    return km


def _in_km(points: Floats, origin: Floats) -> Floats:
    offsets: Floats = KM_PER_DEGREE * (points - origin) * [np.cos(np.radians(origin[1])), 1]
    return offsets
