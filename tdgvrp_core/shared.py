"""Internal: what the built-in plugins and the desktop app share with the core. It may change in any release."""

from tdgvrp_core.engine.carbon_prices import (
    CARBON_PRICES,
    at_carbon_price,
    carbon_price_of,
    carbon_prices,
)
from tdgvrp_core.engine.evaluate import Scorer
from tdgvrp_core.engine.learning import errors_in_words
from tdgvrp_core.engine.limits import Relay
from tdgvrp_core.engine.replan.earlier import tidy_calls
from tdgvrp_core.engine.saving import baseline_for, explained, is_explained, with_baseline
from tdgvrp_core.engine.search import enumeration
from tdgvrp_core.engine.search.incumbent import by_family, with_members
from tdgvrp_core.engine.search.subset_rows import ONE, SubsetBits, penalty
from tdgvrp_core.engine.tables.tabulation import ALWAYS_ROOM_BYTES, there_and_back
from tdgvrp_core.files import routes_and_notes, write_phone_pages
from tdgvrp_core.history import days, reports, statement, study, tallies
from tdgvrp_core.interfaces.travel import LARGEST_MAP_MB
from tdgvrp_core.model.changes import changes
from tdgvrp_core.model.drivers import has_usual_drivers
from tdgvrp_core.model.note import as_note, has_code
from tdgvrp_core.model.phrases import LANGUAGES
from tdgvrp_core.model.rules import hard_windows
from tdgvrp_core.model.shares import NUMBERED, address_key, customer_of
from tdgvrp_core.model.visits import cells_of
from tdgvrp_core.model.wording import (
    BASELINE,
    SAVING_PARTS,
    SHARING,
    STOPPED,
    balance_in_words,
    is_far_from_proved,
    lateness_in_words,
    left_out_in_words,
    measured_in_words,
    money,
    other_drivers_in_words,
    plain_verdict,
    saving_in_words,
    short_proof,
    vehicles_used,
)
from tdgvrp_core.problem import pieces
from tdgvrp_core.problem.links import LINK, Links
from tdgvrp_core.problem.route_rules import Stretches, arc_of, at_home, least_between_stops, most_trips, no_rules
from tdgvrp_core.problem.rules import breaks, goods, shift, state, visit
from tdgvrp_core.problem.rules.visit import ruled_links

__all__ = [
    "ALWAYS_ROOM_BYTES",
    "BASELINE",
    "CARBON_PRICES",
    "LANGUAGES",
    "LARGEST_MAP_MB",
    "LINK",
    "NUMBERED",
    "ONE",
    "SAVING_PARTS",
    "SHARING",
    "STOPPED",
    "Links",
    "Relay",
    "Scorer",
    "Stretches",
    "SubsetBits",
    "address_key",
    "arc_of",
    "as_note",
    "at_carbon_price",
    "at_home",
    "balance_in_words",
    "baseline_for",
    "breaks",
    "by_family",
    "carbon_price_of",
    "carbon_prices",
    "cells_of",
    "changes",
    "customer_of",
    "days",
    "enumeration",
    "errors_in_words",
    "explained",
    "goods",
    "hard_windows",
    "has_code",
    "has_usual_drivers",
    "is_explained",
    "is_far_from_proved",
    "lateness_in_words",
    "least_between_stops",
    "left_out_in_words",
    "measured_in_words",
    "money",
    "most_trips",
    "no_rules",
    "other_drivers_in_words",
    "penalty",
    "pieces",
    "plain_verdict",
    "reports",
    "routes_and_notes",
    "ruled_links",
    "saving_in_words",
    "shift",
    "short_proof",
    "state",
    "statement",
    "study",
    "tallies",
    "there_and_back",
    "tidy_calls",
    "vehicles_used",
    "visit",
    "with_baseline",
    "with_members",
    "write_phone_pages",
]
