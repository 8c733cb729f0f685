"""An instance under its travel model, its emission models and its objective."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import Any, NamedTuple

from tdgvrp_core.engine.locate import doubt_warnings, refuse_unfound
from tdgvrp_core.engine.tables.allowances import allowance_notes, slowed, with_parking
from tdgvrp_core.engine.tables.anchors import with_anchors, without_anchors
from tdgvrp_core.engine.tables.families import families_of
from tdgvrp_core.engine.tables.fleet_notes import UsersNames, fleet_notes
from tdgvrp_core.engine.tables.huge import without_huge_arcs
from tdgvrp_core.engine.tables.network import Networks, mean_speeds
from tdgvrp_core.engine.tables.parts import NetworksOfPart
from tdgvrp_core.engine.tables.path_costs import path_request, paths_in_words
from tdgvrp_core.engine.tables.rates import Rates
from tdgvrp_core.engine.tables.splicing import Pair, spliced
from tdgvrp_core.engine.tables.tabulation import Reach, build_problem
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.travel import Network
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance, with_only
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.model.wording import refuse_warnings
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Route


class Tabulated(NamedTuple):
    """A day with one path for each vehicle type and pair of places. The lists are by type."""

    problem: Problem
    reaches: list[Reach]
    networks: list[Network]
    rates: list[Rates]  # none for an instance without units


class Scenario:
    """What solving and evaluating share. `fields` are those of a `Result` that no plan affects.

    `whole` has the networks of a day that this one is a part of, if they are at hand.
    """

    def __init__(
        self,
        instance: Instance,
        toolkit: Toolkit,
        control: Control,
        whole: Networks | None = None,
        users_names: UsersNames = lambda name: [name],
    ) -> None:
        refuse_unfound(instance)
        self._instance, self.settings = instance, toolkit.settings
        self._has_families = toolkit.knows_families
        self._rates = _rates_for(instance, toolkit)
        self._requests = [
            path_request(kind, self._rates[number] if self._rates else None, self.settings)
            for number, kind in enumerate(instance.vehicle_types)
        ]
        real = without_anchors(instance)
        self._networks = (
            NetworksOfPart(whole, real, control) if whole else Networks(toolkit.travel_model, real, control)
        )
        self._slowed = cache(lambda network: slowed(network, self.settings.slower))
        self._parked = cache(
            lambda network: with_parking(with_anchors(network, instance), instance, self.settings.parking)
        )
        self._usable = cache(lambda network: without_huge_arcs(network, len(instance.places)))
        driving = [self._slowed(self._networks.for_type(request)) for request in self._requests]
        self.on_best_paths = self._tabulated(list(map(self._parked, driving)), control)
        self.problem = self.on_best_paths.problem
        notes = [*instance.notes, *doubt_warnings(instance), *toolkit.notes, *self._model_notes(driving)]
        notes += fleet_notes(instance, self.settings, self._rates, users_names)
        if self.settings.strict:
            refuse_warnings(notes)
        network = driving[0]
        snaps = [] if network.snap_distances is None else network.snap_distances.tolist()
        self.fields: dict[str, Any] = {
            "emission_bases": [rates.basis for rates in self._rates],
            "traffic": mean_speeds(network),
            "snap_distances": {place.id: snap for place, snap in zip(instance.places, snaps, strict=False)},
            "attribution": network.attribution,
            "notes": notes,
        }

    @property
    def may_hurry(self) -> bool:
        """Whether the best paths may be other than the quickest."""
        return self._networks.chooses_paths and any(request.cost_per_km for request in self._requests)

    @cached_property
    def quickest(self) -> list[Network] | None:
        """By type; None if those are the best paths."""
        if not self.may_hurry:
            return None
        given = (self._networks.for_type(replace(request, cost_per_km=None)) for request in self._requests)
        networks = [self._parked(self._slowed(network)) for network in given]
        return None if networks == self.on_best_paths.networks else networks

    def on_quickest_paths(self, control: Control) -> Tabulated:
        return self._tabulated(self.quickest or self.on_best_paths.networks, control)

    def hurrying(self, pairs: Mapping[int, Collection[Pair]], control: Control) -> Tabulated:
        """The day with the quickest paths for these pairs, by type."""
        networks, everywhere = list(self.on_best_paths.networks), range(len(self._instance.places))
        for kind in filter(pairs.get, pairs):
            networks[kind] = self._spliced(kind, pairs[kind], everywhere)
        return self._tabulated(networks, control)

    def changed(self, instance: Instance, like: Tabulated, control: Control, settings: Settings) -> Tabulated:
        """A version of the day with other rules or another objective, on the same paths."""
        return self._tabulate(instance, settings, like.networks, control)

    def for_route(self, route: Route, hurried: Collection[Pair]) -> tuple[Tabulated, Route]:
        """The day of one route alone, with the quickest paths for these pairs, and that route in its numbers."""
        (kind, calls), instance, depots = route, self._instance, len(self._instance.depots)
        stops = sorted(set(calls) - {0})
        day = with_only(instance, {instance.stops[stop - 1].id for stop in stops})
        day = day.replace(vehicle_types=[instance.vehicle_types[kind]], max_vehicles=None)
        networks = [self._spliced(kind, hurried, [*range(depots), *(depots + stop - 1 for stop in stops)])]
        rates = self._rates[kind : kind + 1]
        tabulated = Tabulated(*build_problem(day, self.settings, networks, rates, Control()), networks, rates)
        return tabulated, Route(0, tuple(call and stops.index(call) + 1 for call in calls))

    def hours_gained(self, kind: int, pair: Pair) -> float:
        """By the quickest path, on the mean over the periods. Zero if that is the best one."""
        assert self.quickest is not None
        arc, hours = pair[0] * len(self._instance.places) + pair[1], []
        for network in (self.on_best_paths.networks[kind], self.quickest[kind]):
            sections = slice(*network.first_section[arc : arc + 2])
            hours.append(network.lengths[sections] @ (1 / network.speeds[network.profiles[sections]]).mean(axis=1))
        return float(hours[0] - hours[1])

    def _spliced(self, kind: int, hurried: Collection[Pair], places: Sequence[int]) -> Network:
        assert self.quickest is not None
        return spliced(self.on_best_paths.networks[kind], self.quickest[kind], hurried, places)

    def _tabulated(self, networks: list[Network], control: Control) -> Tabulated:
        return self._tabulate(self._instance, self.settings, networks, control)

    def _tabulate(self, instance: Instance, settings: Settings, networks: list[Network], control: Control) -> Tabulated:
        open_ways = [self._usable(network)[0] for network in networks]
        families = families_of(instance, settings, open_ways, self._rates) if self._has_families else ()
        problem, reaches = build_problem(instance, settings, open_ways, self._rates, control, families)
        for first, *others in families if self._rates else ():
            for member in others:
                self._rates[member].round_like(self._rates[first])
        return Tabulated(problem, reaches, networks, self._rates)

    def _model_notes(self, driving: list[Network]) -> list[str]:
        notes = [note for each in self.on_best_paths.networks for note in (*each.notes, *self._usable(each)[1])]
        if self._networks.chooses_paths:
            cause = f"Legs take their {paths_in_words(self.settings)} legal path, and the proof is about those."
            notes.append(Note("paths", cause, subject="roads"))
        notes += allowance_notes(self.settings)
        notes += [note for rates, network in zip(self._rates, driving, strict=False) for note in rates.notes(network)]
        return list(dict.fromkeys(notes))


def _rates_for(instance: Instance, toolkit: Toolkit) -> list[Rates]:
    for model in toolkit.emission_models:
        with blaming(model):
            model.prepare_for_day(instance)
    rates = [Rates(*pair) for pair in zip(toolkit.emission_models, instance.vehicle_types, strict=False)]
    if len({each.basis.scope for each in rates} - {None}) > 1:
        scopes = ", ".join(f"{each.basis.vehicle_type} is {each.basis.scope}" for each in rates)
        raise InputError(
            f"the vehicle types count emissions in different scopes ({scopes}), so they have no total; "
            "give their models the same scope"
        )
    return rates
