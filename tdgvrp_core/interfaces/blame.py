"""Attributing an exception to the plugin that raised it."""

from collections.abc import Iterator
from contextlib import contextmanager

from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.model.errors import ContractError, InputError, PluginError


@contextmanager
def blaming(plugin: Plugin | type[Plugin]) -> Iterator[None]:
    """Turn whatever the block raises unexpectedly into a `PluginError` that names the plugin."""
    try:
        yield
    except (InputError, PluginError, MemoryError, ContractError):
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(plugin.name, f"raised {type(error).__name__}: {error}") from error
