"""A driver's day as one web page, which needs no network and runs no script."""

import math
import re
from collections.abc import Iterator
from html import escape
from typing import Literal
from urllib.parse import quote

from pydantic import Field, PositiveInt

from tdgvrp_core import (
    DAY_RULES,
    DRIVER_RULES,
    Depot,
    InputError,
    Instance,
    PlannedRoute,
    PluginOptions,
    Result,
    Stop,
    Visit,
    Writer,
    visits,
)
from tdgvrp_plugins.formats.tables.grid import folded
from tdgvrp_plugins.formats.text import xml_safe
from tdgvrp_plugins.formats.writers.parts import numbered, status, windows

MAPS = {
    "google": "https://www.google.com/maps/dir/?api=1&destination={}",
    "apple": "https://maps.apple.com/?daddr={}",
    "geo": "geo:0,0?q={}",
}
PHONE_TITLE = re.compile(r"phone|\btel|mobil|handy|\bcell|gsm|portable|movil|contact|kontakt")
PHONE_NUMBERS = re.compile(r"[0-9 ().\-/+]+")
ABROAD = ("+", "00")
LEAST_DIGITS, MOST_DIGITS, LONGEST_AREA_CODE = 5, 15, 6
HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="format-detection" content="telephone=no, date=no, address=no, email=no">
<meta name="referrer" content="no-referrer">
<meta http-equiv="x-dns-prefetch-control" content="off">
<link rel="icon" href="data:,">
<style>
:root { color-scheme: light dark; --page: #f3f5f7; --card: #fff; --ink: #1c252c; --muted: #5d6a75; --go: #0b7a66; }
@media (prefers-color-scheme: dark) {
  :root { --page: #14181c; --card: #232a30; --ink: #e4e9ed; --muted: #9ba8b3; --go: #3cc2a5; }
}
body { font: 17px/1.35 system-ui, sans-serif; background: var(--page); color: var(--ink); max-width: 34em;
  margin: 0 auto; padding: 12px; overflow-wrap: anywhere; }
h1 { font-size: 1.4em; margin: 8px 0 2px; }
h2 { font-size: 1.1em; margin: 0 0 2px; }
p { margin: 3px 0; white-space: pre-line; }
span, .muted { color: var(--muted); }
.alert { background: #c22f2f; color: #fff; padding: 8px 12px; border-radius: 8px; }
section { background: var(--card); border-radius: 10px; padding: 12px 14px; margin: 10px 0; }
section:has(:checked) { opacity: 0.5; }
nav { display: flex; flex-wrap: wrap; gap: 8px; margin-top: 10px; align-items: center; }
a { background: var(--go); color: var(--card); font-weight: 600; text-decoration: none; padding: 12px 16px;
  border-radius: 8px; }
label { margin-left: auto; padding: 10px 0; white-space: nowrap; }
input { width: 22px; height: 22px; vertical-align: -5px; }
</style>
"""
OTHER_WAYS = (
    "A navigation app may choose another way than the plan's, and may not know your vehicle's size. "
    "The times and the km would then differ."
)


class PhonePage(Writer):
    """The only links are made from coordinates or a quoted address, and from the digits of a phone number."""

    name = "phone"
    title = "Web page of all routes"
    summary = "A page for a phone, with links to navigate and to call"
    suffixes = (".html",)
    day_rules = DAY_RULES | DRIVER_RULES

    class Options(PluginOptions):
        route: PositiveInt | None = Field(None, description="The number of one route; by default, all")
        maps: Literal["google", "apple", "geo"] = Field("google", description="geo is any map app on Android")

    options: Options

    def render(self, instance: Instance, result: Result) -> bytes:
        wanted = self.options.route
        if wanted is not None and wanted not in result.numbers:
            raise InputError(f"the plan has no route {wanted}")
        parts = [HEAD, _tag("title", f"Route {wanted}, {instance.name}" if wanted else instance.name or "Routes")]
        for number, route in numbered(result):
            if wanted in (None, number):
                parts += self._route(instance, result, number, route)
        if not result.routes:
            parts.append(_tag("p", f"There are no routes: {result.verdict}."))
        return "\n".join([*parts, _tag("p", result.attribution, "muted"), "</html>\n"]).encode()

    def _route(self, instance: Instance, result: Result, number: int, route: PlannedRoute) -> Iterator[str]:
        date = f"{instance.date:%a %d %b %Y}" if instance.date else ""
        length = f"{route.totals.distance:.0f}{' km' * (instance.units == 'metric')}"
        yield _tag("h1", ", ".join(filter(None, (f"Route {number}", route.driver))))
        yield _tag("p", ", ".join(filter(None, (date, instance.name, route.vehicle_type))), "muted")
        yield _tag("p", f"{len(route.stops)} stop{'s' * (len(route.stops) != 1)}, {length}", "muted")
        yield _tag("p", OTHER_WAYS if any(leg.path for leg in route.legs) else "", "muted")
        yield _tag("p", status(result) and "This plan is out of date. Ask for a new one.", "alert")
        yield from (_tag("p", text, "alert") for text in result.violations if text.startswith(f"Route {number}:"))
        served = 0
        for visit in visits(instance, route):
            served += isinstance(visit.place, Stop)
            body = (
                _stop(instance, visit, visit.place, served)
                if isinstance(visit.place, Stop)
                else _depot(instance, visit)
            )
            links = [] if visit.arrive is None else self._links(instance, visit.place)
            yield f"<section>{''.join(body)}{''.join(['<nav>', *links, '</nav>']) if links else ''}</section>"

    def _links(self, instance: Instance, place: Depot | Stop) -> list[str]:
        is_exact = instance.coordinates == "geographic" and not place.doubt
        goal = f"{place.y:.6f},{place.x:.6f}" if is_exact else quote(xml_safe(place.address), safe="")
        links = [f'<a href="{escape(MAPS[self.options.maps].format(goal))}">Navigate</a>'] if goal else []
        if isinstance(place, Stop):
            phones = _phones(place)
            links += [f'<a href="tel:{phone}">Call{f" {phone}" * (len(phones) > 1)}</a>' for phone in phones]
            links.append('<label><input type="checkbox"> Done</label>')
        return links


def _phones(stop: Stop) -> list[str]:
    """With nothing but digits and a leading plus, so that none can dial a service code."""
    texts = [text for title, text in stop.details.items() if PHONE_TITLE.search(folded(title))]
    parts = (part.strip() for text in texts for part in re.split(r"[;,\n]", text))
    return list(dict.fromkeys(number for part in parts if PHONE_NUMBERS.fullmatch(part) for number in _numbers(part)))


def _numbers(text: str) -> Iterator[str]:
    """A slash follows an area code, or else it starts another number, or the last digits of another line."""
    numbers = [""]
    for part in text.split("/"):
        if sum(map(str.isdigit, numbers[-1])) > LONGEST_AREA_CODE + 2 * numbers[-1].startswith(ABROAD):
            numbers.append("")
        numbers[-1] += part.strip()
    for number in numbers:
        digits = re.sub(r"[^0-9]", "", number.replace("(0)", "") if number.startswith(ABROAD) else number)
        if LEAST_DIGITS <= len(digits) <= MOST_DIGITS + 2 * number.startswith("00") and "+" not in number[1:]:
            yield "+" * number.startswith("+") + digits


def _stop(instance: Instance, visit: Visit, stop: Stop, position: int) -> Iterator[str]:
    clock, kg = instance.format_time, " kg" * (instance.units == "metric")
    assert visit.arrive is not None and visit.start is not None
    yield _tag("h2", f"{position}. {stop.name or stop.id}")
    yield _tag("p", "" if stop.address == stop.name else stop.address)
    wait = f", serve from {clock(visit.start)}" if clock(visit.start) != clock(visit.arrive) else ""
    yield _fact("Arrive", clock(visit.arrive) + wait)
    yield _fact("Window", windows(instance, stop))
    yield _fact("Planned as", f"{math.ceil(round(visit.late_min, 2))} min late" if visit.late_min else "")
    amounts = [f"{stop.demand:g}{kg}"] if stop.demand else []
    yield _fact(
        "Deliver", ", ".join([*amounts, *(f"{amount:g} {name}" for name, amount in stop.loads.items() if amount)])
    )
    yield _fact("Pick up", f"{stop.pickup:g}{kg}" if stop.pickup else "")
    yield _fact("ID", stop.id if stop.name else "")
    yield from (_fact(title, text) for title, text in stop.details.items())
    for start, end in visit.breaks:
        yield _fact("Your break", f"{clock(start)} to {clock(end)}")


def _depot(instance: Instance, visit: Visit) -> Iterator[str]:
    verb = "Start at" if visit.arrive is None else "Reload at" if visit.reloads else "End at"
    yield _tag("h2", f"{verb} {visit.place.name or visit.place.id}")
    yield _tag("p", "" if visit.place.address == visit.place.name else visit.place.address)
    if visit.arrive is not None:
        yield _fact("Arrive", instance.format_time(visit.arrive))
    if visit.leave is not None:
        yield _fact(
            "Leave", f"{instance.format_time(visit.leave)}, with {visit.load:g}{' kg' * (instance.units == 'metric')}"
        )


def _fact(title: str, text: str) -> str:
    return f"<p><span>{_text(title)}</span> {_text(text)}</p>" if text else ""


def _tag(name: str, text: str | None, style: str = "") -> str:
    return f"<{name}{f' class={style}' if style else ''}>{_text(text)}</{name}>" if text else ""


def _text(text: str) -> str:
    return escape(xml_safe(text))
