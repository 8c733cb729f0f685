"""What a result says of the fleet and its emission models."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from tdgvrp_core.engine.tables.rates import Rates
from tdgvrp_core.model.instance import Instance, VehicleType
from tdgvrp_core.model.note import Note, has_code
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.model.wording import listed

LARGEST_VAN_KG = 3500
UsersNames = Callable[[str], Sequence[str]]  # the search adds and pools types: those of the user that one stands for


def fleet_notes(
    instance: Instance, settings: Settings, rates: Sequence[Rates], users_names: UsersNames
) -> Iterator[Note]:
    def names(kinds: Iterable[VehicleType]) -> list[str]:
        return list(dict.fromkeys(name for kind in kinds for name in users_names(kind.name)))

    kinds, chosen = instance.vehicle_types, settings.emission_model
    if small := _scored_as_trucks(instance, settings):
        which = "" if len(names(kinds)) == 1 else f" ({listed(names(small))})"
        cause = (
            f"a capacity of {max(kind.capacity for kind in small):,g} kg{which} is scored as a heavy diesel truck, "
            "the default, which emits several times what a van does."
        )
        remedy = "For a van, choose the emission model copert."
        yield Note.warning("scored-as-truck", cause, subject="fleet", names=names(small), remedy=remedy)
    electric = [kind for kind, own in zip(kinds, rates, strict=False) if own.is_electric]
    if unlimited := names(kind for kind in electric if kind.max_km is None):
        cause = f"an electric vehicle has no range ({listed(unlimited)}), so its route may outlast its battery."
        yield Note.warning("no-range", cause, subject="fleet", names=unlimited, remedy="Give it a max_km.")
    if overridden := names(kind for kind in kinds if chosen and kind.emission_model not in (None, chosen)):
        cause = f"The emission model {chosen} takes the place of the fleet's own for {listed(overridden)}."
        yield Note("model-overridden", cause, subject="fleet", names=overridden)


def _scored_as_trucks(instance: Instance, settings: Settings) -> list[VehicleType]:
    """The vans among them. The paper's own benchmark has that truck by design."""
    if instance.units == "none" or settings.emission_model or has_code(instance.notes, "paper-preset"):
        return []
    return [kind for kind in instance.vehicle_types if not kind.emission_model and kind.capacity <= LARGEST_VAN_KG]
