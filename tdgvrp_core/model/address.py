"""What a geocoder takes an address for."""

from typing import Annotated, Literal

from pydantic import Field

from tdgvrp_core.model.record import Record, if_given

SURE = 0.9


class AddressMatch(Record):
    """A match that is not sure is used only with a warning. One with no confidence at all is only a stand-in."""

    x: Annotated[float, Field(ge=-180, le=180)]  # the longitude
    y: Annotated[float, Field(ge=-90, le=90)]
    found: str  # in words
    level: Literal["house", "place", "street", "area"]
    confidence: Annotated[float, Field(ge=0, le=1)]  # that it is within about 100 m: a ranking, not a measured chance
    alternatives: tuple["AddressMatch", ...] = if_given(())  # for a match in doubt: what else it may be, the best first

    @property
    def is_sure(self) -> bool:
        """Whether the confidence is at least 0.9."""
        return self.confidence >= SURE
