"""The usual vehicles in plain words, each with its emission model."""

from typing import NamedTuple

from tdgvrp_core import PluginChoice


class Kind(NamedTuple):
    name: str  # for a vehicle type
    model: PluginChoice
    capacity_kg: int  # this and the range are only proposals
    range_km: int = 0


KINDS = {
    "Diesel van": Kind("van", PluginChoice.parse("copert"), 1200),
    "Electric van": Kind("electric van", PluginChoice.parse("copert:vehicle=electric-van"), 900, 200),
    "Truck, 7.5 to 12 t": Kind("truck", PluginChoice.parse("copert:vehicle=rigid-7.5-12t"), 5000),
    "Articulated truck": Kind("articulated truck", PluginChoice.parse("copert:vehicle=articulated-34-40t"), 24000),
}
WITHOUT_A_MODEL = "Heavy diesel truck"


def kind_title(model: PluginChoice) -> str:
    plain = PluginChoice(name=model.name) if model.options == {"vehicle": "diesel-van"} else model
    return next((title for title, kind in KINDS.items() if kind.model == plain), str(model))
