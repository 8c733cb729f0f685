from pathlib import Path

from tdgvrp_core import Depot, InputError, Instance, Plugin, Reader, SpeedProfile, Stop, VehicleType, hookimpl


class MyPlugin(Reader):
    name = "my-plugin"
    summary = "A line for each place, with x, y and kg; the depot is the first"
    suffixes = (".points",)

    def read(self, path: Path) -> Instance:
        stops = []
        for number, line in enumerate(path.read_text("utf-8-sig", errors="replace").splitlines(), 1):
            try:
                x, y, demand = map(float, line.split())
                stops.append(Stop(id=str(number), x=x, y=y, demand=demand))
            except ValueError:
                raise InputError("a line needs three numbers: x, y, and a demand of 0 or more", path, number) from None
        if not stops:
            raise InputError("the file is empty", path)
        return Instance(
            name=path.stem,
            depots=(Depot(id="1", x=stops[0].x, y=stops[0].y, latest=12),),
            stops=tuple(stops[1:]),
            vehicle_types=(VehicleType(capacity=1000),),
            speed_profiles=(SpeedProfile.rush_hours(),),
        )


@hookimpl
def tdgvrp_plugins() -> list[type[Plugin]]:
    return [MyPlugin]
