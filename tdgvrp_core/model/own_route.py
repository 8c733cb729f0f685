"""A route that is given, not sought."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveInt

from tdgvrp_core.model.record import Record, if_given


class OwnRoute(Record):
    """A route that a planner made: to be scored by `evaluate`, or for `solve` to keep or to start from."""

    stops: Annotated[tuple[str, ...], Field(min_length=1)]  # ids; the depot's only where the vehicle reloads
    vehicle_type: str | None = None  # needed if there are several
    departures: tuple[float | None, ...] = ()  # as far as they are known, the depot's first
    breaks: tuple[float, ...] = if_given(())  # their starts, which count only where all departures are given
    arrivals: tuple[float | None, ...] = if_given(())  # at its stops, if it has been driven. No solve uses them
    number: PositiveInt | None = if_given(None)  # as in "Route 3"; by default its place among the routes
    driver: str = if_given("")
    locked: bool = if_given(False)  # in `Settings.keep`: its order stays too, and it gets no other stop
    # What is known of it, for planning from `Settings.now`.
    done: tuple[str, ...] = if_given(())  # stops. The vehicle has made all its calls up to the last of them
    failed: tuple[str, ...] = if_given(())  # stops that were visited in vain, so their goods stay aboard
    delay_min: NonNegativeFloat = if_given(0.0)  # by which it is behind its times
    stranded: tuple[str, ...] | None = if_given(None)  # as in `PlannedRoute`
