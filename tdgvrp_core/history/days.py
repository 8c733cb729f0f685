"""The plans of a number of projects."""

import datetime
import gc
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.result import Result
from tdgvrp_core.project import SUFFIX, Run, beside, content_of


class Day(NamedTuple):
    """The plan that a project has on show, or else its last. Its legs are without their paths."""

    path: Path
    date: datetime.date | None
    instance: Instance
    result: Result

    @property
    def title(self) -> str:
        return self.date.isoformat() if self.date else self.path.stem


class Days(NamedTuple):
    days: list[Day]  # by date
    skipped: list[str]  # each names a file, and says why it does not count

    @property
    def span(self) -> str:
        dates = sorted({day.date.isoformat() for day in self.days if day.date})
        return f"{dates[0]} to {dates[-1]}" if len(dates) > 1 else "".join(dates)

    @property
    def doubts(self) -> list[str]:
        dates = Counter(day.date for day in self.days if day.date)
        return [f"{count} plans are for {date}, and all of them count." for date, count in dates.items() if count > 1]


def load_days(paths: Iterable[Path], first: datetime.date | None = None, last: datetime.date | None = None) -> Days:
    """A folder stands for the projects in it. Those outside the dates are no concern, unless they cannot be read."""
    days, skipped = [], []
    for path in {path.resolve(): path for path in _files(paths)}.values():
        try:
            with _no_collection():
                day = load_day(path)
        except InputError as error:
            skipped.append(str(error))
            continue
        if day.date is None and (first or last):
            skipped.append(f"{path}: it has no date")
        elif day.date is None or (first or day.date) <= day.date <= (last or day.date):
            days.append(day)
    return Days(sorted(days, key=lambda day: (day.date or datetime.date.max, day.path)), skipped)


def load_day(path: Path) -> Day:
    """Only that plan is validated, which is many times quicker than opening the project."""
    content = content_of(path)
    try:
        plan = _plan_in(content)
        for leg in (leg for route in plan["result"]["routes"] for leg in route["legs"]):
            leg["path"] = leg["heights"] = ()
        run = Run.model_validate({"instance": content["instance"]} | plan, context=beside(path))
        stated = content["instance"].get("date")
        date = run.instance.date or (datetime.date.fromisoformat(stated) if stated else None)
    except ValidationError as error:
        raise InputError.from_validation(error, path) from None
    except InputError as error:
        raise InputError(error.message, path) from None
    except (LookupError, TypeError, AttributeError, ValueError):
        raise InputError("it is damaged: parts of a project are missing", path) from None
    if run.result.totals is None or any(route.totals.emissions_kg is None for route in run.result.routes):
        raise InputError("its plan has no emissions, since the day has no units", path)
    return Day(path, date, run.instance, run.result)


def _plan_in(content: dict[str, Any]) -> dict[str, Any]:
    """The shortest routes of a comparison are never one, and the planner's own only if they are on show or alone."""
    runs, shown = content.get("runs", []), content.get("shown")
    latest = sorted(runs, key=lambda run: run.get("purpose") != "own" or bool(run.get("edited_from")))[::-1]
    for run in [*([] if shown is None else runs[shown : shown + 1]), *latest]:
        if run.get("purpose") != "baseline" and run["result"].get("routes"):
            return dict(run)
    raise InputError("it has no plan")


@contextmanager
def _no_collection() -> Iterator[None]:
    """A day is thousands of short-lived lists, which would set the collector going through all the earlier days."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _files(paths: Iterable[Path]) -> Iterator[Path]:
    for path in paths:
        yield from sorted(path.glob(f"*{SUFFIX}")) if path.is_dir() else [path]
