"""A fleet study: the same days, planned with the present fleet and with another."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from pydantic import ValidationError

from tdgvrp_core.engine.solve import solve
from tdgvrp_core.history.days import Day
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance, VehicleType
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import Result, Totals
from tdgvrp_core.model.wording import counted, money, short_proof
from tdgvrp_core.registry import Registry

CLOCK_TIMES = ("earliest", "latest", "fixed_start", "break_from", "break_until")


class Trial(NamedTuple):
    """One day with one fleet."""

    totals: Totals | None
    misfit: str = ""  # why not all of the day is served
    gap: float | None = None
    proof: str = ""


class StudiedDay(NamedTuple):
    title: str
    present: Trial
    other: Trial

    @property
    def fits(self) -> bool:
        return not (self.present.misfit or self.other.misfit)


def study_day(day: Day, present: Instance, other: Instance, seconds: float, registry: Registry) -> StudiedDay:
    """The fleets are those of two instances. Both plan the whole day afresh, so that neither gains by a breakdown or a
    lock, and the second starts from the first's plan, so that an added vehicle never makes it worse."""
    first, routes = _trial(day, present, day.result.own_routes, seconds, registry)
    return StudiedDay(day.title, first, _trial(day, other, routes, seconds, registry)[0])


def _trial(
    day: Day, fleet: Instance, start: Sequence[OwnRoute], seconds: float, registry: Registry
) -> tuple[Trial, Sequence[OwnRoute]]:
    settings = day.result.settings.replace(
        keep=(), now=None, off_the_road=(), balance=None, usual_price=0, strict=False, allow_unserved=True
    )
    try:
        instance = _with_fleet(day.instance, fleet)
        names = {kind.name for kind in instance.vehicle_types if kind.count != 0}
        known = [OwnRoute(stops=own.stops, vehicle_type=own.vehicle_type) for own in start if own.vehicle_type in names]
        result = solve(instance, settings.replace(time_limit=seconds), start_from=known, registry=registry)
    except (InputError, ValidationError) as error:
        return Trial(
            None, str(InputError.from_validation(error) if isinstance(error, ValidationError) else error)
        ), start
    gap = 0.0 if result.status == "optimal" else result.gap if result.lower_bound else None
    return Trial(result.totals, _misfit(instance, result), gap, short_proof(result)), result.own_routes or start


def _with_fleet(day: Instance, fleet: Instance) -> Instance:
    def on_this_clock(kind: VehicleType) -> VehicleType:
        times = {field: time for field in CLOCK_TIMES if (time := getattr(kind, field)) is not None}
        return kind.replace(**{field: time + fleet.day_start - day.day_start for field, time in times.items()})

    ids = {place.id for place in day.places}
    homes = [depot for depot in fleet.depots if depot.is_home and depot.id not in ids]
    kinds = list(map(on_this_clock, fleet.vehicle_types))
    return day.replace(depots=[*day.depots, *homes], vehicle_types=kinds, max_vehicles=fleet.max_vehicles)


def _misfit(instance: Instance, result: Result) -> str:
    if result.totals is None:
        return " ".join([result.verdict, *result.reasons[:1]])
    needed = {stop.id for stop in instance.stops if stop.penalty is None}
    if not (missed := sum(left.stop in needed for left in result.unserved)):
        return ""
    return f"{counted(missed, 'stop')} not served" + ("" if result.status == "optimal" else " in the time given")


class Study(NamedTuple):
    """Only the days that both fleets serve in full count towards its means."""

    days: Sequence[StudiedDay]
    days_a_year: int
    price: float  # that the change of fleet costs, once
    currency: str

    def means(self, field: str) -> tuple[float, float] | None:
        """For a day: with the present fleet, and with the other."""
        pairs = [[getattr(trial.totals, field) for trial in day[1:]] for day in self.days if day.fits]
        if not pairs or any(None in pair for pair in pairs):
            return None
        return statistics.fmean(pair[0] for pair in pairs), statistics.fmean(pair[1] for pair in pairs)

    def figures(self) -> list[list[str]]:
        """Rows of a title, the present fleet, the other, and the change."""
        rows = []
        for field, unit in (("emissions_kg", "kg CO2e"), ("cost", self.currency or "Cost")):
            for period, count, digits in (("day", 1, 2), ("year", self.days_a_year, 0)):
                if means := self.means(field):
                    present, other = (count * mean for mean in means)
                    numbers = f"{present:,.{digits}f}", f"{other:,.{digits}f}", f"{other - present:+z,.{digits}f}"
                    rows.append([f"{unit} a {period}", *numbers])
        return rows

    def findings(self) -> list[str]:
        misfits = [day.title for day in self.days if not day.fits]
        if len(misfits) == len(self.days):
            return ["No day fits both fleets, so there is nothing to compare."]
        counted_days = f"The means are of {counted(len(self.days) - len(misfits), 'day')}."
        fit = f"These days do not fit, and are left out: {', '.join(misfits)}." if misfits else "Every day fits."
        return [self._payback(), f"{counted_days} {fit}", self._proof()]

    def _payback(self) -> str:
        if (costs := self.means("cost")) is None:
            return "For money and a payback, give the vehicles their costs."
        saved = self.days_a_year * (costs[0] - costs[1])
        if round(saved, 2) <= 0:
            return f"It never pays back: it costs {money(-saved, self.currency)} more to run each year."
        if not self.price:
            return f"It saves {money(saved, self.currency)} a year. For a payback, give the price of the change."
        return f"The price of {money(self.price, self.currency)} is paid back in {self.price / saved:,.1f} years."

    def _proof(self) -> str:
        gaps = [trial.gap for day in self.days if day.fits for trial in (day.present, day.other)]
        if None in gaps:
            return "Some plans are not proved to be near the best possible. More time for each may change the outcome."
        if not (widest := max(gap or 0.0 for gap in gaps)):
            return "Every plan is proved to be the best for its objective."
        return (
            f"Every plan is at most {math.ceil(1000 * widest) / 10:g}% above the best possible for its objective. "
            "A change smaller than that may come from the search, and not from the fleet."
        )
