"""Least-emission vehicle routing under time-dependent traffic.

The names in `__all__` are the public API and keep working in later releases. Every submodule is internal.
"""

from tdgvrp_core.engine.evaluate import evaluate
from tdgvrp_core.engine.learning import learn
from tdgvrp_core.engine.locate import locate
from tdgvrp_core.engine.solve import solve
from tdgvrp_core.files import read, read_routes, readable, write
from tdgvrp_core.interfaces.bounds import Bounder, BoundRequest, Estimate
from tdgvrp_core.interfaces.branching import BranchingRule
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.cuts import CutSeparator
from tdgvrp_core.interfaces.emissions import EmissionModel
from tdgvrp_core.interfaces.formats import Preview, Reader, RouteReader, Writer
from tdgvrp_core.interfaces.geocoder import Geocoder
from tdgvrp_core.interfaces.heuristic import Heuristic, SearchRequest, SearchStep
from tdgvrp_core.interfaces.lp import LpBackend, LpSolution
from tdgvrp_core.interfaces.plugin import Plugin, PluginOptions, hookimpl
from tdgvrp_core.interfaces.pricer import Pricer, PricingRequest, PricingResult, Reduction
from tdgvrp_core.interfaces.relaxation import Relaxation
from tdgvrp_core.interfaces.rows import Branch, FlowRow, SubsetRow
from tdgvrp_core.interfaces.travel import BaseMap, LearnedTraffic, LearningRequest, Network, PathRequest, TravelModel
from tdgvrp_core.model.address import AddressMatch
from tdgvrp_core.model.choice import PluginChoice
from tdgvrp_core.model.clock import parse_clock
from tdgvrp_core.model.errors import InputError, PluginError
from tdgvrp_core.model.facts import facts
from tdgvrp_core.model.instance import Depot, Instance, SpeedProfile, Stop, VehicleType
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.objective import Objective
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.phrases import phrases
from tdgvrp_core.model.result import Balance, EmissionBasis, Leg, PlannedRoute, Progress, Result, Totals, Unserved
from tdgvrp_core.model.rules import DAY_RULES, DRIVER_RULES, FAMILIES
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.model.spreadsheets import csv_table, printable, workbook
from tdgvrp_core.model.visits import Visit, visits
from tdgvrp_core.problem.costing import route_cost
from tdgvrp_core.problem.costs import Coster
from tdgvrp_core.problem.jit import kernel
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.route_rules import RouteRules
from tdgvrp_core.problem.tables import ArcTables, Route
from tdgvrp_core.problem.trips import ruled_cost
from tdgvrp_core.project import Project, RejectedCell, Run
from tdgvrp_core.registry import Registry

__all__ = [
    "DAY_RULES",
    "DRIVER_RULES",
    "FAMILIES",
    "AddressMatch",
    "ArcTables",
    "Balance",
    "BaseMap",
    "BoundRequest",
    "Bounder",
    "Branch",
    "BranchingRule",
    "Control",
    "Coster",
    "CutSeparator",
    "Depot",
    "EmissionBasis",
    "EmissionModel",
    "Estimate",
    "FlowRow",
    "Geocoder",
    "Heuristic",
    "InputError",
    "Instance",
    "LearnedTraffic",
    "LearningRequest",
    "Leg",
    "LpBackend",
    "LpSolution",
    "Network",
    "Note",
    "Objective",
    "OwnRoute",
    "PathRequest",
    "PlannedRoute",
    "Plugin",
    "PluginChoice",
    "PluginError",
    "PluginOptions",
    "Preview",
    "Pricer",
    "PricingRequest",
    "PricingResult",
    "Problem",
    "Progress",
    "Project",
    "Reader",
    "Reduction",
    "Registry",
    "RejectedCell",
    "Relaxation",
    "Result",
    "Route",
    "RouteReader",
    "RouteRules",
    "Run",
    "SearchRequest",
    "SearchStep",
    "Settings",
    "SpeedProfile",
    "Stop",
    "SubsetRow",
    "Totals",
    "TravelModel",
    "Unserved",
    "VehicleType",
    "Visit",
    "Writer",
    "csv_table",
    "evaluate",
    "facts",
    "hookimpl",
    "kernel",
    "learn",
    "locate",
    "parse_clock",
    "phrases",
    "printable",
    "read",
    "read_routes",
    "readable",
    "route_cost",
    "ruled_cost",
    "solve",
    "visits",
    "workbook",
    "write",
]
