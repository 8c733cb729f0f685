"""Plugins from outside: they are found, really used, and blamed when they fail."""

import subprocess
import sys

import pytest

from tdgvrp_core import (
    BranchingRule,
    EmissionModel,
    InputError,
    Network,
    PluginError,
    PluginOptions,
    Pricer,
    PricingResult,
    Settings,
    TravelModel,
    VehicleType,
    solve,
)
from tests.support.cases import REGISTRY, crowded_case, line_instance, registry_with

TWO_STOPS = line_instance({"x": 20, "demand": 1}, {"x": 30, "demand": 1})
NO_EXTRAS = {"cuts": [], "heuristics": []}


class SlowIsClean(EmissionModel):
    name = "slow-is-clean"
    summary = "Prefers the rush hour"

    class Options(PluginOptions):
        factor: float = 0.01

    def kg_per_km(self, speed_kmh):
        return self.options.factor * speed_kmh


def test_an_outside_emission_model_sets_the_cost_and_the_schedule():
    settings = Settings(emission_model={"name": "slow-is-clean", "options": {"factor": 0.5}})
    result = solve(TWO_STOPS, settings, registry=registry_with(SlowIsClean))
    assert result.objective == pytest.approx(60 * 0.5 * 40)
    assert result.routes[0].departures[0] == 0
    assert solve(TWO_STOPS).routes[0].departures[0] == 2
    assert result.emission_bases[0].model == "slow-is-clean"


@pytest.mark.parametrize("passes", [False, True])
def test_an_outside_branching_rule_makes_the_tree_and_the_core_steps_in_when_it_passes(passes):
    depths = []

    class FirstFractional(BranchingRule):
        name = "first-fractional"
        summary = "The first fractional arc"

        def branch(self, relaxation):
            depths.append(relaxation.depth)
            arcs = zip(*((relaxation.flows.sum(axis=0) - 0.5) ** 2 < 0.2).nonzero(), strict=True)
            return () if passes else relaxation.split_on_arc(*next(arcs))

    case = crowded_case(2)
    pricer = {"name": "segments", "options": {"enumeration": False}}
    settings = case.settings.replace(branching="first-fractional", pricer=pricer, **NO_EXTRAS)
    result = solve(
        case.instance,
        settings,
        registry=registry_with(FirstFractional, *(e.plugin for e in REGISTRY.entries() if e.origin == "local")),
    )
    assert result.status == "optimal"
    assert result.objective == pytest.approx(case.oracle.optimum())
    assert max(depths) >= 1
    assert 1 < result.nodes <= 2 * len(depths) + 1


def test_an_installed_package_is_found_by_its_entry_point_and_a_broken_one_is_skipped(tmp_path, monkeypatch):
    (tmp_path / "flat.py").write_text(
        "from tdgvrp_core import EmissionModel, hookimpl\n"
        "class Flat(EmissionModel):\n"
        "    name, summary = 'flat', 'Two kg per km'\n"
        "    def kg_per_km(self, speed_kmh): return 2\n"
        "@hookimpl\n"
        "def tdgvrp_plugins(): return [Flat]\n"
    )
    (info := tmp_path / "flat-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: flat\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[tdgvrp]\nflat = flat\nbroken = no_such_module\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert solve(TWO_STOPS, Settings(emission_model="flat")).objective == pytest.approx(120)
    [(origin, cause)] = registry_with().failures
    assert origin == "flat" and "no_such_module" in cause


@pytest.mark.parametrize(
    ("fields", "cause"),
    [({"name": "trl"}, "repeats"), ({"api_version": 99}, "API 99"), ({"summary": None}, "needs a name and a summary")],
)
def test_a_faulty_plugin_is_listed_and_skipped(fields, cause):
    faulty = type("Faulty", (SlowIsClean,), fields)
    registry = registry_with(faulty)
    assert cause in registry.failures[0][1]
    assert faulty not in [entry.plugin for entry in registry.entries()]


class Overloads(Pricer):
    name, summary = "culprit", ""

    def price(self, request):
        return PricingResult(routes=[(1, 2)])


class Raises(Pricer):
    name, summary = "culprit", ""

    def price(self, request):
        raise ZeroDivisionError("oops")


class Negative(EmissionModel):
    name, summary = "culprit", ""

    def kg_per_km(self, speed_kmh):
        return -1


class TooSmall(TravelModel):
    name, summary = "culprit", ""

    def network(self, instance, control):
        return Network.direct([[0]], instance.speed_profiles)


@pytest.mark.parametrize(
    ("plugin", "cause"),
    [(Overloads, "capacity"), (Raises, "ZeroDivisionError: oops"), (Negative, "rate of -1"), (TooSmall, "3 x 3 arcs")],
)
def test_a_plugin_that_breaks_its_contract_is_named(plugin, cause):
    instance = TWO_STOPS.replace(
        vehicle_types=[VehicleType(capacity=1)], stops=[s.replace(x=s.x, y=5) for s in TWO_STOPS.stops]
    )
    settings = Settings(**{plugin.kind.replace("-", "_"): "culprit"}, **NO_EXTRAS)
    with pytest.raises(PluginError, match=f"'culprit'.*{cause}"):
        solve(instance, settings, registry=registry_with(plugin))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (
            {"method": "paper", "waiting": "free"},
            "'labelling' does not support free waiting; pricers that do: segments",
        ),
        ({"method": "paper", "emission_model": "test-loaded"}, "depend on the load"),
        ({"pricer": "nope"}, "unknown pricer plugin 'nope'; installed: labelling, segments"),
        ({"pricer": {"name": "segments", "options": {"ng": 3}}}, "ng is not a known name"),
    ],
)
def test_what_cannot_be_honoured_is_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        solve(TWO_STOPS, Settings(**settings), registry=REGISTRY)


def test_speeds_outside_the_models_range_are_clamped_with_one_warning():
    fast, at_limit = (solve(line_instance({"x": 9}, capacity=9000, speeds={0: speed, 6: speed})) for speed in (130, 90))
    assert fast.objective == pytest.approx(at_limit.objective)
    assert (len(fast.notes), len(at_limit.notes)) == (1, 0)


def test_kernels_run_without_a_writable_cache(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    (tmp_path / "main.py").write_text("from tdgvrp_core import kernel\nprint(kernel(lambda x: x + 1)(41))")
    monkeypatch.setenv("TDGVRP_CACHE", str(tmp_path / "file" / "below"))
    assert subprocess.check_output([sys.executable, tmp_path / "main.py"], text=True).strip() == "42"
