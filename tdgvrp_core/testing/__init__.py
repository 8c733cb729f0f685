"""The contract tests that every plugin should pass. The names in `__all__` are public."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.model.errors import ContractError, PluginError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.testing import bounds, formats, lp, models, pricer, tree
from tdgvrp_core.testing.subject import Subject

__all__ = ["ContractError", "check_plugin"]

_CHECKS = {
    "travel-model": models.check_travel_model,
    "emission-model": models.check_emission_model,
    "pricer": pricer.check_pricer,
    "branching": tree.check_branching,
    "lp": lp.check_lp,
    "cuts": tree.check_cuts,
    "heuristic": tree.check_heuristic,
    "bound": bounds.check_bounder,
    "reader": formats.check_reader,
    "route-reader": formats.check_route_reader,
    "writer": formats.check_writer,
    "geocoder": models.check_geocoder,
}


def check_plugin(
    plugin: type[Plugin],
    *,
    options: Mapping[str, Any] | None = None,
    instances: Sequence[Instance] = (),
    files: Sequence[str | Path] = (),
) -> None:
    """Raise `ContractError` if the plugin breaks the contract of its kind. It need not be installed.

    A plugin of the search, or a writer, is also tried on days with the rules in its `day_rules`.

    `instances` replace the kit's own, for a plugin that needs particular ones. They are solved by brute force, so they
    may have at most seven stops. Readers need sample `files`, and a route reader one instance for each file.
    A geocoder is asked for their addresses, beside some awkward ones.
    """
    subject = Subject(plugin, dict(options or {}), instances, [Path(file) for file in files])
    try:
        _CHECKS[plugin.kind](subject)
    except PluginError as error:
        raise ContractError(str(error).replace(subject.choice.name, plugin.name)) from error
