"""Choosing the plugins of one solve, and refusing combinations that cannot be honoured."""

from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from typing import Any

from tdgvrp_core.interfaces.bounds import Bounder
from tdgvrp_core.interfaces.branching import BranchingRule
from tdgvrp_core.interfaces.cuts import CutSeparator
from tdgvrp_core.interfaces.emissions import EmissionModel
from tdgvrp_core.interfaces.heuristic import Heuristic
from tdgvrp_core.interfaces.lp import LpBackend
from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.interfaces.pricer import Feature, Pricer
from tdgvrp_core.interfaces.travel import TravelModel
from tdgvrp_core.model.choice import PluginChoice
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import MAX_STOPS, Instance
from tdgvrp_core.model.methods import METHODS
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.rules import FAMILIES, in_words, needs_route_rules, rules_of
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.registry import Kind, Registry

SEARCH_KINDS = ("pricer", "branching", "cuts", "bounds")


def _check(settings: Settings, instance: Instance) -> None:
    if len(instance.stops) > MAX_STOPS:
        raise InputError(
            f"{len(instance.stops):,} customers are more than the {MAX_STOPS:,} that tdgvrp accepts, because its "
            "tables hold every pair of stops; split the day by area"
        )
    if settings.objective and settings.objective.cost and not any(kind.has_rates for kind in instance.vehicle_types):
        raise InputError("the objective is cost, but no vehicle type has a cost_per_km, cost_per_hour or cost_per_day")
    if instance.units == "none" and ((settings.objective and settings.objective.emissions) or settings.emission_model):
        raise InputError("this instance has no units, so it has no emissions: choose distance or duration")
    if settings.method == "heuristic":
        if unused := [kind for kind in SEARCH_KINDS if getattr(settings, kind)]:
            raise InputError(f"the heuristic method uses no {unused[0]} plugin: drop it, or choose another method")
        if settings.heuristics == ():
            raise InputError("the heuristic method needs at least one heuristic")


def _names(choices: PluginChoice | Sequence[PluginChoice] | None) -> list[str]:
    return [choices.name] if isinstance(choices, PluginChoice) else [choice.name for choice in choices or ()]


class Kernels(IntEnum):
    """Those that a day needs. Only costing and the heuristics have their own for breaks by hours worked."""

    PLAIN, RULES, STRETCHES = range(3)


class Toolkit:
    """The plugin objects of one solve. Making it checks every name and option."""

    def __init__(self, instance: Instance, given: Settings, registry: Registry, solving: bool = True) -> None:
        self._instance, self._given, self._registry = instance, given, registry
        settings = given.with_defaults(instance)
        _check(settings, instance)
        self.notes: list[Note] = []
        self.rules = rules_of(instance, settings)
        has_route_rules = needs_route_rules(instance, instance.vehicle_types)  # or may have, in a family
        self.kernels = Kernels.STRETCHES if "hours-breaks" in self.rules else Kernels(has_route_rules)
        self._asked = self.settings = settings = self._knowing_the_rules(settings) if solving else settings
        self._usual = Settings(**METHODS[settings.method])
        self.travel_model = self._create(TravelModel, settings.travel_model)
        self.emission_models = [
            self._create(EmissionModel, settings.emission_model_of(kind))
            for kind in instance.vehicle_types
            if instance.units == "metric"
        ]
        self.heuristics, self.lp = self.new_heuristics(), self.new_lp()
        self.pricers: list[Pricer] = []
        self.separators: list[CutSeparator] = []
        self.bounders: list[Bounder] = []
        if settings.method != "heuristic":
            self.pricers = self.new_pricers(1)
            self.branching = self.new_branching()
            self._choose_separators(by_default=given.cuts is None)
            self.bounders = [self._create(Bounder, choice) for choice in settings.bounds or ()]
            if not self.pricers[0].exact:  # no bound is reported, and the ascent needs one to know when to stop
                self.settings, self.bounders = self.settings.replace(bounds=(), stabilise=False), []
        if settings.waiting == "free":
            self.require("free-waiting", "free waiting")

    def with_settings(self, changes: Mapping[str, Any]) -> "Toolkit":
        """Fresh plugins, for another search of the same day."""
        return Toolkit(self._instance, self._given.replace(**changes), self._registry)

    def for_day(self, instance: Instance) -> "Toolkit":
        """Fresh plugins, for another version of the day."""
        return Toolkit(instance, self._given, self._registry)

    def has_own(self, kind: str) -> bool:
        """Whether the user chose plugins of this kind in place of the method's. Then nothing may do their work.

        Other options of the method's own plugins do not count, so that an ablation changes one thing.
        """
        return _names(getattr(self._asked, kind)) != _names(getattr(self._usual, kind))

    @property
    def knows_families(self) -> bool:
        """Whether vehicles that are alike may share their tables. Cuts and branching rules see a family as one."""
        return all(FAMILIES in plugin.day_rules for plugin in (*self.pricers, *self.bounders, *self.heuristics))

    def new_pricers(self, count: int) -> list[Pricer]:
        return [self._create(Pricer, self.settings.pricer) for _ in range(count)]

    def new_branching(self) -> BranchingRule:
        return self._create(BranchingRule, self.settings.branching)

    def new_separators(self) -> list[CutSeparator]:
        return [self._create(CutSeparator, choice) for choice in self.settings.cuts or ()]

    def new_lp(self) -> LpBackend:
        return self._create(LpBackend, self.settings.lp)

    def new_heuristics(self) -> list[Heuristic]:
        return [self._create(Heuristic, choice) for choice in self.settings.heuristics or ()]

    def plugins(self) -> Iterable[Plugin]:
        exact = [*self.pricers, self.branching, *self.bounders, *self.separators] if self.pricers else []
        return [self.travel_model, *self.emission_models, self.lp, *exact, *self.heuristics]

    def require(self, feature: Feature, need: str) -> None:
        """Refuse to go on with a pricer that lacks a feature."""
        if self.pricers and feature not in self.pricers[0].supports:
            entries = self._registry.entries(Pricer.kind)
            able = [entry.plugin.name for entry in entries if feature in getattr(entry.plugin, "supports", ())]
            raise InputError(
                f"the pricer '{self.pricers[0].name}' does not support {need}; "
                f"pricers that do: {', '.join(able) or 'none'}"
            )

    def _knowing_the_rules(self, settings: Settings) -> Settings:
        """A plugin that has not declared the day's rules is left out with a note, or refused if it cannot be."""
        changes: dict[str, Any] = {}
        for field, base in (("cuts", CutSeparator), ("heuristics", Heuristic), ("bounds", Bounder)):
            if (choices := getattr(settings, field)) is not None and self.rules:
                changes[field] = [choice for choice in choices if self._keeps(base, choice, "is left out")]
        if settings.method == "heuristic" and changes.get("heuristics") == []:
            raise InputError(f"the heuristic method needs a heuristic that is made for {in_words(self.rules)}")
        if settings.method != "heuristic" and self.rules:
            usual = METHODS[settings.method]["branching"]
            if not self._keeps(BranchingRule, settings.branching, f"gives way to '{usual}'"):
                changes["branching"] = usual
            if unknown := self.rules - (pricer := self._create(Pricer, settings.pricer)).day_rules:
                able = [e.plugin.name for e in self._registry.entries(Pricer.kind) if self.rules <= e.plugin.day_rules]
                raise InputError(
                    f"the pricer '{pricer.name}' is not made for {in_words(unknown)}, which this day has; "
                    f"pricers that are: {', '.join(able) or 'none'}"
                )
        return settings.replace(**changes)

    def _keeps(self, base: type[Plugin], choice: PluginChoice | None, otherwise: str) -> bool:
        plugin = self._create(base, choice)
        if unknown := self.rules - plugin.day_rules:
            cause = f"The {base.kind} plugin '{plugin.name}' {otherwise}: it is not made for {in_words(unknown)}."
            self.notes.append(Note("plugin-left-out", cause, subject="search", names=[plugin.name]))
        return not unknown

    def _choose_separators(self, by_default: bool) -> None:
        """Cuts that the user asked for must be supported. The method's own give way to the user's pricer."""
        pricer, kept = self.pricers[0], []
        for choice in self.settings.cuts or ():
            separator = self._create(CutSeparator, choice)
            if by_default and not separator.needs <= pricer.supports:
                cause = f"The '{choice.name}' cuts are off: the pricer '{pricer.name}' cannot price them."
                self.notes.append(Note("plugin-left-out", cause, subject="search", names=[choice.name]))
                continue
            for feature in separator.needs:
                self.require(feature, f"the '{choice.name}' cuts")
            self.separators.append(separator)
            kept.append(choice)
        self.settings = self.settings.replace(cuts=kept)

    def _create(self, base: type[Kind], choice: PluginChoice | None) -> Kind:
        assert choice is not None  # `with_defaults` has filled it in
        return self._registry.create(base, choice)
