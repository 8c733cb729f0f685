from pathlib import Path

from tdgvrp_core import Instance, OwnRoute, Plugin, RouteReader, hookimpl


class MyPlugin(RouteReader):
    name = "my-plugin"
    summary = "A line for each route, with the ids of its stops"
    suffixes = (".routes",)

    def read(self, path: Path, instance: Instance) -> list[OwnRoute]:
        lines = path.read_text("utf-8-sig", errors="replace").splitlines()
        return [OwnRoute(stops=tuple(line.split())) for line in lines if line.strip()]


@hookimpl
def tdgvrp_plugins() -> list[type[Plugin]]:
    return [MyPlugin]
