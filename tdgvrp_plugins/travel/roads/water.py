"""From shores, which an extract may hold only in part, to areas of water."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from tdgvrp_plugins.arrays import Floats

TOLERANCE_DEGREES = 2e-5  # shores are simplified by about two metres
OPEN_SEA_DEGREES = 1.0  # that are drawn round a group of islands
SIDE_DEGREES = 1e-6


def rings(lakes: Sequence[Sequence[Floats]], coast: Sequence[Floats], known: Floats) -> list[Floats]:
    """Water is inside an odd number of them. `known` are points that show how far the extract reaches."""
    areas = [shapely.build_area(shapely.node(shapely.MultiLineString(list(lines)))) for lines in lakes]
    areas += _sea(coast, known) if coast else []
    water: Any = shapely.simplify(shapely.union_all(shapely.make_valid(areas)), TOLERANCE_DEGREES) if areas else []
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(water))]


def _sea(coast: Sequence[Floats], known: Floats) -> list[Any]:
    """A coastline has the sea on its right. Where the extract cuts it off, it is led on to the nearest edge."""
    lines = list(shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(coast)), directed=True)))
    loose_ends = [shapely.get_point(line, end) for line in lines if not line.is_closed for end in (0, -1)]
    everything, margin = np.concatenate([known, *coast]), SIDE_DEGREES if loose_ends else OPEN_SEA_DEGREES
    frame = shapely.box(*(everything.min(axis=0) - margin), *(everything.max(axis=0) + margin)).exterior
    links = [shapely.shortest_line(end, frame) for end in loose_ends]
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([frame, *lines, *links], grid_size=1e-7)]))
    starts, steps = (np.concatenate(each) for each in zip(*((c[:-1], np.diff(c, axis=0)) for c in coast), strict=True))
    right = SIDE_DEGREES * steps[:, ::-1] * [1, -1] / np.hypot(*steps.T).clip(1e-300)[:, None]
    wet, dry = starts + steps / 2 + right, starts + steps / 2 - right
    # A face that lies on both sides of the coast comes from a gap in it, and is better left blank.
    return [face for face in faces if _count_in(face, wet) > 20 * _count_in(face, dry)]


def _count_in(area: Any, points: Floats) -> int:
    shapely.prepare(area)
    return int(shapely.contains_xy(area, points[:, 0], points[:, 1]).sum())
