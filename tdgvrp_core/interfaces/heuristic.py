"""Primal heuristics."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.lp import LpBackend
from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.interfaces.relaxation import Relaxation
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Route


@dataclass(frozen=True, eq=False, kw_only=True)
class SearchRequest:
    """What a heuristic's own search starts from."""

    problem: Problem
    seed: int = 0
    best: Callable[[], Sequence[Route] | None] = field(default=lambda: None)  # the best plan from any source
    time_limited: bool = False  # the core will end the search, so it need not give up early
    new_lp: Callable[[], LpBackend] | None = None  # an empty LP on the backend in use, if there is one
    control: Control = field(default_factory=Control)  # for a step that cannot be short, such as solving that LP


@dataclass(frozen=True, kw_only=True)
class SearchStep:
    """The outcome of a slice of search, which should take well under a tenth of a second."""

    work: float  # in the nominal seconds of `Control.checkpoint`
    plan: Sequence[Route] | None = None
    columns: Sequence[Route] = ()  # good routes for the master


class Heuristic(Plugin):
    """Finds plans, by a search of its own or from the master's solution. The core checks and re-costs each."""

    kind = "heuristic"

    def search(self, request: SearchRequest) -> Iterator[SearchStep]:
        """Search in slices, which the core runs between its own work or in other threads, each with its own object."""
        return iter(())

    def plan_from(self, relaxation: Relaxation) -> Sequence[Route] | None:
        """Called each time a node's master is solved: before its cuts, and before it is branched."""
        return None
