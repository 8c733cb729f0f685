"""The printed plan: the map and the totals, then a sheet for each driver."""

from collections.abc import Iterable, Sequence
from html import escape

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, Qt, QUrl
from PySide6.QtGui import QFont, QImage, QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter, QTextDocument

from tdgvrp_core import Depot, Instance, Run, Stop, Totals
from tdgvrp_desktop.export import pictures
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.theme import LIGHT
from tdgvrp_desktop.map.drawing import Style
from tdgvrp_desktop.map.furniture import LEGEND_WIDTH
from tdgvrp_desktop.map.projection import Viewport
from tdgvrp_desktop.map.scene import Scene

WIDTH, FOOTER = 700, 24  # the page is laid out this many pixels wide, and scaled to the paper
STYLE = f"""
h1 {{ font-size: 24px; margin: 0; }}
p {{ margin: 4px 0; }}
th {{ background: {LIGHT.raised}; font-weight: 600; }}
.muted {{ color: {LIGHT.muted}; }}
.figure {{ font-size: 24px; font-weight: 600; }}
"""


def pdf(scene: Scene, title: str, stale: bool) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setCreator("tdgvrp")
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(15, 15, 15, 12), QPageLayout.Unit.Millimeter)
    print_report(writer, scene, title, stale)
    return bytes(buffer.data().data())


def print_report(device: QPagedPaintDevice, scene: Scene, title: str, stale: bool) -> None:
    assert scene.run is not None
    run, scale, page = scene.run, device.width() / WIDTH, 0
    height, font = device.height() / scale - FOOTER, QFont()
    font.setPixelSize(12)
    with QPainter(device) as painter:
        painter.scale(scale, scale)
        for route in (None, *range(len(run.result.routes))):
            html, picture = _overview(scene, run, title, stale) if route is None else _driver_sheet(scene, run, route)
            document = QTextDocument(defaultFont=font, defaultStyleSheet=STYLE, documentMargin=0, useDesignMetrics=True)
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl("map"), picture)
            document.setHtml(f"<body style='color:{LIGHT.text}'>{html}</body>")
            document.setPageSize(QRectF(0, 0, WIDTH, height).size())
            for part in range(document.pageCount()):
                if page:
                    device.newPage()
                page += 1
                painter.save()
                painter.translate(0, -part * height)
                document.drawContents(painter, QRectF(0, part * height, WIDTH, height))
                painter.restore()
                painter.setFont(font)
                painter.setPen(LIGHT.muted)
                footer, bottom = QRectF(0, height, WIDTH, FOOTER), Qt.AlignmentFlag.AlignBottom
                painter.drawText(footer.adjusted(0, 0, -80, 0), bottom, f"{title}, {run.name}{', out of date' * stale}")
                painter.drawText(footer, bottom | Qt.AlignmentFlag.AlignRight, f"Page {page}")


def _overview(scene: Scene, run: Run, title: str, stale: bool) -> tuple[str, QImage]:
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
            [wording.route_name(run, number), str(len(route.stops)), *times, f"{route.legs[0].load:g}", *amounts]
        )
    aim = "Your plan" if run.purpose == "own" else wording.goal(run)
    proof = f"{wording.count(len(instance.stops), 'stop')}. {aim}: {result.verdict}."
    view = Viewport.around(scene.extent(), WIDTH, 430, LEGEND_WIDTH)
    parts = [
        f"<h1>{escape(title)}</h1>",
        _paragraphs([proof, "This plan is out of date: it was made before an edit." * stale]),
        f"<table width=100% cellpadding=6 cellspacing=0><tr>{tiles}</tr></table>",
        _picture(view),
        _table(
            ["Route", "Stops", "Leave", "Back", "Load", *(f.unit for f in _route_figures(instance, result.totals))],
            rows,
        ),
        _paragraphs(f"Not served: {name}. {why}." for name, why in wording.unserved(run)),
        _paragraphs(result.violations),
        _paragraphs([wording.basis(result), *result.notes], "muted"),
    ]
    return "".join(parts), pictures.image(scene, view, Style(LIGHT))


def _route_figures(instance: Instance, totals: Totals | None) -> list[wording.Figure]:
    *measures, _, cost = wording.figures(instance, totals)
    return [figure for figure in (*measures, cost) if figure.value is not None]


def _work(instance: Instance, place: Depot | Stop | None, with_pickups: bool) -> list[str]:
    """The window, and what is delivered and picked up."""
    amounts = [f"{place.demand:g}", f"{place.pickup:g}"] if isinstance(place, Stop) else ["", ""]
    return [wording.window(instance, place) if place else "", *amounts[: 1 + with_pickups]]


def _driver_sheet(scene: Scene, run: Run, number: int) -> tuple[str, QImage]:
    instance, route = run.instance, run.result.routes[number]
    places, titles = {place.id: place for place in instance.places}, wording.schedule_titles(instance)
    with_pickups = any(stop.pickup for stop in instance.stops if stop.id in route.stops)
    rows = [
        [cells[0], *_work(instance, places.get(place), with_pickups), *cells[1:]]
        for place, cells in wording.schedule(instance, route)
    ]
    view = Viewport.around(scene.extent(number), WIDTH, 300)
    others = frozenset(range(len(run.result.routes))) - {number}
    parts = [
        f"<h1>{escape(wording.route_name(run, number))}</h1>",
        _paragraphs([f"{wording.count(len(route.stops), 'stop')}, {wording.amounts(instance, route.totals)}."]),
        _paragraphs([wording.late_start(run, route)], "muted"),
        _picture(view),
        _table([titles[0], "Window", *["Deliver", "Pick up"][: 1 + with_pickups], *titles[1:]], rows),
    ]
    return "".join(parts), pictures.image(scene, view, Style(LIGHT, hidden=others), ratio=2, legend=False)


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
