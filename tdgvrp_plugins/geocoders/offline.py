"""The geocoder that needs no network."""

from collections.abc import Sequence
from pathlib import Path

from pydantic import Field

from tdgvrp_core import AddressMatch, Control, Geocoder, PluginOptions
from tdgvrp_plugins.geocoders.gazetteer import ADDRESSES
from tdgvrp_plugins.osm.cache import made_from


class Offline(Geocoder):
    name = "extract"
    title = "A road map"
    summary = "House numbers, named places and streets from an OpenStreetMap extract"

    class Options(PluginOptions):
        file: Path = Field(description="The extract: .osm.pbf, or .osm, perhaps compressed")

    options: Options

    def locate(self, addresses: Sequence[str], control: Control) -> list[AddressMatch | None]:
        from tdgvrp_plugins.geocoders.index import Index  # its libraries are slow to import
        from tdgvrp_plugins.geocoders.matching import best_match

        index, matches = Index(made_from(self.options.file, ADDRESSES, None, control)), []
        with control.preparing("Finding the addresses") as advance:
            for number, address in enumerate(addresses):
                advance(number / len(addresses))
                matches.append(best_match(index, address))
        return matches
