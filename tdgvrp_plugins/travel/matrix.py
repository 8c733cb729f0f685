"""The user's own distances and travel times."""

from pathlib import Path

import numpy as np
from pydantic import Field

from tdgvrp_core import Control, InputError, Instance, Network, PluginOptions, TravelModel
from tdgvrp_plugins.formats.tables.matrices import read_matrices

LEAST_KM, LEAST_HOURS = 1e-6, 1e-6  # stand in for a zero beside a value that is not


class Matrix(TravelModel):
    """Each arc's time in a period becomes its speed in that period.

    A leg inside one period takes exactly the given time. One that runs into the next changes speed on the way, so
    leaving later never arrives earlier, as it could if each leg simply took the time of the period it starts in.
    """

    name = "matrix"
    summary = "Your own distances, and a travel-time matrix for each period"
    own_speeds = True

    class Options(PluginOptions):
        file: Path = Field(description="A CSV or XLSX file with km, and minutes for each period")

    options: Options

    def network(self, instance: Instance, control: Control) -> Network:
        if instance.units == "none":
            raise InputError("the travel model 'matrix' works in km and clock times, and this instance has no units")
        matrices = read_matrices(self.options.file, [place.id for place in instance.places], control)
        km, hours = matrices.km.ravel(), matrices.hours.reshape(len(matrices.starts), -1).T
        closed = np.isinf(km)
        driven = ~closed & ((km > 0) | hours.any(axis=1))
        lengths = np.where(driven, np.maximum(km, LEAST_KM), km)
        speeds = lengths[driven, None] / np.maximum(hours[driven], LEAST_HOURS)
        return Network(
            period_starts=matrices.starts - instance.day_start,
            speeds=speeds if len(speeds) else np.full((1, len(matrices.starts)), 50.0),
            first_section=np.arange(len(km) + 1),
            lengths=lengths,
            profiles=np.maximum(np.cumsum(driven) - 1, 0),
            notes=(f"Distances and travel times are from {self.options.file.name}.", *matrices.notes),
        )
