"""Which plugins a project names."""

from collections.abc import Iterator

from tdgvrp_core import Instance, Plugin, PluginChoice, Registry, Settings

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


def title_of(plugin: type[Plugin]) -> str:
    return plugin.title if isinstance(plugin.title, str) and plugin.title else plugin.name


def titled(registry: Registry, kind: str, name: str) -> str:
    """The name itself, if no such plugin is installed."""
    return next((title_of(entry.plugin) for entry in registry.entries(kind) if entry.plugin.name == name), name)


def needs_a_map(settings: Settings) -> bool:
    choice = settings.travel_model
    return choice is not None and choice.name == "roads" and not choice.options.get("file")
