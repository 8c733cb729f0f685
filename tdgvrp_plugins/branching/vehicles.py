"""Branching on the number of vehicles."""

from collections.abc import Sequence

from tdgvrp_core import Branch, Relaxation
from tdgvrp_plugins.branching.arc import INTEGRALITY, ArcBranching


class VehiclesFirst(ArcBranching):
    """A fraction of a vehicle is often most of the root gap, and one branch closes it."""

    name = "vehicles-first"
    title = "On vehicles first"
    summary = "Branch on the number of vehicles while it is fractional, then on arcs"

    def branch(self, relaxation: Relaxation) -> Sequence[Branch]:
        splits = vehicle_splits(relaxation)
        return splits[0] if splits else super().branch(relaxation)


def vehicle_splits(relaxation: Relaxation) -> list[tuple[Branch, Branch]]:
    """A split for each fractional count of vehicles: the total first, then each type's."""
    by_type = relaxation.flows[:, 0, :].sum(axis=1).tolist()
    counts = [(None, sum(by_type)), *(enumerate(by_type) if len(by_type) > 1 else ())]
    return [
        relaxation.split_on_vehicles(kind) for kind, count in counts if abs(count - round(count)) > 100 * INTEGRALITY
    ]
