"""Reading an extract, once: the result is cached."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from tdgvrp_core import Control, InputError
from tdgvrp_plugins.formats.text import check_size
from tdgvrp_plugins.travel.roads import tags
from tdgvrp_plugins.travel.roads.streets import Streets

SIZE_LIMIT_MB = 500
CACHE_VERSION = 1  # raise it when the same extract would give other streets
CACHED_EXTRACTS = 8


def load_streets(path: Path, heavy: bool, control: Control) -> Streets:
    check_size(path, SIZE_LIMIT_MB, "cut it down to the area that you serve")
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:24]
    folder = Path(os.environ.get("TDGVRP_CACHE") or user_cache_path("tdgvrp")) / "roads"
    cached = folder / f"{digest}-{CACHE_VERSION}-{'heavy' if heavy else 'light'}.npz"
    with suppress(Exception), cached.open("rb") as file:  # a damaged file can fail in many ways, and is made again
        return Streets(**np.load(file))
    streets = _largest_connected_part(_read(path, heavy, control), path)
    with suppress(OSError):  # without a cache it is only slower
        _keep(streets, cached)
    return streets


def _keep(streets: Streets, cached: Path) -> None:
    cached.parent.mkdir(parents=True, exist_ok=True)
    for old in sorted(cached.parent.iterdir(), key=lambda file: file.stat().st_mtime)[: 1 - CACHED_EXTRACTS]:
        old.unlink()
    draft = cached.with_name(f"{os.getpid()}.npz")
    try:
        np.savez(draft, **streets._asdict())
        draft.replace(cached)
    finally:
        draft.unlink(missing_ok=True)


def _read(path: Path, heavy: bool, control: Control) -> Streets:
    import osmium  # slow to import, like the others below, and needed only for roads

    content = path.read_bytes()  # osmium opens a file by a narrow name, which on Windows cannot spell every path
    forms = {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2", b"\xff\xe0": "o5m"}
    form = "pbf" if b"OSMHeader" in content[:32] else "opl" if path.suffix == ".opl" else forms.get(content[:2], "osm")
    objects = osmium.FileProcessor(osmium.io.FileBuffer(content, form), osmium.osm.NODE | osmium.osm.WAY)
    objects = objects.with_locations().with_filter(osmium.filter.KeyFilter("highway", "barrier"))
    kinds = {name: index for index, name in enumerate(tags.HIGHWAYS)}
    barriers: set[int] = set()
    numbers: dict[int, int] = {}
    points: list[tuple[float, float]] = []
    segments: list[tuple[int, int, int]] = []
    ways: list[tuple[int, float, float, bool]] = []

    def point(node: osmium.osm.NodeRef) -> int:
        """A barrier is a new point at each use, so that no path leads through it."""
        if node.ref in barriers or node.ref not in numbers:
            numbers[node.ref] = len(points)
            points.append((node.lon, node.lat))
        return numbers[node.ref]

    try:
        for count, item in enumerate(objects):
            if count % 2000 == 0:
                control.checkpoint()
                control.reserve(0)
            if isinstance(item, osmium.osm.Node) and "barrier" in item.tags and tags.blocks(dict(item.tags), heavy):
                barriers.add(item.id)
            if not isinstance(item, osmium.osm.Way) or item.tags.get("highway") not in kinds:
                continue
            given = dict(item.tags)
            if not (tags.is_open(given, heavy) and any(allowed := tags.directions(given))):
                continue
            last = None
            for node in item.nodes:
                here = point(node) if node.location.valid() else None  # a clipped extract lacks some nodes
                if last is not None and here is not None and here != last:
                    segments.append((last, here, len(ways)))
                last = point(node) if here is not None and node.ref in barriers else here
            along, against = (
                tags.speed_limit(given, direction, heavy) if open_ else -1.0
                for direction, open_ in zip(("forward", "backward"), allowed, strict=True)
            )
            aloof = tags.HIGHWAYS[given["highway"]][0] == 0 or "yes" in (given.get("tunnel"), given.get("bridge"))
            ways.append((kinds[given["highway"]], along, against, not aloof))
    except (RuntimeError, osmium.InvalidLocationError) as error:
        raise InputError(f"this is not an OpenStreetMap extract that can be read ({error})", path) from None
    if not segments:
        raise InputError("the extract has no road that the vehicle may drive on", path)
    table, by_way = np.array(segments, np.int64), np.array(ways, np.float64)
    highways, stoppable = by_way[:, 0].astype(np.int64), by_way[:, 3].astype(np.int64)
    return Streets(np.array(points), table[:, :2], table[:, 2], highways, by_way[:, 1:3], stoppable)


def _largest_connected_part(streets: Streets, path: Path) -> Streets:
    """Within it every point can be reached from every other, so the matrices have no holes."""
    import networkx

    chains = streets.chains()
    arcs = np.column_stack([streets.ends[chains[:-1], 0], streets.ends[chains[1:] - 1, 1]])
    along, against = (streets.limits[streets.ways[chains[:-1]]] >= 0).T
    graph: networkx.DiGraph[int] = networkx.DiGraph(np.concatenate([arcs[along], arcs[against, ::-1]]).tolist())
    parts = np.full(len(streets.points), -1)
    for number, part in enumerate(networkx.strongly_connected_components(graph)):
        parts[list(part)] = number
    by_segment = np.repeat(np.where(parts[arcs[:, 0]] == parts[arcs[:, 1]], parts[arcs[:, 0]], -1), np.diff(chains))
    if (inside := by_segment >= 0).any():
        return streets.keeping(by_segment == np.bincount(by_segment[inside], streets.lengths()[inside]).argmax())
    raise InputError("no road of the extract can be both reached and left again", path)
