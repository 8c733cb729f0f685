"""Changes that flags make to an instance."""

import math

from tdgvrp_core.cli.values import parse_speeds, parse_time
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance


def overridden(
    instance: Instance,
    *,
    customers: int | None,
    service_time: float | None,
    speeds: str | None,
    vehicles: int | None,
    capacity: float | None,
    start: str | None,
) -> Instance:
    """The instance with every flag that was given applied."""
    if customers is not None:
        instance = instance.first(customers)
    if service_time is not None:
        if not 0 <= service_time < math.inf:
            raise InputError(f"--service-time is {service_time:g}, but it must be a finite number, zero or more")
        note = f"Service takes {service_time:g}{' h' * (instance.units == 'metric')} at every stop."
        stops = [stop.replace(service=service_time) for stop in instance.stops]
        instance = instance.replace(stops=stops, notes=(*instance.notes, note))
    if speeds is not None:
        if instance.units == "none":
            raise InputError("--speeds gives km/h by clock time, but this instance has no units")
        instance = instance.replace(speed_profiles=[parse_speeds(speeds, instance)], arc_profiles=None)
    if vehicles is not None:
        instance = instance.replace(max_vehicles=vehicles)
    changes = {} if capacity is None else {"capacity": capacity}
    if start is not None:
        changes["fixed_start"] = parse_time(start, instance, "--start")
    if changes:
        instance = instance.replace(vehicle_types=[kind.replace(**changes) for kind in instance.vehicle_types])
    return instance
