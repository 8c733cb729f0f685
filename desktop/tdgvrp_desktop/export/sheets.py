"""What is printed: the map and the totals, then a sheet for each driver."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import NamedTuple

from tdgvrp_core import Depot, Instance, PlannedRoute, Run, Stop, Totals, Visit, phrases, visits
from tdgvrp_core.shared import cells_of, has_code, plain_verdict
from tdgvrp_desktop.export import pictures
from tdgvrp_desktop.export.pages import WIDTH, Block, paged
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.theme import LIGHT
from tdgvrp_desktop.map.drawing import Style
from tdgvrp_desktop.map.furniture import LEGEND_WIDTH
from tdgvrp_desktop.map.projection import Viewport
from tdgvrp_desktop.map.scene import Scene

BLANK = "_" * 16
OVERVIEW_MAPS, DRIVER_MAPS = (430, 300), (340, 260, 190)  # heights in pixels
LOADS_AT_ONCE = 40
OUT_OF_DATE = "This plan is out of date. Ask for a new one."
Phrases = Mapping[str, str]


class Sheet(NamedTuple):
    name: str  # on each of its pages
    pages: list[str]  # markup; a piece that is too long for one runs on
    picture: bytes  # PNG
    numbering: str = "Page {} of {}"


def sheets(scene: Scene, title: str, height: float) -> list[Sheet]:
    assert scene.run is not None
    run = scene.run
    about = ", ".join(
        filter(None, (title, _date(run.instance), "OUT OF DATE" * has_code(run.result.notes, "out-of-date")))
    )
    drivers = (_driver_sheet(scene, run, route, title, height) for route in range(len(run.result.routes)))
    return [_overview(scene, run, title, about, height), *drivers]


def _date(instance: Instance) -> str:
    return f"{instance.date:%a %d %b %Y}" if instance.date else ""


def _on_fewest_pages(
    blocks_with: Callable[[int], list[Block]], maps: Sequence[int], height: float
) -> tuple[list[str], int]:
    """The map gets the first of these heights with which no more pages are needed than with any."""
    pages = paged(blocks_with(maps[-1]), height)
    for map_height in maps[:-1]:
        if len(roomier := paged(blocks_with(map_height), height)) <= len(pages):
            return roomier, map_height
    return pages, maps[-1]


def _overview(scene: Scene, run: Run, title: str, about: str, height: float) -> Sheet:
    instance, result, clock = run.instance, run.result, run.instance.format_time
    figures = [figure for figure in wording.figures(instance, result.totals) if figure.value is not None]
    tiles = "".join(
        f"<td><span class=figure>{f.number}</span><br><span class=muted>{f.unit}</span></td>" for f in figures
    )
    rows = []
    for number, route in enumerate(result.routes):
        times = clock(route.departures[0]), clock(route.legs[-1].done)
        amounts = [f.number for f in _route_figures(instance, route.totals)]
        rows.append(
            [wording.route_name(run, number), str(len(route.stops)), *times, wording.load(instance, route), *amounts]
        )
    aim = "Your plan" if run.purpose == "own" else wording.goal(run)
    proof = f"{wording.count(len(instance.stops), 'stop')}. {aim}: {plain_verdict(result)}."
    top = [
        f"<h1>{escape(title)}</h1>",
        _paragraphs([proof, *(note for note in result.notes if note.code == "out-of-date")]),
        f"<table width=100% cellpadding=6 cellspacing=0><tr>{tiles}</tr></table>",
    ]
    titles = ["Route", "Stops", "Leave", "Back", "Load", *(f.unit for f in _route_figures(instance, result.totals))]
    remarks = [wording.basis(result), *(wording.note_text(n) for n in result.notes if n.code != "out-of-date")]
    rest = [
        *(Block(_figures("td", cells), _figures("th", titles)) for cells in rows),
        *(Block(_paragraphs([f"Not served: {name}. {why}."])) for name, why in wording.unserved(run)),
        *(Block(_paragraphs([text])) for text in result.violations),
        *(Block(_paragraphs([text], "muted")) for text in remarks if text),
    ]
    pages, tall = _on_fewest_pages(lambda tall: [Block("".join(top) + _picture(tall)), *rest], OVERVIEW_MAPS, height)
    view = Viewport.around(scene.extent(), WIDTH, tall, LEGEND_WIDTH)
    return Sheet(about, pages, pictures.png(scene, view, Style(LIGHT)))


def _route_figures(instance: Instance, totals: Totals | None) -> list[wording.Figure]:
    *measures, _, cost = wording.figures(instance, totals)
    return [figure for figure in (*measures, cost) if figure.value is not None]


def _driver_sheet(scene: Scene, run: Run, index: int, title: str, height: float) -> Sheet:
    instance, route, number, say = (
        run.instance,
        run.result.routes[index],
        run.result.numbers[index],
        phrases(run.instance),
    )
    name, calls = ", ".join(filter(None, (say["Route {}"].format(number), route.driver))), list(visits(instance, route))
    alert = say[OUT_OF_DATE] * has_code(run.result.notes, "out-of-date")
    broken = [text for text in run.result.violations if text.startswith(f"Route {number}:")]
    top = [
        f"<h1>{escape(name)}</h1>",
        _facts(
            {
                say["Date"]: say["today"] or BLANK,
                say["Driver"]: route.driver or BLANK,
                say["Vehicle"]: route.vehicle_type,
            }
        ),
        _paragraphs([_length(instance, route, say), alert, *broken]),
        _facts({say["Back at"]: BLANK, say["Signature"]: BLANK * 2}),
    ]
    shares = {"No.": 5, "Stop": 44, "Window": 13, "Arrive": 9, "Goods": 14, "Received by": 15}
    titles = "".join(f"<th align=left width={share}%>{say[each]}</th>" for each, share in shares.items())
    rows = ("".join(f"<td class=line>{cell}</td>" for cell in cells) for cells in _rows(instance, calls, say))
    rest = [*(Block(f"<tr>{row}</tr>", f"<tr>{titles}</tr>") for row in rows), *_loading_lists(instance, calls, say)]
    pages, tall = _on_fewest_pages(lambda tall: [Block("".join(top) + _picture(tall)), *rest], DRIVER_MAPS, height)
    view, others = Viewport.around(scene.extent(index), WIDTH, tall), frozenset(range(len(run.result.routes))) - {index}
    picture = pictures.png(scene, view, Style(LIGHT, hidden=others), ratio=2, legend=False)
    heading = ", ".join(filter(None, (f"{name}: {title}", say["today"], alert)))
    return Sheet(heading, pages, picture, say["Page {} of {}"])


def _facts(facts: Mapping[str, str]) -> str:
    return "<p>" + " &nbsp; &nbsp; ".join(f"<b>{title}</b> {escape(text)}" for title, text in facts.items()) + "</p>"


def _length(instance: Instance, route: PlannedRoute, say: Phrases) -> str:
    distance, times = wording.figures(instance, route.totals)[1], (route.departures[0], route.legs[-1].done)
    stops = say["{} stop" if len(route.stops) == 1 else "{} stops"].format(len(route.stops))
    return f"{stops}, {distance.number} {distance.unit}, {say['{} to {}'].format(*map(instance.format_time, times))}."


def _rows(instance: Instance, calls: Sequence[Visit], say: Phrases) -> Iterator[list[str]]:
    """The cells of each row, as markup."""
    for visit in calls:
        place, cells, before = visit.place, cells_of(instance, visit), len(visit.breaks_before)
        times = (say["{} to {}"].format(*map(instance.format_time, own)) for own in visit.breaks)
        rests = [["", f"<b>{say['Your break']}, {text}</b>", "", "", "", ""] for text in times]
        yield from rests[:before]
        if isinstance(place, Stop):
            wait = _muted(say["from {}"].format(cells["Start"]) * ((visit.wait or 0) > 1 / 60))
            pickup = f"{say['Pick up']} {_kg(instance, place.pickup)}" * bool(place.pickup)
            goods = "<br>".join(filter(None, (_goods(instance, [place]), pickup)))
            goods += _muted(cells["Share, kg"] and f"{cells['Share, kg']} kg CO2e")
            about, window = _about(instance, place, "{}"), _windows(instance, place, say)
            yield [f"<b>{visit.number}</b>", about, window, cells["Arrive"] + wait, goods, "<br>"]
        else:
            lead = say["Start at {}" if visit.arrive is None else "Reload at {}" if visit.reloads else "End at {}"]
            leaves = cells["Leave"] and f"{say['Leave']} {cells['Leave']}"
            yield ["", _about(instance, place, lead), leaves, cells["Arrive"], _kg(instance, visit.load or 0.0), ""]
        yield from rests[before:]


def _loading_lists(instance: Instance, calls: Sequence[Visit], say: Phrases) -> Iterator[Block]:
    """In two columns, each read downwards."""
    trips, numbers = (
        [visit.loading for visit in calls if visit.loading],
        {visit.place.id: visit.number for visit in calls},
    )
    for count, stops in enumerate(trips, 1):
        trip = f", {say['trip {}'].format(count)}" * (len(trips) > 1)
        heading = f"<h2>{say['Loading list']}{trip}: {say['load in this order']}</h2>"
        heading += f"<p>{say['Total']}: {_goods(instance, stops)}</p>" * bool(_goods(instance, stops))
        lines = [
            f"\N{BALLOT BOX} <b>{numbers[stop.id]}</b> {escape(stop.name or stop.id)} "
            f"<span class=muted>{_goods(instance, [stop])}</span>"
            for stop in stops
        ]
        for start in range(0, len(lines), LOADS_AT_ONCE):
            own = lines[start : start + LOADS_AT_ONCE]
            halves = own[: (len(own) + 1) // 2], own[(len(own) + 1) // 2 :]
            cells = "".join(f"<td width=50%>{'<br>'.join(half)}</td>" for half in halves)
            yield Block(f"{heading * (start == 0)}<table width=100% cellspacing=0><tr>{cells}</tr></table>")


def _about(instance: Instance, place: Depot | Stop, form: str) -> str:
    """The date is at the top of the sheet."""
    given = place.details if isinstance(place, Stop) else {}
    details = [(title, text) for title, text in given.items() if text != str(instance.date)]
    name = f"<b>{form.format(escape(place.name or place.id))}</b>"
    lines = [name + f" <span class=muted>{escape(place.id)}</span>" * bool(place.name)]
    lines += [escape(place.address)] if place.address not in ("", place.name) else []
    lines += [", ".join(f"<span class=muted>{escape(title)}:</span> {escape(text)}" for title, text in details)]
    return "<br>".join(filter(None, lines))


def _windows(instance: Instance, stop: Stop, say: Phrases) -> str:
    texts = []
    for window in stop.windows:
        opens, closes = (None if time is None else instance.format_time(time) for time in window)
        form = "{}\N{EN DASH}{}" if opens and closes else say["from {}"] if opens else say["until {}"] * bool(closes)
        texts.append(form.format(*filter(None, (opens, closes))))
    return "<br>".join(texts)


def _goods(instance: Instance, stops: Sequence[Stop]) -> str:
    """That are delivered, in all."""
    names = dict.fromkeys(name for stop in stops for name in stop.loads)
    loads = {name: sum(stop.loads.get(name, 0.0) for stop in stops) for name in names}
    amounts = [f"{amount:g} {escape(name)}" for name, amount in loads.items() if amount]
    return ", ".join(filter(None, (_kg(instance, sum(stop.demand for stop in stops)), *amounts)))


def _kg(instance: Instance, amount: float) -> str:
    return f"{amount:g}{' kg' * (instance.units == 'metric')}" if amount else ""


def _muted(text: str) -> str:
    return text and f"<br><span class=muted>{text}</span>"


def _picture(height: int) -> str:
    return f"<p><img src=map width={WIDTH} height={height}></p>"


def _paragraphs(texts: Iterable[str], style: str = "plain") -> str:
    return "".join(f"<p class={style}>{escape(text)}</p>" for text in texts if text)


def _figures(tag: str, texts: Sequence[str]) -> str:
    first, *rest = map(escape, texts)
    figures = "".join(f"<{tag} class=line align=right style='white-space:nowrap'>{text}</{tag}>" for text in rest)
    return f"<tr><{tag} class=line align=left>{first}</{tag}>{figures}</tr>"
