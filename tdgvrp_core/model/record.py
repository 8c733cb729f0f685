"""The base of all plain data."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


class Record(BaseModel):
    """Immutable, validated data that refuses unknown fields, NaN and infinity."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, validated afresh."""
        return type(self)(**{**dict(self), **changes})


def if_given(default: Any) -> Any:
    """A field that is written out only where it differs from its default, so that a day shows only its own rules."""
    return Field(default, exclude_if=lambda value: value == default)


def _migrated(version: Any) -> Any:
    """Version 2 only added fields, whose defaults mean what version 1 did."""
    if isinstance(version, int) and version > 2:
        raise ValueError(f"its format_version is {version}, and this release reads up to 2: update tdgvrp")
    return 2 if version == 1 else version


FormatVersion = Annotated[Literal[2], BeforeValidator(_migrated)]  # of results and of an experiment's cases
