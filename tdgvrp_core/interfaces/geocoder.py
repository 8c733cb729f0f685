"""Geocoders."""

from abc import abstractmethod
from collections.abc import Sequence

from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.model.address import AddressMatch


class Geocoder(Plugin):
    """Says where addresses are."""

    kind = "geocoder"

    @abstractmethod
    def locate(self, addresses: Sequence[str], control: Control) -> Sequence[AddressMatch | None]:
        """One answer for each address, in order; None for one that is not found. They are free text, as typed."""
