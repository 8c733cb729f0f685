"""The two ways of reading a benchmark file that has no traffic of its own."""

from typing import Literal

from pydantic import Field

from tdgvrp_core import Depot, InputError, Instance, Note, Objective, PluginOptions, SpeedProfile, Stop, VehicleType

DAY_HOURS = 12.0
SERVICE_HOURS = 0.5


class PresetOptions(PluginOptions):
    preset: Literal["paper", "classic"] = Field(
        "paper", description="paper: a 07:00-19:00 day with rush hours, in km; classic: the file's own VRPTW"
    )
    rounding: Literal["none", "down-to-tenth", "nearest-whole", "nearest-thousandth"] | None = Field(
        None, description="Of distances; by default none under paper, and down-to-tenth under classic"
    )


def with_preset(
    options: PresetOptions,
    name: str,
    depots: list[Depot],
    stops: list[Stop],
    capacity: float,
    vehicles: int | None,
    distances: list[list[float]] | None = None,
) -> Instance:
    """An instance from depots and stops in the file's own units. Only the classic preset takes several depots."""
    classic, depot = options.preset == "classic", depots[0]
    rounding = "none" if distances else options.rounding or ("down-to-tenth" if classic else "none")
    lengths = (
        "as listed" if distances else {"none": "not rounded"}.get(rounding, f"rounded {rounding.replace('-', ' ')}")
    )
    as_filed = Instance(
        name=name,
        units="none",
        coordinates="none" if depot.x is None else "planar",
        depots=tuple(depots),
        stops=tuple(stops),
        vehicle_types=(VehicleType(capacity=capacity),),
        max_vehicles=vehicles,
        speed_profiles=(SpeedProfile(starts=(0,), speeds=(1,)),),
        distances=None if distances is None else tuple(map(tuple, distances)),
        rounding=rounding,
        objective=Objective(distance=1),
        notes=(
            Note("classic-preset", f"Classic preset: the file's own times and fleet, unit speed, distances {lengths}."),
        ),
    )
    if classic:
        return as_filed
    if depot.latest <= 0:
        raise InputError("the depot's due date must be above zero, since the paper preset scales the day by it")

    def scaled(time: float | None) -> float | None:
        return None if time is None else time * DAY_HOURS / depot.latest

    return as_filed.replace(
        units="metric",
        depots=[depot.replace(earliest=scaled(depot.earliest), latest=DAY_HOURS)],
        stops=[s.replace(earliest=scaled(s.earliest), latest=scaled(s.latest), service=SERVICE_HOURS) for s in stops],
        max_vehicles=None,
        speed_profiles=[SpeedProfile.rush_hours()],
        objective=None,
        notes=[
            Note(
                "paper-preset",
                "Paper preset: windows were converted to a day from 07:00 to 19:00, and service times to one value "
                f"({SERVICE_HOURS} h unless set). Distances are km, {lengths}. The file's fleet size is not applied.",
            )
        ],
    )
