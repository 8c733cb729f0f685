"""The jobs that are about kept days. Each takes the worker's context first."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, get_args

from tdgvrp_core import InputError, Instance, Note, OwnRoute, Project
from tdgvrp_core.shared import days, reports, routes_and_notes, study, tallies
from tdgvrp_desktop.state.driven import combined
from tdgvrp_desktop.state.kept_days import KeptDays
from tdgvrp_desktop.work.jobs import Context


class Period(NamedTuple):
    kept: KeptDays
    first: datetime.date
    last: datetime.date

    def load(self) -> days.Days:
        return days.load_days(self.kept.files(self.first, self.last), self.first, self.last)


class Overview(NamedTuple):
    tallies: dict[str, list[tallies.Row]]
    paths: list[Path]  # of the days, in their order
    summary: str
    warnings: list[str]
    last_day: Instance | None


def keep(context: Context, kept: KeptDays, day: Project) -> Path:
    return kept.keep(day)


def keep_driven(context: Context, kept: KeptDays, day: Instance, driven: tuple[OwnRoute, ...]) -> None:
    kept.keep_driven(day, driven)


def overview(context: Context, period: Period) -> Overview:
    loaded = period.load()
    return Overview(
        {by: tallies.tally(loaded.days, by) for by in get_args(tallies.By)},
        [day.path for day in loaded.days],
        reports.summary(loaded),
        [*(f"Skipped {text}" for text in loaded.skipped), *loaded.doubts],
        loaded.days[-1].instance if loaded.days else None,
    )


def report(context: Context, period: Period, by: tallies.By, suffix: str) -> bytes:
    if not (loaded := period.load()).days:
        raise InputError("no plan is kept for these dates")
    return reports.report(loaded, by, suffix)


def study_day(context: Context, path: Path, present: Instance, other: Instance, seconds: float) -> study.StudiedDay:
    return study.study_day(days.load_day(path), present, other, seconds, context.registry)


def read_driven(context: Context, paths: Sequence[Path], day: Instance) -> tuple[tuple[OwnRoute, ...], list[Note]]:
    routes, notes = tuple[OwnRoute, ...](), list[Note]()
    for path in paths:
        more, remarks = routes_and_notes(path, day, "driven", context.registry)
        routes, notes = combined(routes, more), notes + remarks
    return routes, notes
