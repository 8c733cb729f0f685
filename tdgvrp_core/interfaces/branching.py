"""Branching rules."""

from abc import abstractmethod
from collections.abc import Sequence

from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.interfaces.relaxation import Relaxation
from tdgvrp_core.interfaces.rows import Branch


class BranchingRule(Plugin):
    """Splits a node whose solution is fractional."""

    kind = "branching"

    @abstractmethod
    def branch(self, relaxation: Relaxation) -> Sequence[Branch]:
        """Children that each cut off the fractional solution and together keep every plan.

        Return none to pass: the core then branches on the flow of one vehicle type over one arc.
        """
