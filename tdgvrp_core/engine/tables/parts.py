"""The networks of a part of a day, cut from those of the whole, so that paths are found only once."""

from functools import cache

from tdgvrp_core.engine.tables.network import Networks
from tdgvrp_core.engine.tables.splicing import spliced
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.travel import Network, PathRequest
from tdgvrp_core.model.instance import Instance


class NetworksOfPart:
    """It stands in for `Networks`. Each of the part's places has the id of one in the whole."""

    def __init__(self, whole: Networks, part: Instance, control: Control) -> None:
        numbers = {place.id: number for number, place in enumerate(whole.instance.places)}
        places = [numbers[place.id] for place in part.places]
        self._whole, self._control = whole, control
        self._cut = cache(lambda network: spliced(network, network, (), places))

    @property
    def chooses_paths(self) -> bool:
        return self._whole.chooses_paths

    def for_type(self, request: PathRequest) -> Network:
        return self._cut(self._whole.for_type(request, self._control))
