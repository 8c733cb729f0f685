"""The height of each point of the streets, from grids of the ground's height."""

import hashlib
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tdgvrp_core import Control, InputError, readable
from tdgvrp_plugins.arrays import Bools, Floats
from tdgvrp_plugins.globe import great_circle
from tdgvrp_plugins.osm.cache import cached, digest
from tdgvrp_plugins.travel.roads.streets import Streets
from tdgvrp_plugins.travel.roads.tags.highways import is_off_the_ground

SUFFIXES = (".tif", ".tiff", ".hgt", ".hgt.zip", ".hgt.gz")
DRIVERS = ["GTiff", "SRTMHGT"]  # of GDAL's many, some of which would fetch from a server
LOWEST_M, HIGHEST_M = -450, 6000  # of a road; anything else stands for no data
MOST_CELLS = 25_000_000  # a finer grid is read coarser
# By class. A grid is off by metres, and shows roofs and trees. Larger roads are also cut and banked to be even.
SMOOTHING_KM = np.array([0.25, 0.1, 0.08, 0.08])
SHORTEST_KM, FAINT = 1e-3, 1e-9


class Heights(NamedTuple):
    """By point of the map."""

    metres: Floats
    is_known: Bools  # a grid covers it

    def with_places(self, mapped: Streets, split: Streets) -> Floats:
        """By point of the streets that were split at the places."""
        segments = np.flatnonzero(split.ends[:, 1] >= len(self.metres))
        added, (tails, heads) = split.ends[segments, 1], mapped.ends[split.mapped[segments]].T
        shares = great_circle(*mapped.points[tails].T, *split.points[added].T) / mapped.km[split.mapped[segments]].clip(
            1e-9
        )
        metres = np.append(self.metres, np.zeros(len(split.points) - len(self.metres)))
        metres[added] = metres[tails] + shares * (metres[heads] - metres[tails])
        return metres


def grid_files(given: Sequence[Path]) -> list[Path]:
    """A folder stands for its tiles."""
    files = []
    for path in given:
        if not path.is_dir():
            files.append(readable(path))
        elif tiles := sorted(file for file in path.iterdir() if file.name.lower().endswith(SUFFIXES)):
            files += tiles
        else:
            raise InputError(f"this folder has no file of heights ({', '.join(SUFFIXES)})", path)
    return files


def heights_of(streets: Streets, files: Sequence[Path], control: Control) -> Heights:
    """Where grids overlap, the first counts."""
    with control.preparing("Reading the heights") as advance:

        def make() -> Heights:
            ground = np.full(len(streets.points), np.nan)
            for number, path in enumerate(files):
                advance(number / (len(files) + 1))
                missing = np.isnan(ground)
                ground[missing] = _sampled(path, streets.points[missing])
            if np.isnan(ground).all():
                raise InputError("these heights cover none of the map's roads; is it the right tile?", files[0])
            advance(len(files) / (len(files) + 1))
            return Heights(_along_the_roads(streets, ground), ~np.isnan(ground))

        parts = (streets.points, streets.ends, streets.segment_rules(), streets.rules)
        sources = b"".join([*(part.tobytes() for part in parts), *(f"{f.name}{digest(f)}".encode() for f in files)])
        return cached(f"{hashlib.sha256(sources).hexdigest()[:24]}-heights", Heights, make)


def _sampled(path: Path, points: Floats) -> Floats:
    """NaN where the grid has nothing."""
    import rasterio  # slow to import

    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(),
            rasterio.io.DatasetReader(str(path.absolute()), driver=DRIVERS) as grid,
        ):
            if grid.crs is None or grid.count > 2:
                what = "it does not say where on Earth it lies" if grid.crs is None else "it is a picture"
                raise InputError(f"this is not a grid of heights: {what}", path)
            return _from_grid(grid, points)
    except (rasterio.errors.RasterioError, rasterio._err.CPLE_BaseError):
        cause = (
            "this is neither a GeoTIFF nor an SRTM tile that can be read; a tile needs its name, such as N41W009.hgt"
        )
        raise InputError(cause, path) from None


def _from_grid(grid: Any, points: Floats) -> Floats:
    from rasterio import warp, windows
    from scipy.ndimage import map_coordinates

    metres, (west, south, east, north) = (
        np.full(len(points), np.nan),
        warp.transform_bounds(grid.crs, 4326, *grid.bounds),
    )
    near = np.flatnonzero(((points >= [west, min(south, north)]) & (points <= [east, max(south, north)])).all(axis=1))
    if not len(near):
        return metres
    columns, rows = ~grid.transform * tuple(map(np.array, warp.transform(4326, grid.crs, *points[near].T)))
    inside = (columns >= 0) & (columns <= grid.width) & (rows >= 0) & (rows <= grid.height)
    if not inside.any():
        return metres
    at = np.array([rows[inside], columns[inside]])
    low, high = (at.min(axis=1) - 1).clip(0).astype(int), np.minimum(at.max(axis=1) + 2, grid.shape).astype(int)
    shape = np.ceil((high - low) / max(math.sqrt(np.prod(high - low) / MOST_CELLS), 1)).astype(int)
    window = windows.Window.from_slices(*zip(low.tolist(), high.tolist(), strict=True))
    cells = grid.read(1, window=window, out_shape=tuple(shape.tolist()), masked=True).astype(np.float32).filled(np.nan)
    cells = cells * grid.scales[0] + grid.offsets[0]
    is_known = (cells >= LOWEST_M) & (cells <= HIGHEST_M)
    at = (at - low[:, None]) * (shape / (high - low))[:, None] - 0.5
    sums, weights = (
        map_coordinates(values, at, np.float64, order=1, mode="nearest")
        for values in (np.where(is_known, cells, 0), is_known.astype(np.float32))
    )
    metres[near[inside]] = np.where(weights > 0.25, sums / weights.clip(1e-9), np.nan)
    return metres


def _along_the_roads(streets: Streets, ground: Floats) -> Floats:
    """The heights that best balance staying near the ground against changing little along the road.

    A bridge, a tunnel or a road beyond the grid has no ground to stay near, and so runs straight between its ends.
    """
    from scipy.sparse import csc_array, diags_array
    from scipy.sparse.linalg import splu

    count, km, (tails, heads) = len(ground), streets.km.clip(SHORTEST_KM), streets.ends.T
    is_aloof = np.array(list(map(is_off_the_ground, streets.rule_tags())))[streets.segment_rules()]
    pull = np.bincount(streets.ends.ravel(), np.repeat(km * ~is_aloof / 2, 2), count) * ~np.isnan(ground) + FAINT
    stiffness = csc_array((SMOOTHING_KM[streets.classes()] ** 2 / km, (tails, heads)), (count, count))
    stiffness = stiffness + stiffness.T
    balance = (diags_array(pull + stiffness.sum(axis=0)) - stiffness).tocsc()
    factors = splu(balance, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    metres: Floats = factors.solve(pull * np.nan_to_num(ground, nan=np.nanmedian(ground)))
    return metres
