"""Internal: finding plugins. The public names are those of `tdgvrp_core`."""

import inspect
import os
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from typing import TypeVar, cast

import pluggy
from pydantic import ValidationError

from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.bounds import Bounder
from tdgvrp_core.interfaces.branching import BranchingRule
from tdgvrp_core.interfaces.cuts import CutSeparator
from tdgvrp_core.interfaces.emissions import EmissionModel
from tdgvrp_core.interfaces.formats import Reader, RouteReader, Writer
from tdgvrp_core.interfaces.geocoder import Geocoder
from tdgvrp_core.interfaces.heuristic import Heuristic
from tdgvrp_core.interfaces.lp import LpBackend
from tdgvrp_core.interfaces.plugin import API_VERSION, Plugin, PluginOptions
from tdgvrp_core.interfaces.pricer import Pricer
from tdgvrp_core.interfaces.travel import TravelModel
from tdgvrp_core.model.choice import PluginChoice
from tdgvrp_core.model.errors import InputError, PluginError
from tdgvrp_core.model.rules import FAMILIES, TITLES

KINDS = (
    TravelModel,
    EmissionModel,
    Pricer,
    BranchingRule,
    LpBackend,
    CutSeparator,
    Heuristic,
    Bounder,
    Reader,
    RouteReader,
    Writer,
    Geocoder,
)
SWITCH = "TDGVRP_DISABLE_PLUGINS"  # set it to 1, and no third-party code is imported
Kind = TypeVar("Kind", bound=Plugin)


class _Hooks:
    @pluggy.HookspecMarker("tdgvrp")
    def tdgvrp_plugins(self) -> Iterable[type[Plugin]]:
        """Return the plugin classes that a package offers."""
        raise NotImplementedError


@dataclass(frozen=True)
class PluginEntry:
    """An installed plugin and the distribution it came from."""

    plugin: type[Plugin]
    origin: str


class Registry:
    """The plugins of the `tdgvrp` entry-point group, and any others that are registered by hand."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("tdgvrp")
        self._manager.add_hookspecs(_Hooks)
        self._entries: dict[tuple[str, str], PluginEntry] = {}
        self.failures: list[tuple[str, str]] = []  # (origin, cause) of each plugin that was skipped
        points = [(point.dist.name if point.dist else point.module, point) for point in entry_points(group="tdgvrp")]
        # Ours come first, so that a repeated name cannot displace a built-in plugin.
        for origin, point in sorted(points, key=lambda pair: (pair[0] != "tdgvrp", pair[0], pair[1].name)):
            if origin != "tdgvrp" and os.environ.get(SWITCH, "") not in ("", "0"):
                continue
            try:
                self.register(point.load(), origin)
            except (Exception, SystemExit) as error:
                self.failures.append((origin, f"failed to load: {type(error).__name__}: {error}"))

    def register(self, hooks: object, origin: str = "local") -> None:
        """Add the plugins of a module or object that has a `tdgvrp_plugins` function marked with `@hookimpl`."""
        others = self._manager.get_plugins()
        self._manager.register(hooks)
        offers = self._manager.subset_hook_caller("tdgvrp_plugins", others)()
        if not offers:
            self.failures.append((origin, "offers nothing: it needs a tdgvrp_plugins function marked with @hookimpl"))
        for plugin in (plugin for offer in offers for plugin in offer):
            if fault := fault_of(plugin) or self._clash(plugin):
                self.failures.append((origin, f"{getattr(plugin, '__name__', plugin)} {fault}"))
            else:
                self._entries[plugin.kind, plugin.name] = PluginEntry(plugin, origin)

    def entries(self, kind: str | None = None) -> list[PluginEntry]:
        """The plugins of one kind, such as "pricer", or of all kinds in turn."""
        kinds = [base.kind for base in KINDS] if kind is None else [kind]
        return [entry for wanted in kinds for entry in self._entries.values() if entry.plugin.kind == wanted]

    def create(self, base: type[Kind], choice: PluginChoice | str) -> Kind:
        """A new object of the named plugin, of the kind that `base` defines."""
        choice = PluginChoice.parse(choice) if isinstance(choice, str) else PluginChoice.model_validate(choice)
        entry = self._entries.get((base.kind, choice.name))
        if entry is None:
            known = ", ".join(other.plugin.name for other in self.entries(base.kind)) or "none"
            raise InputError(f"unknown {base.kind} plugin '{choice.name}'; installed: {known}")
        try:
            return cast(Kind, entry.plugin(**choice.options))
        except ValidationError as error:
            cause = InputError.from_validation(error)
            known = ", ".join(entry.plugin.Options.model_fields) or "none"
            raise InputError(f"options of {base.kind} '{choice.name}': {cause} (its options: {known})") from None
        except InputError:
            raise
        except Exception as error:
            raise PluginError(choice.name, f"could not be created: {type(error).__name__}: {error}") from error

    def name_for(self, base: type[Reader | RouteReader | Writer], path: Path) -> str:
        """The plugin for a file: a reader that recognises its content, or else the first with its suffix."""
        entries = self.entries(base.kind)
        plugins = [cast(type[Reader], entry.plugin) for entry in entries]
        readers = plugins if base is Reader and path.is_file() and os.access(path, os.R_OK) else []
        if sure := self._first_to_claim(readers, "recognises", path):
            return sure
        by_suffix = [entry for entry in entries if path.suffix.lower() in cast(type[Reader], entry.plugin).suffixes]
        # What a reader only suspects must not take a file from a plugin that was installed for its suffix.
        is_open = all(entry.origin == "tdgvrp" for entry in by_suffix)
        if is_open and (likely := self._first_to_claim(readers, "might_read", path)):
            return likely
        if by_suffix:
            return by_suffix[0].plugin.name
        known = ", ".join(sorted({suffix for plugin in plugins for suffix in plugin.suffixes}))
        raise InputError(f"no {base.kind} knows this kind of file; the installed ones take {known}", path)

    def _first_to_claim(self, readers: Iterable[type[Reader]], question: str, path: Path) -> str | None:
        for plugin in readers:
            if getattr(plugin, question) is not getattr(Reader, question):
                with blaming(plugin):
                    if getattr(self.create(Reader, plugin.name), question)(path):
                        return plugin.name
        return None

    def _clash(self, plugin: type[Plugin]) -> str | None:
        if taken := self._entries.get((plugin.kind, plugin.name)):
            return f"repeats the {plugin.kind} name '{plugin.name}', which belongs to {taken.origin}"
        return None


def fault_of(plugin: object) -> str | None:
    """Why a class cannot be a plugin."""
    if not (isinstance(plugin, type) and issubclass(plugin, KINDS)):
        return "is not a subclass of any plugin interface"
    if not all(isinstance(getattr(plugin, field, None), str) for field in ("name", "summary")):
        return "needs a name and a summary"
    if not plugin.name or ":" in plugin.name or plugin.name != plugin.name.strip():
        return "needs a name without a colon, which would start its options, and without spaces around it"
    if plugin.api_version != API_VERSION:
        return f"needs plugin API {plugin.api_version}; this is {API_VERSION}"
    if not (isinstance(plugin.Options, type) and issubclass(plugin.Options, PluginOptions)):
        return "needs its Options to be a subclass of PluginOptions"
    if not (isinstance(plugin.day_rules, frozenset) and plugin.day_rules <= {*TITLES, FAMILIES}):
        return f"needs its day_rules to be a frozenset of some of {', '.join(sorted({*TITLES, FAMILIES}))}"
    if inspect.isabstract(plugin):
        return f"does not implement {', '.join(sorted(plugin.__abstractmethods__))}"
    return None
