"""Which plugins a project names."""

from collections.abc import Iterator

from tdgvrp_core import Instance, PluginChoice, Registry, Settings

# The field of the settings that holds each kind.
FIELDS = {
    "travel-model": "travel_model",
    "emission-model": "emission_model",
    "pricer": "pricer",
    "branching": "branching",
    "lp": "lp",
    "cuts": "cuts",
    "heuristic": "heuristics",
    "bound": "bounds",
}


def choices_in(instance: Instance, settings: Settings) -> Iterator[tuple[str, PluginChoice]]:
    """Each named plugin, after its kind."""
    for kind, field in FIELDS.items():
        chosen = getattr(settings, field)
        for choice in [chosen] if isinstance(chosen, PluginChoice) else chosen or ():
            yield kind, choice
    yield from (("emission-model", kind.emission_model) for kind in instance.vehicle_types if kind.emission_model)


def missing_plugins(instance: Instance, settings: Settings, registry: Registry) -> list[str]:
    installed = {(entry.plugin.kind, entry.plugin.name) for entry in registry.entries()}
    named = dict.fromkeys((kind, choice.name) for kind, choice in choices_in(instance, settings))
    return [f"{kind} '{name}'" for kind, name in named if (kind, name) not in installed]
