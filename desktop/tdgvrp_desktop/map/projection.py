"""From an instance's coordinates to a flat world, and from the world to the screen."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdgvrp_core import Instance

Floats = NDArray[np.float64]
EQUATOR_RADIUS_KM = 6378.137
POLE_DEGREES = 85.0511  # where Web Mercator ends
LAYOUT_ROUNDS = 40


@dataclass(frozen=True)
class Projection:
    """Geographic coordinates become Web Mercator, in km at the equator. Others stay as they are."""

    geographic: bool

    def to_world(self, points: ArrayLike) -> Floats:
        given = np.asarray(points, np.float64).reshape(-1, 2)
        if not self.geographic:
            return given
        north = np.arcsinh(np.tan(np.radians(given[:, 1].clip(-POLE_DEGREES, POLE_DEGREES))))
        world: Floats = EQUATOR_RADIUS_KM * np.column_stack([np.radians(given[:, 0]), north])
        return world

    def from_world(self, x: float, y: float) -> tuple[float, float]:
        if not self.geographic:
            return x, y
        north = min(max(y / EQUATOR_RADIUS_KM, -math.pi), math.pi)
        return math.degrees(x / EQUATOR_RADIUS_KM), math.degrees(math.atan(math.sinh(north)))

    def ground_length(self, y: float) -> float:
        """Of one unit of the world, this far north."""
        return math.cos(math.radians(self.from_world(0, y)[1])) if self.geographic else 1.0


@dataclass(frozen=True)
class Viewport:
    """The part of the world on show: its centre, its pixels per unit, and its size in pixels."""

    x: float = 0.0
    y: float = 0.0
    scale: float = 1.0
    width: float = 1.0
    height: float = 1.0

    @classmethod
    def around(cls, points: Floats, width: float, height: float, right_margin: float = 0.0) -> Self:
        low, high = points.min(axis=0), points.max(axis=0)
        span = np.maximum(high - low, 1e-9) if (high - low).max() > 0 else np.array([40.0, 40.0])
        room = np.maximum([width - right_margin - 72, height - 64], 10)
        scale, (x, y) = float((room / span).min()), (low + high) / 2
        return cls(float(x) + right_margin / 2 / scale, float(y), scale, width, height)

    def to_screen(self, points: Floats) -> Floats:
        pixels: Floats = (points - (self.x, self.y)) * (self.scale, -self.scale) + (self.width / 2, self.height / 2)
        return pixels

    def to_world(self, left: float, top: float) -> tuple[float, float]:
        return self.x + (left - self.width / 2) / self.scale, self.y - (top - self.height / 2) / self.scale

    def shows(self, pixels: Floats, margin: float = 0.0) -> NDArray[np.bool_]:
        inside = (pixels >= -margin) & (pixels <= (self.width + margin, self.height + margin))
        return np.asarray(inside.all(axis=1))

    def panned(self, right: float, down: float) -> Self:
        return replace(self, x=self.x - right / self.scale, y=self.y + down / self.scale)

    def zoomed(self, factor: float, left: float, top: float) -> Self:
        """The point under this pixel stays there."""
        x, y = self.to_world(left, top)
        return replace(self, x=x + (self.x - x) / factor, y=y + (self.y - y) / factor, scale=self.scale * factor)


def world_positions(instance: Instance) -> Floats:
    """Of the depots and the stops."""
    if instance.coordinates == "none":
        return schematic(np.array(instance.distances, np.float64))
    points = np.array([(place.x, place.y) for place in instance.places], np.float64)
    return Projection(instance.coordinates == "geographic").to_world(points)


def schematic(distances: Floats) -> Floats:
    """Points about as far apart as the matrix says: classical scaling, then a few rounds that lower the stress."""
    size, wanted = len(distances), np.minimum(distances, distances.T)
    if size < 2 or not wanted.any():
        return np.zeros((size, 2))
    wanted = np.minimum(wanted, 5 * np.median(wanted[wanted > 0]))  # a huge number stands for "no road"
    np.fill_diagonal(wanted, 0.0)
    squares = wanted**2
    values, vectors = np.linalg.eigh((squares.mean(0) + squares.mean(1)[:, None] - squares - squares.mean()) / 2)
    points: Floats = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(0))
    for _ in range(min(LAYOUT_ROUNDS, 5_000_000 // size**2)):
        apart = np.hypot(*(points[:, None] - points).transpose(2, 0, 1))
        pull = np.divide(wanted, apart, out=np.zeros_like(apart), where=apart > 0)
        points = (pull.sum(axis=1)[:, None] * points - pull @ points) / size
    return points * np.where(points[0] > 0, -1.0, 1.0)  # a small edit must not mirror the picture
