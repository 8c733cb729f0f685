"""Tidying a morning's orders: several at one address become one stop, and one that is too large several."""

import math
from collections.abc import Sequence

from tdgvrp_core import Instance, Stop
from tdgvrp_core.shared import address_key

MOST_PARTS = 20  # an order that would need more is more likely a mistake in its unit


def merged(instance: Instance) -> Instance:
    """Orders of one customer at one place with the same times and position, as far as one vehicle can carry them."""
    if not _may_regroup(instance):
        return instance
    stops, by_place, taken = list[Stop](), dict[object, list[int]](), {place.id for place in instance.places}
    for stop in instance.stops:
        place = address_key(stop.address) if stop.x is None else (stop.x, stop.y)
        terms = stop.customer_no, stop.windows, stop.late_min, stop.ready_at_depot, stop.penalty is None, stop.position
        known = by_place.setdefault((place, terms), [])
        joined = ((index, _joined(stops[index], stop)) for index in known)
        fitting = (pair for pair in joined if _parts(instance, pair[1]) == 1 and pair[1].id not in taken)
        if found := next(fitting, None):
            stops[found[0]] = found[1]
        else:
            known.append(len(stops))
            stops.append(stop)
    return instance.replace(stops=stops)


def too_large(instance: Instance) -> list[Stop]:
    """Those that no vehicle can carry, but that splitting would mend."""
    return [stop for stop in instance.stops if _may_regroup(instance) and 1 < _parts(instance, stop) <= MOST_PARTS]


def split(instance: Instance) -> Instance:
    """Into the fewest equal parts. Each has the whole service time, since each is a visit."""
    large, stops = {stop.id for stop in too_large(instance)}, list[Stop]()
    for stop in instance.stops:
        if stop.id not in large:
            stops.append(stop)
            continue
        count = int(_parts(instance, stop))
        part = stop.replace(
            demand=stop.demand / count,
            pickup=stop.pickup / count,
            loads={name: amount / count for name, amount in stop.loads.items()},
            penalty=stop.penalty and stop.penalty / count,
            late_price=stop.late_price / count,
        )
        stops += [part.replace(id=f"{stop.id} ({number} of {count})") for number in range(1, count + 1)]
    return instance.replace(stops=stops)


def _may_regroup(instance: Instance) -> bool:
    """A matrix knows the stops by their ids or their rows."""
    by_matrix = instance.travel_model is not None and instance.travel_model.name == "matrix"
    return not (by_matrix or instance.distances or instance.arc_profiles)


def _parts(instance: Instance, stop: Stop) -> float:
    """How many loads it is for the vehicle that suits it best."""
    fewest = math.inf
    for kind in (kind for kind in instance.vehicle_types if kind.count != 0 and kind.meets(stop.needs)):
        needs = [(max(stop.demand, stop.pickup), kind.capacity)]
        needs += [
            (amount, kind.capacities[name]) for name, amount in stop.loads.items() if amount and name in kind.capacities
        ]
        if all(room for _, room in needs):
            fewest = min(fewest, max(1, *(math.ceil(amount / room - 1e-11) for amount, room in needs)))
    return fewest


def _joined(one: Stop, other: Stop) -> Stop:
    """One visit, which takes as long as the two together."""
    titles, dimensions = one.details | other.details, one.loads | other.loads
    return one.replace(
        id=f"{one.id}+{other.id}",
        name=_both([one.name, other.name]),
        address=_both([one.address, other.address]) if one.x is not None else one.address,
        demand=one.demand + other.demand,
        pickup=one.pickup + other.pickup,
        service=one.service + other.service,
        loads={name: one.loads.get(name, 0.0) + other.loads.get(name, 0.0) for name in dimensions},
        needs=tuple(dict.fromkeys((*one.needs, *other.needs))),
        penalty=None if one.penalty is None else one.penalty + (other.penalty or 0.0),
        late_price=one.late_price + other.late_price,
        usual_driver=one.usual_driver or other.usual_driver,
        priority=min(filter(None, (one.priority, other.priority)), default=None),
        details={title: _both([one.details.get(title, ""), other.details.get(title, "")]) for title in titles},
    )


def _both(texts: Sequence[str]) -> str:
    return "; ".join(dict.fromkeys(part for text in texts for part in text.split("; ") if part))
