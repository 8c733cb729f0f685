"""What a file may hold. A key that tdgvrp does not model is refused by name, never skipped."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    model_validator,
)

from tdgvrp_core import InputError
from tdgvrp_plugins.formats.foreign import SHIPMENTS

Pair = tuple[float, float]
Location = Annotated[Pair, BeforeValidator(lambda given: given[:2] if isinstance(given, list) else given)]  # no height
Amounts = list[NonNegativeFloat]
Rows = list[list[NonNegativeFloat]]
BY_TYPE = "a stop takes the same time with every vehicle"


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
    # Why each of VROOM's other keys is refused, unless it is empty.
    unmodelled: ClassVar[dict[str, str]] = {}

    @model_validator(mode="before")
    @classmethod
    def _refuse(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        for key, reason in cls.unmodelled.items():
            if given.get(key):
                whose = f" of {cls.__name__.lower()} {given['id']}" if "id" in given else ""
                raise ValueError(f"'{key}'{whose} is not supported: {reason}")
        return {key: value for key, value in given.items() if key not in cls.unmodelled and value is not None}


class Job(_Part):
    unmodelled: ClassVar = {"setup_per_type": BY_TYPE, "service_per_type": BY_TYPE}

    id: int
    description: str = ""
    location: Location | None = None
    location_index: NonNegativeInt | None = None
    setup: NonNegativeFloat = 0
    service: NonNegativeFloat = 0
    amount: Amounts = []  # the old name of `delivery`, which counts only with neither that nor `pickup`
    delivery: Amounts = []
    pickup: Amounts = []
    skills: list[int] = []
    priority: NonNegativeInt = 0
    time_windows: list[Pair] = []


class Break(_Part):
    unmodelled: ClassVar = {"max_load": "a break may be taken with any load"}

    id: int = 0
    description: str = ""
    time_windows: list[Pair] = []
    service: NonNegativeFloat = 0


class Costs(_Part):
    unmodelled: ClassVar = {"per_task_hour": "tdgvrp has one rate for all the hours of a shift"}

    fixed: NonNegativeFloat = 0
    per_hour: NonNegativeFloat = 3600
    per_km: NonNegativeFloat = 0


class Vehicle(_Part):
    unmodelled: ClassVar = {"steps": "give your own routes to tdgvrp evaluate"}

    id: int
    description: str = ""
    profile: str = "car"
    type: str = ""
    start: Location | None = None
    start_index: NonNegativeInt | None = None
    end: Location | None = None
    end_index: NonNegativeInt | None = None
    capacity: Amounts = []
    costs: Costs | None = None
    skills: list[int] = []
    time_window: Pair | None = None
    breaks: list[Break] = []
    speed_factor: PositiveFloat = 1
    max_tasks: NonNegativeInt | None = None
    max_travel_time: PositiveFloat | None = None
    max_distance: PositiveFloat | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        lacks = {
            "has no start, and tdgvrp starts every route at a depot": self.start is None and self.start_index is None,
            "has a 'speed_factor', and tdgvrp drives all vehicles at the traffic's speed": self.speed_factor != 1,
            "has several 'breaks', and tdgvrp plans one": len(self.breaks) > 1,
            "needs exactly one of 'time_windows' for its break": any(len(b.time_windows) != 1 for b in self.breaks),
        }
        for lack, applies in lacks.items():
            if applies:
                raise ValueError(f"vehicle {self.id} {lack}")
        return self


class Matrices(_Part):
    unmodelled: ClassVar = {"costs": "tdgvrp takes costs from distances and times"}

    durations: Rows
    distances: Rows | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (
            len({size for rows in (self.durations, self.distances) if rows for size in (len(rows), *map(len, rows))})
            != 1
        ):
            raise ValueError("the matrices must be square, and of one size")
        return self


class Request(_Part):
    unmodelled: ClassVar = {"shipments": SHIPMENTS}

    vehicles: Annotated[list[Vehicle], Field(min_length=1)]
    jobs: list[Job] = []
    matrices: dict[str, Matrices] = {}
    matrix: Rows | None = None  # the old form of the durations
    options: dict[str, Any] = {}  # of VROOM's server, for its answer

    def own_matrices(self) -> Matrices | None:
        profiles = sorted({vehicle.profile for vehicle in self.vehicles})
        if len(profiles) > 1:
            raise InputError(f"the vehicles have several profiles ({', '.join(profiles)}), and tdgvrp has one network")
        if self.matrices and profiles[0] not in self.matrices:
            raise InputError(f"'matrices' has none for the vehicles' profile, {profiles[0]}")
        return self.matrices.get(profiles[0]) or (Matrices(durations=self.matrix) if self.matrix else None)
