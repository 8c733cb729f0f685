"""Going through an extract in pieces, so that memory does not depend on its size."""

import zlib
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tdgvrp_core import Control, InputError
from tdgvrp_core.shared import LARGEST_MAP_MB
from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.formats.text import check_size
from tdgvrp_plugins.osm import pbf

LARGEST_OTHER_MB = 500  # since forms other than PBF are read in one piece
BATCH_BYTES = 2**21
UNITS_PER_DEGREE = 10**7
OBJECTS_PER_CHECK = 2000


class Area(NamedTuple):
    west: float
    south: float
    east: float
    north: float


class Nodes(NamedTuple):
    ids: Ints  # increasing
    units: np.ndarray  # rows of (longitude, latitude), as whole numbers

    def rows(self, ids: Sequence[int] | Ints) -> Ints:
        """-1 for a node that is not here: an extract lacks those beyond its edge."""
        if not len(self.ids):
            return np.full(len(ids), -1)
        rows = np.searchsorted(self.ids, ids).clip(max=len(self.ids) - 1)
        return np.where(self.ids[rows] == ids, rows, -1)

    def has(self, node: int) -> bool:
        row = self.ids.searchsorted(node)
        return bool(row < len(self.ids) and self.ids[row] == node)

    def degrees(self, rows: Ints) -> Floats:
        points: Floats = self.units[rows] / UNITS_PER_DEGREE
        return points


def form_of(path: Path) -> str:
    """osmium's name for the file's format. Refuses a file that is missing or too large."""
    advice = "take a smaller one, as .osm.pbf"
    check_size(path, LARGEST_MAP_MB, advice)
    with path.open("rb") as file:
        start = file.read(32)
    if b"OSMHeader" in start:
        return "pbf"
    check_size(path, LARGEST_OTHER_MB, advice)
    forms = {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2", b"\xff\xe0": "o5m"}
    return "opl" if path.suffix == ".opl" else forms.get(start[:2], "osm")


class Extract:
    """Its objects may come in any order. `advance` hears what share of so many `passes` over the file is done."""

    def __init__(self, path: Path, control: Control, advance: Callable[[float], None], passes: int) -> None:
        self.path, self._form, self._size = path, form_of(path), path.stat().st_size
        self._control, self._advance, self._passes = control, advance, passes
        self._bytes_read = 0

    def objects(self, entities: Any, *filters: Any) -> Iterator[Any]:
        """osmium's objects, each of which is valid only until the next is taken."""
        with self._refusing_damage():
            for content in self._batches():
                yield from self._objects_in(content, entities, filters)

    def nodes(self, area: Area | None = None, ids: Ints | None = None) -> Nodes:
        """Those that are in the area, and among these increasing ids."""
        kept_ids, kept_units = [np.zeros(0, np.int64)], [np.zeros((0, 2), np.int32)]
        wanted = None if ids is None else Nodes(ids, kept_units[0])
        west, south, east, north = np.multiply(area or Area(-180, -90, 180, 90), UNITS_PER_DEGREE)
        with self._refusing_damage():
            for numbers, lons, lats in self._node_tables():
                keep = (west <= lons) & (lons <= east) & (south <= lats) & (lats <= north)
                if wanted is not None:
                    keep &= wanted.rows(numbers) >= 0
                kept_ids.append(numbers[keep])
                kept_units.append(np.column_stack([lons[keep], lats[keep]]).astype(np.int32))
        self._control.reserve(16 * sum(map(len, kept_ids)))
        nodes = Nodes(np.concatenate(kept_ids), np.concatenate(kept_units))
        if (nodes.ids[1:] >= nodes.ids[:-1]).all():
            return nodes
        order = np.argsort(nodes.ids)
        return Nodes(nodes.ids[order], nodes.units[order])

    def _node_tables(self) -> Iterator[Ints]:
        if self._form != "pbf":
            yield from map(self._nodes_one_by_one, self._batches())
            return
        for header, block in self._blocks():
            dense = pbf.dense_nodes(block)
            yield self._nodes_one_by_one(header + block.whole) if dense is None else dense

    def _nodes_one_by_one(self, content: bytes) -> Ints:
        import osmium  # slow to import, and needed only for extracts

        nodes = self._objects_in(content, osmium.osm.NODE, ())
        rows = ((node.id, node.location.x, node.location.y) for node in nodes)
        return np.asarray(np.fromiter(rows, np.dtype((np.int64, 3))), np.int64).T

    def _objects_in(self, content: bytes, entities: Any, filters: Sequence[Any]) -> Iterator[Any]:
        import osmium

        # It gets bytes because it opens a file by a narrow name, which on Windows cannot spell every path.
        objects = osmium.FileProcessor(osmium.io.FileBuffer(content, self._form), entities)
        for each in filters:
            objects = objects.with_filter(each)
        for count, item in enumerate(objects, 1):
            if count % OBJECTS_PER_CHECK == 0:
                self._check(0)
            yield item

    def _batches(self) -> Iterator[bytes]:
        """Each is a whole file in itself."""
        if self._form != "pbf":
            yield self.path.read_bytes()
            self._check(self._size)
            return
        batch = bytearray()
        for header, block in self._blocks():
            batch += block.whole if batch else header + block.whole
            if len(batch) >= BATCH_BYTES:
                yield bytes(batch)
                batch.clear()
        if batch:
            yield bytes(batch)

    def _blocks(self) -> Iterator[tuple[bytes, pbf.Block]]:
        with self.path.open("rb") as file:
            blocks = pbf.blocks(file)
            header = next(blocks).whole
            for block in blocks:
                yield header, block
                self._check(len(block.whole))

    def _check(self, bytes_read: int) -> None:
        self._bytes_read += bytes_read
        self._advance(self._bytes_read / max(self._size * self._passes, 1))
        self._control.reserve(0)

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        import osmium

        try:
            yield
        except (RuntimeError, ValueError, IndexError, zlib.error, osmium.InvalidLocationError) as error:
            raise InputError(f"this is not an OpenStreetMap extract that can be read ({error})", self.path) from None


def lines_of(way: Any, nodes: Nodes) -> Iterator[Floats]:
    """The runs of it whose nodes are known."""
    rows = nodes.rows(np.array([node.ref for node in way.nodes], np.int64))
    for run in np.split(rows, np.flatnonzero(rows < 0)):
        if len(known := run[run >= 0]) > 1:
            yield nodes.degrees(known)


def lines_by_way(extract: Extract, nodes: Nodes, ids: Collection[int]) -> dict[int, list[Floats]]:
    """For the members of relations. It takes another pass over the file."""
    import osmium

    if not ids:
        return {}
    filters = [osmium.filter.IdFilter(ids)] if min(ids) > 0 else []  # it refuses the negative ids of unsaved edits
    return {way.id: list(lines_of(way, nodes)) for way in extract.objects(osmium.osm.WAY, *filters) if way.id in ids}


def only_for(entities: Any, osmium_filter: Any) -> Any:
    """The filter, now letting through all other kinds of object."""
    osmium_filter.enable_for(entities)
    return osmium_filter
