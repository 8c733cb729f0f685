"""The functions that run in a worker. Each takes the worker's context first."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import tdgvrp_core as core
from tdgvrp_core import EmissionModel, InputError, Instance, PluginChoice, PluginError, Progress, Result, Settings


@dataclass(frozen=True)
class Context:
    registry: core.Registry
    progress: Callable[[Progress], None]
    cancelled: Callable[[], bool]


@dataclass(frozen=True)
class Curve:
    """kg per km by speed, over the speeds for which a model holds."""

    speeds: list[float]
    empty: list[float]
    full: list[float]

    def at(self, speeds: list[float]) -> list[float]:
        """When empty."""
        return list(np.interp(speeds, self.speeds, self.empty))


def solve(context: Context, instance: Instance, settings: Settings) -> Result:
    return core.solve(
        instance, settings, progress=context.progress, cancelled=context.cancelled, registry=context.registry
    )


def read(context: Context, path: Path, reader: PluginChoice | None) -> Instance:
    if reader is None:
        return core.read(path, registry=context.registry)
    return core.read(path, reader=reader.name, registry=context.registry, **reader.options)


def write(context: Context, path: Path, instance: Instance, result: Result, writer: str) -> None:
    core.write(path, instance, result, writer=writer, registry=context.registry)


def emission_curve(context: Context, choice: PluginChoice, capacity: float) -> Curve:
    model = context.registry.create(EmissionModel, choice)
    try:
        slowest, fastest = model.speed_range()
        speeds = np.linspace(min(max(slowest, 10.0), fastest), max(min(fastest, 130.0), slowest), 61).tolist()
        empty = [float(model.kg_per_km(speed)) for speed in speeds]
        extra = [capacity * float(model.load_kg_per_km(speed, capacity)) for speed in speeds]
    except InputError:
        raise
    except Exception as error:
        raise PluginError(model.name, f"raised {type(error).__name__}: {error}") from error
    if not (np.isfinite([empty, extra]).all() and np.min([empty, extra]) >= 0):
        raise PluginError(model.name, "gave a rate that is negative or not finite")
    return Curve(speeds, empty, np.add(empty, extra).tolist())
