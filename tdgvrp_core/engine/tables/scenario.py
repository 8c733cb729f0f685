"""An instance under its travel model, its emission models and its objective."""

from typing import Any

from tdgvrp_core.engine.tables.network import checked_network, mean_speeds
from tdgvrp_core.engine.tables.rates import Rates
from tdgvrp_core.engine.tables.tabulation import build_problem
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance


class Scenario:
    """What solving and evaluating share. `fields` are those of a `Result` that no plan affects."""

    def __init__(self, instance: Instance, toolkit: Toolkit, control: Control) -> None:
        self.rates = [Rates(*pair) for pair in zip(toolkit.emission_models, instance.vehicle_types, strict=False)]
        bases = [rates.basis for rates in self.rates]
        if len({basis.scope for basis in bases} - {None}) > 1:
            scopes = ", ".join(f"{basis.vehicle_type} is {basis.scope}" for basis in bases)
            raise InputError(
                f"the vehicle types count emissions in different scopes ({scopes}), so they have no total; "
                "give their models the same scope"
            )
        self.network = network = checked_network(toolkit.travel_model, instance, control)
        self.problem, self.reaches = build_problem(instance, toolkit.settings, network, self.rates, control)
        remarks = dict.fromkeys(note for rates in self.rates for note in rates.notes)
        snaps = [] if network.snap_distances is None else network.snap_distances.tolist()
        self.fields: dict[str, Any] = {
            "emission_bases": bases,
            "traffic": mean_speeds(network),
            "snap_distances": {place.id: snap for place, snap in zip(instance.places, snaps, strict=False)},
            "attribution": network.attribution,
            "notes": [*instance.notes, *toolkit.notes, *network.notes, *remarks],
        }
