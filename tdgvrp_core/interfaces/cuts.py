"""Cut separators."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.interfaces.pricer import Feature
from tdgvrp_core.interfaces.relaxation import Relaxation
from tdgvrp_core.interfaces.rows import FlowRow, SubsetRow


class CutSeparator(Plugin):
    """Finds rows that every plan satisfies and the fractional solution does not."""

    kind = "cuts"
    needs: ClassVar[frozenset[Feature]] = frozenset()  # of the pricer

    @abstractmethod
    def separate(self, relaxation: Relaxation) -> Sequence[FlowRow | SubsetRow]:
        """Violated cuts, or none when more are not worth their cost. The node is branched once no separator has any."""
