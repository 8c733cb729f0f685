"""The built-in plugins. They are internal: choose them by name, through the registry."""

from tdgvrp_core import Plugin, hookimpl
from tdgvrp_plugins.branching.arc import ArcBranching
from tdgvrp_plugins.branching.strong import StrongBranching
from tdgvrp_plugins.branching.vehicles import VehiclesFirst
from tdgvrp_plugins.cuts.capacity import CapacityCuts
from tdgvrp_plugins.cuts.subset_row import SubsetRowCuts
from tdgvrp_plugins.emissions.trl import Trl
from tdgvrp_plugins.formats.dabia import Dabia
from tdgvrp_plugins.formats.result_json import ResultJson
from tdgvrp_plugins.formats.solomon import Solomon
from tdgvrp_plugins.formats.vrplib import Vrplib
from tdgvrp_plugins.heuristics.pool_mip import PoolMip
from tdgvrp_plugins.heuristics.ruin.heuristic import RuinRecreate
from tdgvrp_plugins.lp.highs import Highs
from tdgvrp_plugins.pricers.labelling import Labelling
from tdgvrp_plugins.pricers.segments.pricer import Segments
from tdgvrp_plugins.travel.stepwise import Stepwise

__all__: list[str] = []


@hookimpl
def tdgvrp_plugins() -> list[type[Plugin]]:
    """Register them as any other package would."""
    return [
        Stepwise,
        Trl,
        Labelling,
        Segments,
        ArcBranching,
        StrongBranching,
        VehiclesFirst,
        Highs,
        CapacityCuts,
        SubsetRowCuts,
        PoolMip,
        RuinRecreate,
        Dabia,
        ResultJson,
        Solomon,
        Vrplib,
    ]
