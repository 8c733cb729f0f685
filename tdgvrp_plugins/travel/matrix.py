"""The user's own distances and travel times."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import Field, NonNegativeInt

from tdgvrp_core import Control, InputError, Instance, Network, Note, PluginOptions, TravelModel
from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.formats.tables.matrices import ASSUMED_KMH, read_matrices
from tdgvrp_plugins.formats.tables.matrices.measures import Holds, Matrices
from tdgvrp_plugins.travel.plausibility import doubts
from tdgvrp_plugins.travel.stepwise import straight_lines
from tdgvrp_plugins.travel.straight import DETOUR_FACTOR

LEAST_KM, LEAST_HOURS = 1e-6, 1e-6  # stand in for a zero beside a value that is not


class Matrix(TravelModel):
    """Each arc's time in a period becomes its speed in that period.

    A leg inside one period takes exactly the given time. One that runs into the next changes speed on the way, so
    leaving later never arrives earlier, as it could if each leg simply took the time of the period it starts in.
    """

    name = "matrix"
    title = "Your own distances"
    summary = "Your own distances, and a travel-time matrix for each period"
    own_speeds = True

    class Options(PluginOptions):
        file: Path = Field(description="A table with km, or minutes for each period, or both; or OSRM's table JSON")
        holds: Holds | None = Field(None, description="For a matrix that does not say")
        order: list[str] | None = Field(None, description="For a matrix without ids: the id of each of its rows")
        rows: dict[str, NonNegativeInt] | None = Field(
            None, description="Or the row of each id, from 0; ids may share one"
        )

    options: Options

    def network(self, instance: Instance, control: Control) -> Network:
        if instance.units == "none":
            raise InputError("the travel model 'matrix' works in km and clock times, and this instance has no units")
        matrices, file = self._matrices(instance, control), self.options.file
        straight = None if instance.coordinates == "none" else straight_lines(instance)
        notes = [*matrices.notes, *doubts(matrices, straight, file)]
        if matrices.km is not None and not len(matrices.starts):
            network = Network.direct(matrices.km, instance.speed_profiles, instance.arc_profiles)
            lead = Note("source", f"Distances are from {file.name}, driven at the speed profile.", subject="roads")
            return replace(network, notes=(lead, *notes))
        km, lead = matrices.km, Note("source", f"Distances and travel times are from {file.name}.", subject="roads")
        if km is None:
            quickest = matrices.hours.min(axis=0)
            km = ASSUMED_KMH * quickest if straight is None else DETOUR_FACTOR * straight
            km = np.where(np.isinf(quickest), np.inf, km)
            how = (
                f"its times at {ASSUMED_KMH:g} km/h" if straight is None else f"straight lines times {DETOUR_FACTOR:g}"
            )
            cause = f"{file.name} has no distances, so they are {how}, and the emissions rest on that."
            lead = Note.warning("no-distances", cause, subject="roads")
        return replace(_timed(km, matrices, instance), notes=(lead, *notes))

    def uses_profile(self, instance: Instance) -> bool:
        return not len(self._matrices(instance, Control()).starts)

    def _matrices(self, instance: Instance, control: Control) -> Matrices:
        ids, options = [place.id for place in instance.places], self.options
        return read_matrices(options.file, ids, options.rows or options.order or ids, options.holds, control)


def _timed(distances: Floats, matrices: Matrices, instance: Instance) -> Network:
    starts, closes = matrices.starts, instance.day_start + max(depot.latest for depot in instance.depots)
    periods = np.arange(len(starts))
    if len(starts) > 1 and starts[-1] < 24 < closes <= 48:  # the first hours come again after midnight
        periods = np.concatenate([periods, periods[starts + 24 < closes]])
        starts = np.concatenate([starts, starts[starts + 24 < closes] + 24])
    km, hours = distances.ravel(), matrices.hours.reshape(len(matrices.starts), -1).T
    driven = np.isfinite(km) & ((km > 0) | hours.any(axis=1))
    lengths = np.where(driven, np.maximum(km, LEAST_KM), km)
    speeds = lengths[driven, None] / np.maximum(hours[driven][:, periods], LEAST_HOURS)
    return Network(
        period_starts=starts - instance.day_start,
        speeds=speeds if len(speeds) else np.full((1, len(starts)), 50.0),
        first_section=np.arange(len(km) + 1),
        lengths=lengths,
        profiles=np.maximum(np.cumsum(driven) - 1, 0),
    )
