"""What is printed: the map and the totals, then a sheet for each driver."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import NamedTuple

from tdgvrp_core import Depot, Instance, PlannedRoute, Run, Stop, Totals, visits
from tdgvrp_core.shared import cells_of, has_code, plain_verdict
from tdgvrp_desktop.export import pictures
from tdgvrp_desktop.export.pages import WIDTH, paged
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.theme import LIGHT
from tdgvrp_desktop.map.drawing import Style
from tdgvrp_desktop.map.furniture import LEGEND_WIDTH
from tdgvrp_desktop.map.projection import Viewport
from tdgvrp_desktop.map.scene import Scene

BLANK = "_" * 18


class Sheet(NamedTuple):
    name: str  # on each of its pages
    pages: list[str]  # markup; a piece that is too long for one runs on
    picture: bytes  # PNG


def sheets(scene: Scene, title: str) -> list[Sheet]:
    assert scene.run is not None
    run = scene.run
    about = ", ".join(
        filter(None, (title, _date(run.instance), "OUT OF DATE" * has_code(run.result.notes, "out-of-date")))
    )
    drivers = (_driver_sheet(scene, run, route, about) for route in range(len(run.result.routes)))
    return [_overview(scene, run, title, about), *drivers]


def _date(instance: Instance) -> str:
    return f"{instance.date:%a %d %b %Y}" if instance.date else ""


def _overview(scene: Scene, run: Run, title: str, about: str) -> Sheet:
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
    view = Viewport.around(scene.extent(), WIDTH, 430, LEGEND_WIDTH)
    parts = [
        f"<h1>{escape(title)}</h1>",
        _paragraphs([proof, *(note for note in result.notes if note.code == "out-of-date")]),
        f"<table width=100% cellpadding=6 cellspacing=0><tr>{tiles}</tr></table>",
        _picture(view),
        _table(
            ["Route", "Stops", "Leave", "Back", "Load", *(f.unit for f in _route_figures(instance, result.totals))],
            rows,
        ),
        _paragraphs(f"Not served: {name}. {why}." for name, why in wording.unserved(run)),
        _paragraphs(result.violations),
        _paragraphs(
            [wording.basis(result), *(wording.note_text(n) for n in result.notes if n.code != "out-of-date")], "muted"
        ),
    ]
    return Sheet(about, ["".join(parts)], pictures.png(scene, view, Style(LIGHT)))


def _route_figures(instance: Instance, totals: Totals | None) -> list[wording.Figure]:
    *measures, _, cost = wording.figures(instance, totals)
    return [figure for figure in (*measures, cost) if figure.value is not None]


def _driver_sheet(scene: Scene, run: Run, index: int, about: str) -> Sheet:
    instance, route, name = run.instance, run.result.routes[index], wording.route_name(run, index)
    view, others = Viewport.around(scene.extent(index), WIDTH, 240), frozenset(range(len(run.result.routes))) - {index}
    facts = {"Date": _date(instance) or BLANK, "Driver": route.driver or BLANK, "Vehicle": route.vehicle_type}
    broken = [text for text in run.result.violations if text.startswith(f"Route {run.result.numbers[index]}:")]
    titles = {"No.": 5, "Stop": 41, "Window": 13, "Arrive": 9, "Goods": 14, "Received by": 18}
    head = "".join(f"<th align=left width={share}%>{title}</th>" for title, share in titles.items())
    rows = ["".join(f"<td class=line>{cell}</td>" for cell in cells) for cells in _rows(instance, route)]
    parts = [
        f"<h1>{escape(name)}</h1>",
        "<p>" + " &nbsp; &nbsp; ".join(f"<b>{title}</b> {escape(text)}" for title, text in facts.items()) + "</p>",
        _paragraphs([f"{wording.count(len(route.stops), 'stop')}, {_length(instance, route)}.", *broken]),
        _paragraphs([wording.late_start(run, route)], "muted"),
        _picture(view),
    ]
    end = f"<p><br><br>Back at {BLANK} &nbsp; &nbsp; Driver's signature {BLANK * 2}</p>"
    pages = paged("".join(parts), f"<tr>{head}</tr>", [f"<tr>{row}</tr>" for row in rows], end)
    picture = pictures.png(scene, view, Style(LIGHT, hidden=others), ratio=2, legend=False)
    return Sheet(f"{name}: {about}", pages, picture)


def _length(instance: Instance, route: PlannedRoute) -> str:
    distance, clock = wording.figures(instance, route.totals)[1], instance.format_time
    return f"{distance.number} {distance.unit}, {clock(route.departures[0])} to {clock(route.legs[-1].done)}"


def _rows(instance: Instance, route: PlannedRoute) -> Iterator[list[str]]:
    """The cells of each row, as markup."""
    clock, kg = instance.format_time, " kg" * (instance.units == "metric")
    for visit in visits(instance, route):
        place, cells, before = visit.place, cells_of(instance, visit), len(visit.breaks_before)
        rests = [["", f"<b>Break, {clock(start)} to {clock(end)}</b>", "", "", "", ""] for start, end in visit.breaks]
        yield from rests[:before]
        if isinstance(place, Stop):
            wait = f"<br><span class=muted>serve {cells['Start']}</span>" if (visit.wait or 0) > 1 / 60 else ""
            number, window = str(route.stops.index(place.id) + 1), wording.window(instance, place)
            yield [f"<b>{number}</b>", _about(place), window, cells["Arrive"] + wait, _goods(place, kg), "<br>"]
        else:
            onward = "Reload at " if visit.reloads else "End at "
            lead = f"Leave at {cells['Leave']} from " if visit.arrive is None else onward
            yield ["", _about(place, lead), "", cells["Arrive"], cells["Load"] and f"Load {cells['Load']}{kg}", ""]
        yield from rests[before:]


def _about(place: Depot | Stop, lead: str = "") -> str:
    details = place.details.items() if isinstance(place, Stop) else ()
    lines = [f"<b>{lead}{escape(place.name or place.id)}</b>"]
    lines[0] += f" <span class=muted>{escape(place.id)}</span>" if place.name else ""
    lines += [escape(place.address)] if place.address not in ("", place.name) else []
    lines += [f"<span class=muted>{escape(title)}:</span> {escape(text)}" for title, text in details]
    return "<br>".join(lines)


def _goods(stop: Stop, kg: str) -> str:
    lines = [f"{stop.demand:g}{kg}"] if stop.demand else []
    lines += [f"{amount:g} {escape(name)}" for name, amount in stop.loads.items() if amount]
    return "<br>".join([*lines, f"Pick up {stop.pickup:g}{kg}"] if stop.pickup else lines)


def _picture(view: Viewport) -> str:
    return f"<p><img src=map width={view.width:.0f} height={view.height:.0f}></p>"


def _paragraphs(texts: Iterable[str], style: str = "plain") -> str:
    return "".join(f"<p class={style}>{escape(text)}</p>" for text in texts if text)


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, texts: Sequence[str], shaded: bool = False) -> str:
        first, *rest = map(escape, texts)
        figures = "".join(f"<{tag} align=right style='white-space:nowrap'>{text}</{tag}>" for text in rest)
        return f"<tr{f' bgcolor={LIGHT.window}' * shaded}><{tag} align=left>{first}</{tag}>{figures}</tr>"

    body = "".join(line("td", cells, shaded=bool(number % 2)) for number, cells in enumerate(rows))
    frame = "width=100% cellpadding=4 cellspacing=0 style='margin: 6px 0'"
    return f"<table {frame}><thead>{line('th', titles)}</thead>{body}</table>"
