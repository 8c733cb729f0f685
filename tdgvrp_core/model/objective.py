"""What a plan is judged by."""

from typing import Any, Self

from pydantic import NonNegativeFloat, model_validator

from tdgvrp_core.model.record import Record, if_given


class Objective(Record):
    """Weights of the sum to minimise. Wherever one is expected, a name such as "distance" sets that weight to 1."""

    emissions: NonNegativeFloat = 0.0
    distance: NonNegativeFloat = 0.0
    duration: NonNegativeFloat = 0.0
    vehicles: NonNegativeFloat = 0.0
    cost: NonNegativeFloat = if_given(0.0)  # money, at the vehicle types' rates

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        if isinstance(given, str) and given not in cls.model_fields:
            raise ValueError(f"unknown objective '{given}': choose from {', '.join(cls.model_fields)}")
        return {given: 1.0} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not any(weight for _, weight in self):
            raise ValueError("at least one weight of the objective must be above zero")
        return self
