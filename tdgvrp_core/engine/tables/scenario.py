"""An instance under its travel model, its emission models and its objective."""

from typing import Any

from tdgvrp_core.engine.locate import doubt_warnings, refuse_unfound
from tdgvrp_core.engine.tables.huge import without_huge_arcs
from tdgvrp_core.engine.tables.network import mean_speeds, networks_by_type
from tdgvrp_core.engine.tables.rates import Rates
from tdgvrp_core.engine.tables.tabulation import build_problem
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.result import EmissionBasis
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.model.wording import PAPER_PRESET, refuse_warnings

LARGEST_VAN_KG = 3500


class Scenario:
    """What solving and evaluating share. `fields` are those of a `Result` that no plan affects."""

    def __init__(self, instance: Instance, toolkit: Toolkit, control: Control) -> None:
        refuse_unfound(instance)
        self.rates = [Rates(*pair) for pair in zip(toolkit.emission_models, instance.vehicle_types, strict=False)]
        bases = [rates.basis for rates in self.rates]
        if len({basis.scope for basis in bases} - {None}) > 1:
            scopes = ", ".join(f"{basis.vehicle_type} is {basis.scope}" for basis in bases)
            raise InputError(
                f"the vehicle types count emissions in different scopes ({scopes}), so they have no total; "
                "give their models the same scope"
            )
        self.networks = networks_by_type(toolkit.travel_model, instance, control)
        usable = {network: without_huge_arcs(network, len(instance.places)) for network in dict.fromkeys(self.networks)}
        open_ways = [usable[network][0] for network in self.networks]
        self.problem, self.reaches = build_problem(instance, toolkit.settings, open_ways, self.rates, control)
        travel_notes = dict.fromkeys(note for network, (_, more) in usable.items() for note in (*network.notes, *more))
        remarks = dict.fromkeys(note for rates in self.rates for note in rates.notes)
        notes = [*instance.notes, *doubt_warnings(instance), *toolkit.notes, *travel_notes, *remarks]
        notes += _too_large_a_truck(instance, toolkit.settings) + _without_a_range(instance, bases)
        notes += _overridden_models(instance, toolkit.settings)
        if toolkit.settings.strict:
            refuse_warnings(notes)
        network = self.networks[0]
        snaps = [] if network.snap_distances is None else network.snap_distances.tolist()
        self.fields: dict[str, Any] = {
            "emission_bases": bases,
            "traffic": mean_speeds(network),
            "snap_distances": {place.id: snap for place, snap in zip(instance.places, snaps, strict=False)},
            "attribution": network.attribution,
            "notes": notes,
        }


def _too_large_a_truck(instance: Instance, settings: Settings) -> list[str]:
    """The paper's own benchmark has that truck by design."""
    if instance.units == "none" or settings.emission_model or any(n.startswith(PAPER_PRESET) for n in instance.notes):
        return []
    small = [kind for kind in instance.vehicle_types if not kind.emission_model and kind.capacity <= LARGEST_VAN_KG]
    if not small:
        return []
    which = "" if len(instance.vehicle_types) == 1 else f" ({', '.join(kind.name for kind in small[:10])})"
    return [
        f"Warning: a capacity of {max(kind.capacity for kind in small):,g} kg{which} is scored as a heavy diesel "
        "truck, the default, which emits several times what a van does. For a van, choose the emission model copert."
    ]


def _overridden_models(instance: Instance, settings: Settings) -> list[str]:
    chosen = settings.emission_model
    names = [kind.name for kind in instance.vehicle_types if chosen and kind.emission_model not in (None, chosen)]
    return (
        [f"The emission model {chosen} takes the place of the fleet's own for {', '.join(names[:10])}."]
        if names
        else []
    )


def _without_a_range(instance: Instance, bases: list[EmissionBasis]) -> list[str]:
    pairs = zip(instance.vehicle_types, bases, strict=False)
    names = [kind.name for kind, basis in pairs if "electric" in basis.vehicle.lower() and kind.max_km is None]
    if not names:
        return []
    return [
        f"Warning: an electric vehicle has no range ({', '.join(names[:10])}), so its route may be longer than its "
        "battery lasts. Give it a max_km."
    ]
