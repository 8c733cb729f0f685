"""Internal: what the built-in plugins and the desktop app share with the core. It may change in any release."""

from tdgvrp_core.engine.evaluate import Scorer
from tdgvrp_core.engine.questions import (
    CARBON_PRICES,
    at_carbon_price,
    baseline_for,
    carbon_price_of,
    carbon_prices,
    with_baseline,
)
from tdgvrp_core.engine.replan.earlier import tidy_calls
from tdgvrp_core.files import readable, write_phone_pages
from tdgvrp_core.model.visits import Visit, cells_of, visits
from tdgvrp_core.model.wording import (
    CLASSIC_PRESET,
    NO_CAPACITY,
    NO_FLEET,
    OUT_OF_DATE,
    PAPER_PRESET,
    STOPPED,
    is_about_the_fleet,
    is_far_from_proved,
    other_vehicles,
    plain_verdict,
    short_proof,
    vehicles_used,
)

__all__ = [
    "CARBON_PRICES",
    "CLASSIC_PRESET",
    "NO_CAPACITY",
    "NO_FLEET",
    "OUT_OF_DATE",
    "PAPER_PRESET",
    "STOPPED",
    "Scorer",
    "Visit",
    "at_carbon_price",
    "baseline_for",
    "carbon_price_of",
    "carbon_prices",
    "cells_of",
    "is_about_the_fleet",
    "is_far_from_proved",
    "other_vehicles",
    "plain_verdict",
    "readable",
    "short_proof",
    "tidy_calls",
    "vehicles_used",
    "visits",
    "with_baseline",
    "write_phone_pages",
]
