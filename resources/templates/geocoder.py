import re
from collections.abc import Sequence

from tdgvrp_core import AddressMatch, Control, Geocoder, Plugin, hookimpl

# Longitude and latitude. Yours might come from a customer database.
KNOWN = {"north gate": (5.061, 52.102), "south gate": (5.058, 52.081)}


class MyPlugin(Geocoder):
    name = "my-plugin"
    summary = "Our own list of places"

    def locate(self, addresses: Sequence[str], control: Control) -> list[AddressMatch | None]:
        return [self._match(" ".join(re.findall(r"\w+", address.casefold()))) for address in addresses]

    def _match(self, address: str) -> AddressMatch | None:
        for name, (x, y) in KNOWN.items():
            if name in address:
                return AddressMatch(x=x, y=y, found=name, level="place", confidence=0.95 if name == address else 0.6)
        return None


@hookimpl
def tdgvrp_plugins() -> list[type[Plugin]]:
    return [MyPlugin]
