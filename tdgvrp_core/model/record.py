"""The base of all plain data."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field


class Record(BaseModel):
    """Immutable, validated data that refuses unknown fields, NaN and infinity."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, validated afresh."""
        return type(self)(**{**dict(self), **changes})


def if_given(default: Any) -> Any:
    """A field that is written out only where it differs from its default, so that a day shows only its own rules."""
    return Field(default, exclude_if=lambda value: value == default)
