"""The built-in plugins. They are internal: choose them by name, through the registry."""

from tdgvrp_core import Plugin, hookimpl
from tdgvrp_plugins.bounds.arcs.bounder import ArcBound
from tdgvrp_plugins.bounds.flat import Flat
from tdgvrp_plugins.branching.arc import ArcBranching
from tdgvrp_plugins.branching.strong import StrongBranching
from tdgvrp_plugins.branching.vehicles import VehiclesFirst
from tdgvrp_plugins.cuts.capacity import CapacityCuts
from tdgvrp_plugins.cuts.subset_row import SubsetRowCuts
from tdgvrp_plugins.emissions.cmem import Cmem
from tdgvrp_plugins.emissions.copert import Copert
from tdgvrp_plugins.emissions.meet import Meet
from tdgvrp_plugins.emissions.physics import Physics
from tdgvrp_plugins.emissions.table import Table
from tdgvrp_plugins.emissions.trl import Trl
from tdgvrp_plugins.formats.dabia import Dabia
from tdgvrp_plugins.formats.foreign import Foreign
from tdgvrp_plugins.formats.lera import Lera
from tdgvrp_plugins.formats.solomon import Solomon
from tdgvrp_plugins.formats.solutions import ResultRoutes, VrplibRoutes
from tdgvrp_plugins.formats.tables.own_routes import RouteTable
from tdgvrp_plugins.formats.tables.stop_list import StopList
from tdgvrp_plugins.formats.vroom.reader import Vroom
from tdgvrp_plugins.formats.vrplib.reader import Vrplib
from tdgvrp_plugins.formats.writers.maps import GeoJson, Gpx
from tdgvrp_plugins.formats.writers.phone import PhonePage
from tdgvrp_plugins.formats.writers.result_json import ResultJson
from tdgvrp_plugins.formats.writers.schedules import CsvSchedule, XlsxSchedule
from tdgvrp_plugins.formats.writers.vrplib import VrplibSolution
from tdgvrp_plugins.geocoders.nominatim import Nominatim
from tdgvrp_plugins.geocoders.offline import Offline
from tdgvrp_plugins.heuristics.pool_mip import PoolMip
from tdgvrp_plugins.heuristics.ruin.heuristic import RuinRecreate
from tdgvrp_plugins.lp.highs import Highs
from tdgvrp_plugins.lp.scip import Scip
from tdgvrp_plugins.pricers.labelling import Labelling
from tdgvrp_plugins.pricers.two_way import TwoWay
from tdgvrp_plugins.travel.driven import DrivenRoutes
from tdgvrp_plugins.travel.matrix import Matrix
from tdgvrp_plugins.travel.osrm import Osrm
from tdgvrp_plugins.travel.roads.model import Roads
from tdgvrp_plugins.travel.stepwise import Stepwise
from tdgvrp_plugins.travel.straight import Straight

__all__: list[str] = []


@hookimpl
def tdgvrp_plugins() -> list[type[Plugin]]:
    """Register them as any other package would."""
    return [
        *(Stepwise, Straight, Matrix, Roads, Osrm),
        *(Offline, Nominatim),
        *(Trl, Meet, Cmem, Copert, Physics, Table),
        *(Labelling, TwoWay),
        *(ArcBranching, StrongBranching, VehiclesFirst),
        *(Highs, Scip),
        *(CapacityCuts, SubsetRowCuts),
        *(PoolMip, RuinRecreate),
        *(ArcBound, Flat),
        *(Dabia, Lera, Solomon, Vrplib, Vroom, StopList, Foreign),
        *(RouteTable, VrplibRoutes, ResultRoutes, DrivenRoutes),
        *(XlsxSchedule, CsvSchedule, PhonePage, GeoJson, Gpx, VrplibSolution, ResultJson),
    ]
