"""The solution format of VRPLIB."""

from tdgvrp_core import DAY_RULES, DRIVER_RULES, Instance, Result, Writer

Routes = list[tuple[str, tuple[str, ...]]]  # the type and the calls of each


class VrplibSolution(Writer):
    """Places are numbered from 0 in the instance's order, the depots first, whatever their ids. 0 is a reload."""

    name = "vrplib"
    title = "VRPLIB solution"
    summary = "A VRPLIB solution, for other solvers' tools"
    suffixes = (".sol",)
    day_rules = DAY_RULES | DRIVER_RULES

    def render(self, instance: Instance, result: Result) -> bytes:
        depots = sum(not depot.is_home for depot in instance.depots)
        stops = {stop.id: str(number) for number, stop in enumerate(instance.stops, depots)}
        kinds = {kind.name: str(number) for number, kind in enumerate(instance.vehicle_types, 1)}
        routes = [(route.vehicle_type, route.calls) for route in result.routes]
        routes = _by_vehicle(instance, routes) if depots > 1 and routes else routes
        lines = [
            " ".join([f"Route #{number}:", *(stops.get(call, "0") for call in calls)])
            for number, (_, calls) in enumerate(routes, 1)
        ]
        if result.objective is not None:
            lines.append(f"Cost {result.objective:.10g}")
        if result.unserved:
            lines.append(f"Unserved: {' '.join(stops[left.stop] for left in result.unserved)}")
        if len(kinds) > 1 and result.routes:
            lines.append(f"Types: {' '.join(kinds[kind] for kind, _ in routes)}")
        return "".join(f"{line}\n" for line in [*lines, f"Status: {result.status}"]).encode()


def _by_vehicle(instance: Instance, routes: Routes) -> Routes:
    """One for each vehicle in turn, since that is all that tells other tools its depot."""
    ordered: Routes = []
    for kind in instance.vehicle_types:
        own = [route for route in routes if route[0] == kind.name]
        ordered += [*own, *[(kind.name, ())] * ((kind.count or 0) - len(own))]
    return ordered
