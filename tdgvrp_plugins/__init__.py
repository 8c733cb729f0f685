"""The built-in plugins. They are internal: choose them by name, through the registry."""

from tdgvrp_core import Plugin, hookimpl
from tdgvrp_plugins.emissions.trl import Trl
from tdgvrp_plugins.travel.stepwise import Stepwise

__all__: list[str] = []


@hookimpl
def tdgvrp_plugins() -> list[type[Plugin]]:
    """Register them as any other package would."""
    return [
        Stepwise,
        Trl,
    ]
