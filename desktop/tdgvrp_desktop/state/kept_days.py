"""The plans that were handed out. Each day is an ordinary project, named by its date."""

import datetime
import itertools
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from tdgvrp_core import InputError, Instance, OwnRoute, Project, Run


class KeptDays:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def dates(self) -> list[datetime.date]:
        return sorted(filter(None, map(_date_of, self.folder.glob("*.tdgvrp"))))

    def files(self, first: datetime.date, last: datetime.date) -> list[Path]:
        """With any that are not named by a date."""
        return sorted(path for path in self.folder.glob("*.tdgvrp") if first <= (_date_of(path) or first) <= last)

    def keep(self, day: Project) -> Path:
        """`day` has the one run. What was handed out earlier that day stays in the file, as earlier runs."""
        [run] = day.runs
        path, kept = self._place_for(day.instance)
        earlier = [each for each in kept.runs if not _are_alike(each, run)] if kept else []
        with suppress(OSError):  # saving says what is wrong
            self.folder.mkdir(parents=True, exist_ok=True)
        driven = day.driven or (kept.driven if kept else ())
        day.replace(runs=(*earlier, run), shown=len(earlier), driven=driven).save(path)
        return path

    def keep_driven(self, day: Instance, driven: tuple[OwnRoute, ...]) -> None:
        """Only if the day is kept."""
        path, kept = self._place_for(day)
        if kept is not None and kept.driven != driven:
            kept.replace(driven=driven).save(path)

    def _place_for(self, day: Instance) -> tuple[Path, Project | None]:
        """A file that is damaged, or that is for other orders of the same date, is left as it is."""
        for path in self._names(day.date or datetime.date.today()):
            if not path.exists():
                break
            with suppress(InputError):
                if _share_orders((kept := Project.load(path)).instance, day):
                    return path, kept
        return path, None

    def _names(self, date: datetime.date) -> Iterator[Path]:
        return (self.folder / f"{date}{f' ({number})' * (number > 1)}.tdgvrp" for number in itertools.count(1))


def _date_of(path: Path) -> datetime.date | None:
    with suppress(ValueError):
        return datetime.date.fromisoformat(path.name[:10])
    return None


def _share_orders(one: Instance, other: Instance) -> bool:
    """Merging and splitting change the ids, and correcting changes an address, so either will do."""
    ours = {mark for stop in one.stops for mark in ((stop.id, stop.name), (stop.address, stop.x, stop.y))}
    return any(not ours.isdisjoint(((stop.id, stop.name), (stop.address, stop.x, stop.y))) for stop in other.stops)


def _are_alike(one: Run, other: Run) -> bool:
    return one.result.timed_routes == other.result.timed_routes and one.result.totals == other.result.totals
