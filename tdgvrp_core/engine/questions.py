"""Two questions that take further solves: what a plan saves, and what a greener one costs."""

from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance, with_only
from tdgvrp_core.model.objective import Objective
from tdgvrp_core.model.result import Result
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.model.wording import other_vehicles, plain_verdict

TIE_BREAK = 1e-4  # the share of the baseline's objective that is emissions
CARBON_PRICES = (0.0, 100.0, 300.0, 1000.0, 3000.0, 10_000.0)  # for a tonne of CO2e
MOST_PRICES = 30


def baseline_for(instance: Instance, plan: Result) -> tuple[Instance, Settings]:
    """The shortest plan for the same stops in which every vehicle leaves as its day starts, and never lingers.

    Of equally short plans it is the cleanest, so that no saving comes from a tie, such as which van drives a route.
    """
    totals = plan.totals
    tie_break = TIE_BREAK * totals.distance / totals.emissions_kg if totals and totals.emissions_kg else 0.0
    objective = Objective(distance=1, emissions=float(f"{tie_break:.1g}"))
    served = with_only(instance, {stop for route in plan.routes for stop in route.stops})
    day = served.replace(
        stops=[stop.replace(penalty=None) for stop in served.stops],
        vehicle_types=[kind.replace(fixed_start=instance.hours(kind)[0]) for kind in instance.vehicle_types],
    )
    return day, plan.settings.replace(objective=objective, waiting="forced", allow_unserved=False, keep=())


def with_baseline(plan: Result, baseline: Result) -> Result:
    if baseline.totals is None:
        return plan.replace(notes=(*plan.notes, f"No saving is stated: for the shortest routes, {baseline.verdict}."))
    proof = "" if baseline.status == "optimal" else f"Their length is {plain_verdict(baseline)}."
    sentences = "The shortest routes, leaving as the day starts.", proof, other_vehicles(plan, baseline)
    return plan.replace(baselines={" ".join(filter(None, sentences)): baseline.totals})


def carbon_prices(text: str) -> list[float]:
    """From a list such as "0, 100, 300", in increasing order."""
    try:
        prices = sorted({float(part) for part in text.replace(",", " ").replace(";", " ").split()})
    except ValueError:
        prices = []
    if not 0 < len(prices) <= MOST_PRICES or not all(0 <= price <= 1e9 for price in prices):
        raise InputError(f"'{text[:60]}' is not a list of up to {MOST_PRICES} prices from 0 up, such as 0, 100, 300")
    return prices


def at_carbon_price(instance: Instance, settings: Settings, price: float) -> Settings:
    """For the least cost when each tonne of CO2e costs this much more."""
    if instance.units != "metric":
        raise InputError("this instance has no units, so it has no emissions to put a price on")
    if not any(kind.has_rates for kind in instance.vehicle_types):
        raise InputError("the vehicles have no costs: give them a cost per km, per hour or per day")
    return settings.replace(objective=Objective(cost=1, emissions=price / 1000))


def carbon_price_of(settings: Settings) -> float | None:
    """None if the objective is of another kind."""
    weights = settings.objective
    if weights is None or weights != Objective(cost=1, emissions=weights.emissions):
        return None
    return round(1000 * weights.emissions, 6)
