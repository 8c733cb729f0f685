"""The reader of what was really driven."""

from pathlib import Path

from tdgvrp_core import Instance, OwnRoute, RouteReader


class DrivenRoutes(RouteReader):
    """Its routes have `arrivals`, and no vehicle type."""

    name = "driven"
    title = "Tracks or a log of arrivals"
    summary = "What was really driven: GPX, telematics, or arrival times by stop"
    suffixes = (".gpx",)

    def read(self, path: Path, instance: Instance) -> list[OwnRoute]:
        from tdgvrp_plugins.travel.roads.learning.driven import driven_routes  # slow to import

        routes, self.read_notes = driven_routes(path, instance)
        return routes
