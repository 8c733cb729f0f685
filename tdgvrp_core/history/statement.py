"""One page for one customer. It is made from that customer's deliveries alone, so it can show no other."""

from collections import defaultdict

from tdgvrp_core.history import basis, markup
from tdgvrp_core.history.days import Days
from tdgvrp_core.history.tallies import Delivery, amounts, by_customer, in_figures
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.shares import customer_of, possible_keys
from tdgvrp_core.model.wording import counted

TITLE = "Statement of delivery emissions"
MOST_ROWS, MOST_FACTORS = 16, 6
PERIODS = {"Day": "%Y-%m-%d", "Week": "%G, week %V", "Month": "%Y-%m", "Year": "%Y"}
COLUMNS = {"stops": "Visits", "goods_kg": "Goods (kg)", "direct_tonne_km": "Tonne-km", "emissions_kg": "kg CO2e"}


def statement(days: Days, customer: str) -> str:
    """The body of the page. `customer` is as the report by customer has it, or a name that only one has."""
    deliveries = _deliveries_of(days, customer)
    last, total = deliveries[-1].stop, amounts(deliveries)
    routes = list({id(each.route): (each.day, each.route) for each in deliveries}.values())
    who = [last.name, f"Customer no. {last.customer_no}" * bool(last.customer_no), last.address]
    period, rows = _by_period(deliveries)
    cells = [[name, *(in_figures(key, own[key]) for key in COLUMNS)] for name, own in [*rows, ("Total", total)]]
    freight, factors = total["direct_tonne_km"], basis.factors(routes)
    rate = f" That is {total['emissions_kg'] / freight:.3f} kg for each tonne-km of direct distance." if freight else ""
    if len(factors) > MOST_FACTORS:
        factors = [*factors[:MOST_FACTORS], f"{len(factors) - MOST_FACTORS} more sets of factors were used."]
    gaps = f"The plans of {counted(len(days.skipped), 'further day')} could not be used, and are not counted."
    parts = [
        markup.tag("h1", TITLE),
        markup.tag("p", ", ".join(dict.fromkeys(filter(None, who))) or last.id),
        markup.tag("p", days.span, "muted"),
        markup.tag("p", f"{total['emissions_kg']:,.2f} kg CO2e", "figure"),
        markup.tag("p", f"For {counted(len(deliveries), 'visit')}, with {total['goods_kg']:,.0f} kg of goods.{rate}"),
        markup.table([period, *COLUMNS.values()], cells, [True, *[False] * len(COLUMNS)]),
        markup.tag("h2", "Method") + markup.tag("p", basis.METHOD),
        markup.tag("h2", "Factors") + markup.paragraphs(factors),
        markup.tag("h2", "What was assumed")
        + markup.paragraphs([gaps * bool(days.skipped), *basis.assumptions(routes)]),
    ]
    return "\n".join(parts)


def statement_page(days: Days, customer: str) -> bytes:
    return markup.page(TITLE, statement(days, customer))


def _deliveries_of(days: Days, customer: str) -> list[Delivery]:
    everyone = by_customer(days.days)
    named = [key for key, own in everyone.items() if own[-1].stop.name.casefold() == customer.casefold()]
    found = [key for key in possible_keys(customer) if key in everyone][:1] or named
    if len(found) > 1:
        titles = ", ".join(customer_of(everyone[key][-1].stop).title for key in found[:10])
        raise InputError(f"several customers are called '{customer}'; name one of {titles}")
    if not found:
        raise InputError(f"no route of these days visits a customer '{customer}'")
    return everyone[found[0]]


def _by_period(deliveries: list[Delivery]) -> tuple[str, list[tuple[str, dict[str, float]]]]:
    """In the shortest periods with which the table fits the page."""
    for period, form in PERIODS.items():
        groups = defaultdict(list)
        for each in deliveries:
            groups[each.day.date.strftime(form) if each.day.date else "No date"].append(each)
        if len(groups) <= MOST_ROWS:
            return period, [(name, amounts(own)) for name, own in groups.items()]
    return "Period", []
