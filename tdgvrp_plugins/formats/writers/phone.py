"""A driver's day as one web page, which needs no network and runs no script."""

import math
import re
from collections.abc import Iterator, Mapping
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
    phrases,
    printable,
    visits,
)
from tdgvrp_plugins.formats.tables.grid import folded
from tdgvrp_plugins.formats.writers.parts import numbered, status, windows

Phrases = Mapping[str, str]
MAPS = {
    "google": "https://www.google.com/maps/dir/?api=1&destination={}",
    "apple": "https://maps.apple.com/?daddr={}",
    "geo": "geo:0,0?q={}",
}
PHONE_TITLE = re.compile(r"phone|\btel|mobil|handy|\bcell|gsm|portable|movil|contact|kontakt")
PHONE_NUMBERS = re.compile(r"[0-9 ().\-/+]+")
ABROAD = ("+", "00")
LEAST_DIGITS, MOST_DIGITS, LONGEST_AREA_CODE = 5, 15, 6
HEAD = """<meta charset="utf-8">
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
ol { margin: 4px 0; padding-left: 2em; }
summary { padding: 8px 0; font-weight: 600; }
input { width: 22px; height: 22px; vertical-align: -5px; }
</style>
"""
OTHER_WAYS = "A navigation app may choose another way than the plan's, and may not know your vehicle's size."
OUT_OF_DATE = "This plan is out of date. Ask for a new one."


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
        title = f"{phrases(instance)['Route {}'].format(wanted)}, {instance.name}" if wanted else instance.name
        parts = ["<!DOCTYPE html>", f'<html lang="{instance.language}">', HEAD, _tag("title", title or "Routes")]
        for number, route in numbered(result):
            if wanted in (None, number):
                parts += self._route(instance, result, number, route)
        if not result.routes:
            parts.append(_tag("p", f"There are no routes: {result.verdict}."))
        return "\n".join([*parts, _tag("p", result.attribution, "muted"), "</html>\n"]).encode()

    def _route(self, instance: Instance, result: Result, number: int, route: PlannedRoute) -> Iterator[str]:
        say = phrases(instance)
        length = f"{route.totals.distance:.0f}{' km' * (instance.units == 'metric')}"
        stops = say["{} stop" if len(route.stops) == 1 else "{} stops"].format(len(route.stops))
        yield _tag("h1", ", ".join(filter(None, (say["Route {}"].format(number), route.driver))))
        yield _tag("p", ", ".join(filter(None, (say["today"], instance.name, route.vehicle_type))), "muted")
        yield _tag("p", f"{stops}, {length}", "muted")
        yield _tag("p", say[OTHER_WAYS] if any(leg.path for leg in route.legs) else "", "muted")
        yield _tag("p", status(result) and say[OUT_OF_DATE], "alert")
        yield from (_tag("p", text, "alert") for text in result.violations if text.startswith(f"Route {number}:"))
        for visit in visits(instance, route):
            is_stop = isinstance(visit.place, Stop)
            body = _stop(instance, visit, say) if is_stop else _depot(instance, visit, route, say)
            links = [] if visit.arrive is None else self._links(instance, visit.place, say)
            yield f"<section>{''.join(body)}{''.join(['<nav>', *links, '</nav>']) if links else ''}</section>"

    def _links(self, instance: Instance, place: Depot | Stop, say: Phrases) -> list[str]:
        is_exact = instance.coordinates == "geographic" and not _is_a_guess(place)
        goal = f"{place.y:.6f},{place.x:.6f}" if is_exact else quote(printable(place.address), safe="")
        links = [f'<a href="{escape(MAPS[self.options.maps].format(goal))}">{say["Navigate"]}</a>'] if goal else []
        if isinstance(place, Stop):
            phones = _phones(place)
            links += [f'<a href="tel:{phone}">{say["Call"]}{f" {phone}" * (len(phones) > 1)}</a>' for phone in phones]
            links.append(f'<label><input type="checkbox"> {say["Done"]}</label>')
        return links


def _is_a_guess(place: Depot | Stop) -> bool:
    """A spot somewhere on the right street will do for planning, but a navigation app may know the house."""
    match = place.match
    is_rough = match is not None and match.level in ("street", "area") and (match.x, match.y) == (place.x, place.y)
    return bool(place.doubt) or is_rough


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


def _stop(instance: Instance, visit: Visit, say: Phrases) -> Iterator[str]:
    stop, clock, kg = visit.place, instance.format_time, " kg" * (instance.units == "metric")
    assert isinstance(stop, Stop) and visit.arrive is not None and visit.start is not None
    yield _tag("h2", f"{visit.number}. {stop.name or stop.id}")
    yield _tag("p", "" if stop.address == stop.name else stop.address)
    waits = clock(visit.start) != clock(visit.arrive)
    yield _fact(say["Arrive"], clock(visit.arrive) + f", {say['serve from {}'].format(clock(visit.start))}" * waits)
    yield _fact(say["Window"], windows(instance, stop, say))
    late = math.ceil(round(visit.late_min, 2))
    yield _fact(say["Planned as"], say["{} min late"].format(late) if late else "")
    yield _fact(say["Deliver"], _goods(stop, kg))
    yield _fact(say["Pick up"], f"{stop.pickup:g}{kg}" if stop.pickup else "")
    yield _fact(say["ID"], stop.id if stop.name else "")
    yield from (_fact(title, text) for title, text in stop.details.items())
    yield _fact(say["Share of emissions"], "" if visit.share_kg is None else f"{visit.share_kg:.2f} kg CO2e")
    for times in visit.breaks:
        yield _fact(say["Your break"], say["{} to {}"].format(*map(clock, times)))


def _goods(stop: Stop, kg: str) -> str:
    amounts = [f"{stop.demand:g}{kg}"] if stop.demand else []
    return ", ".join([*amounts, *(f"{amount:g} {name}" for name, amount in stop.loads.items() if amount)])


def _depot(instance: Instance, visit: Visit, route: PlannedRoute, say: Phrases) -> Iterator[str]:
    clock, kg = instance.format_time, " kg" * (instance.units == "metric")
    verb = "Start at {}" if visit.arrive is None else "Reload at {}" if visit.reloads else "End at {}"
    yield _tag("h2", say[verb].format(visit.place.name or visit.place.id))
    yield _tag("p", "" if visit.place.address == visit.place.name else visit.place.address)
    if visit.arrive is not None:
        yield _fact(say["Arrive"], clock(visit.arrive))
    if visit.leave is not None:
        yield _fact(say["Leave"], say["{}, with {}"].format(clock(visit.leave), f"{visit.load:g}{kg}"))
    for times in visit.breaks:
        yield _fact(say["Your break"], say["{} to {}"].format(*map(clock, times)))
    if visit.loading:
        yield f"<details>{_tag('summary', say['Loading list'] + ': ' + say['load in this order'])}<ol>"
        for stop in visit.loading:
            text = ": ".join(filter(None, (stop.name or stop.id, _goods(stop, kg))))
            yield f"<li value={route.stops.index(stop.id) + 1}>{_text(text)}</li>"
        yield "</ol></details>"


def _fact(title: str, text: str) -> str:
    return f"<p><span>{_text(title)}</span> {_text(text)}</p>" if text else ""


def _tag(name: str, text: str | None, style: str = "") -> str:
    return f"<{name}{f' class={style}' if style else ''}>{_text(text)}</{name}>" if text else ""


def _text(text: str) -> str:
    return escape(printable(text))
