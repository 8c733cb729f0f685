"""The functions that run in a worker. Each takes the worker's context first."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

import tdgvrp_core as core
from tdgvrp_core import (
    AddressMatch,
    BaseMap,
    Control,
    EmissionModel,
    InputError,
    Instance,
    LearnedTraffic,
    LearningRequest,
    OwnRoute,
    Plugin,
    PluginChoice,
    PluginError,
    Preview,
    Reader,
    Result,
    Settings,
    TravelModel,
)
from tdgvrp_core.shared import baseline_for, explained, has_code, write_phone_pages

Kind = TypeVar("Kind", bound=Plugin)


@dataclass(frozen=True)
class Context:
    registry: core.Registry
    progress: Callable[[Any], None]
    cancelled: Callable[[], bool]


class _Reporting(Control):
    """Sends the window a line of text for each task, as its share changes."""

    def __init__(self, context: Context) -> None:
        self._context, self._last = context, ""

    @contextmanager
    def preparing(self, task: str) -> Iterator[Callable[[float], None]]:
        def advance(share: float) -> None:
            if (text := f"{task}: {share:.0%}") != self._last:
                self._last = text
                self._context.progress(text)

        yield advance


@dataclass(frozen=True)
class Curve:
    """kg per km by speed, over the speeds for which a model holds."""

    speeds: list[float]
    empty: list[float]
    full: list[float]

    def at(self, speeds: list[float]) -> list[float]:
        """When empty."""
        return list(np.interp(speeds, self.speeds, self.empty))


@dataclass(frozen=True)
class Reading:
    reader: PluginChoice
    preview: Preview | None
    instance: Instance | None
    fault: str = ""


def solve(context: Context, instance: Instance, settings: Settings, start_from: Sequence[OwnRoute] = ()) -> Result:
    return core.solve(
        instance,
        settings,
        start_from=start_from,
        progress=context.progress,
        cancelled=context.cancelled,
        registry=context.registry,
    )


def baseline(context: Context, instance: Instance, plan: Result, shortest: Result | None) -> Result:
    """`shortest` are those routes, if an earlier solve has found them."""
    return explained(instance, plan, shortest or solve(context, *baseline_for(instance, plan)), context.registry)


def load(context: Context, path: Path) -> core.Project:
    return core.Project.load(path)


def read(context: Context, path: Path, reader: PluginChoice | None) -> Reading:
    """A table's faults come back with its preview, since other columns or options may mend them."""
    registry = context.registry
    if not path.is_file():
        core.read(path, registry=registry)  # which says what is wrong
    reader = reader or PluginChoice(name=registry.name_for(Reader, path))
    with _using(registry.create(Reader, reader)) as plugin:
        preview = plugin.preview(path)
    try:
        return Reading(reader, preview, core.read(path, reader=reader.name, registry=registry, **reader.options))
    except InputError as error:
        if preview is None:
            raise
        return Reading(reader, preview, None, str(error))


def read_orders(context: Context, path: Path, reader: PluginChoice | None, setup: Path, insist: bool) -> Reading:
    """On the set-up, if the file is a table with no vehicles of its own, or if that is insisted on."""
    alone = read(context, path, reader)
    takes = context.registry.create(Reader, alone.reader).Options.model_fields
    if "setup" not in takes or not (insist or alone.instance is None or has_code(alone.instance.notes, "no-fleet")):
        return alone
    usual = core.Project.load(setup).reader
    options = (usual.options if usual and usual.name == alone.reader.name else {}) | alone.reader.options
    for each in (options, alone.reader.options):  # today's file may lack a column of the usual mapping
        with suppress(InputError):
            reading = read(context, path, alone.reader.replace(options=each | {"setup": str(setup)}))
            if insist or "the set-up is for" not in reading.fault:
                return reading
    return alone


def template(context: Context, reader: str) -> bytes:
    with _using(context.registry.create(Reader, reader)) as plugin:
        return plugin.template() or b""


def evaluate(context: Context, path: Path, instance: Instance, settings: Settings) -> Result:
    routes = core.read_routes(path, instance, registry=context.registry)
    return core.evaluate(instance, routes, settings, registry=context.registry)


def base_map(context: Context, instance: Instance, choice: PluginChoice, slower: float = 0.0) -> BaseMap | None:
    base = context.registry.create(TravelModel, choice).base_map(instance)
    if base is None:
        return None
    segments = np.asarray(base.segments, np.float64).reshape(-1, 4)
    ranks = np.asarray(base.ranks, np.int64).reshape(len(segments))
    plain = BaseMap(
        segments=segments,
        ranks=ranks,
        attribution=str(base.attribution),
        water=[np.asarray(ring, np.float64).reshape(-1, 2) for ring in base.water if len(ring)],
        towns=[(str(name), float(x), float(y), int(rank)) for name, x, y, rank in base.towns],
        footways=None if base.footways is None else np.asarray(base.footways, np.float64).reshape(-1, 4),
        street_names=list(map(str, base.street_names)) if len(base.street_names) == len(ranks) else (),
    )
    if base.period_starts is None or base.speeds is None:
        return plain
    starts = np.asarray(base.period_starts, np.float64).ravel()
    speeds = np.asarray(base.speeds, np.float64).reshape(len(ranks), len(starts)) / (1 + slower / 100)
    measured = np.zeros(len(ranks)) if base.measured is None else np.reshape(base.measured, len(ranks))
    return replace(plain, period_starts=starts, speeds=speeds, measured=measured.astype(np.bool_))


def learn(context: Context, request: LearningRequest, roads: PluginChoice) -> LearnedTraffic:
    return core.learn(request, roads, control=_Reporting(context), registry=context.registry)


def locate(context: Context, instance: Instance, geocoder: PluginChoice) -> dict[str, AddressMatch]:
    """By address, for those that were found."""
    located = core.locate(instance, geocoder, control=_Reporting(context), registry=context.registry)
    pairs = zip(instance.places, located.places, strict=True)
    return {new.address: new.match for old, new in pairs if old.is_unfound and new.match and not new.is_unfound}


def write(context: Context, path: Path, instance: Instance, result: Result, writer: str) -> None:
    core.write(path, instance, result, writer=writer, registry=context.registry)


def phone_pages(context: Context, folder: Path, instance: Instance, result: Result) -> list[str]:
    return write_phone_pages(folder, instance, result, context.registry)


def emission_curve(context: Context, choice: PluginChoice, capacity: float, day: Instance) -> Curve:
    with _using(context.registry.create(EmissionModel, choice)) as model:
        model.prepare_for_day(day)
        slowest, fastest = model.speed_range()
        speeds = np.linspace(min(max(slowest, 10.0), fastest), max(min(fastest, 130.0), slowest), 61).tolist()
        empty = [float(model.kg_per_km(speed)) for speed in speeds]
        extra = [capacity * float(model.load_kg_per_km(speed, capacity)) for speed in speeds]
    if not (np.isfinite([empty, extra]).all() and np.min([empty, extra]) >= 0):
        raise PluginError(model.name, "gave a rate that is negative or not finite")
    return Curve(speeds, empty, np.add(empty, extra).tolist())


@contextmanager
def _using(plugin: Kind) -> Iterator[Kind]:
    try:
        yield plugin
    except InputError:
        raise
    except Exception as error:
        raise PluginError(plugin.name, f"raised {type(error).__name__}: {error}") from error
