"""From addresses to coordinates, and what is left in doubt."""

from collections.abc import Sequence

from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.geocoder import Geocoder
from tdgvrp_core.model.address import AddressMatch
from tdgvrp_core.model.choice import PluginChoice
from tdgvrp_core.model.errors import InputError, PluginError
from tdgvrp_core.model.instance import Depot, Instance, Stop
from tdgvrp_core.model.note import Note
from tdgvrp_core.registry import Registry

LISTED = 20
LEVELS = {"house": "", "place": "", "street": "the street ", "area": "the middle of "}


def locate(
    instance: Instance,
    geocoder: PluginChoice | str,
    *,
    control: Control | None = None,
    registry: Registry | None = None,
) -> Instance:
    """Give coordinates and a `match` to each place that has only an address. One that is not found stays as it is."""
    addresses = list(dict.fromkeys(place.address for place in instance.places if place.is_unfound))
    plugin = (registry or Registry()).create(Geocoder, geocoder)
    matches = dict(zip(addresses, checked_matches(plugin, addresses, control or Control()), strict=True))

    def located(place: Depot | Stop) -> Depot | Stop:
        match = matches[place.address] if place.is_unfound else None
        return place if match is None else place.replace(x=match.x, y=match.y, match=match)

    return instance.replace(depots=list(map(located, instance.depots)), stops=list(map(located, instance.stops)))


def checked_matches(plugin: Geocoder, addresses: Sequence[str], control: Control) -> list[AddressMatch | None]:
    with blaming(plugin):
        matches = list(plugin.locate(addresses, control)) if addresses else []
    if len(matches) != len(addresses) or not all(isinstance(match, AddressMatch | None) for match in matches):
        raise PluginError(plugin.name, "did not give one AddressMatch or None for each address")
    return matches


def refuse_unfound(instance: Instance) -> None:
    if lost := [f"{place.id} ('{place.address[:80]}')" for place in instance.places if place.is_unfound]:
        advice = "Look them up with a geocoder, correct them, or give their latitude and longitude"
        raise InputError(f"these addresses have not been found: {_listed(lost)}. {advice}")


def doubt_warnings(instance: Instance) -> list[Note]:
    doubts = {
        place.id: f"{place.id} ('{place.address[:80]}' is taken for {LEVELS[doubt.level]}{doubt.found[:80]})"
        for place in instance.places
        if (doubt := place.doubt)
    }
    if not doubts:
        return []
    count = "1 address is" if len(doubts) == 1 else f"{len(doubts)} addresses are"
    cause = f"{count} in doubt. Check, or give coordinates: {'; '.join(doubts.values())}."
    return [Note.warning("doubtful-address", cause, subject="stops", names=doubts)]


def _listed(texts: Sequence[str]) -> str:
    return "; ".join(texts[:LISTED]) + (f" and {len(texts) - LISTED} more" if len(texts) > LISTED else "")
