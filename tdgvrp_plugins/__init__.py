"""The built-in plugins. They are internal: choose them by name, through the registry."""

from tdgvrp_core import Plugin, hookimpl
from tdgvrp_plugins.branching.arc import ArcBranching
from tdgvrp_plugins.branching.vehicles import VehiclesFirst
from tdgvrp_plugins.emissions.trl import Trl
from tdgvrp_plugins.formats.result_json import ResultJson
from tdgvrp_plugins.formats.solomon import Solomon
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
        VehiclesFirst,
        Highs,
        ResultJson,
        Solomon,
    ]
