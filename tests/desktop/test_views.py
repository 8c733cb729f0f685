"""The map, the timeline and the exports."""

import json
import re
import zlib
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QHelpEvent, QImage, QTextDocument, QTextDocumentFragment, QWheelEvent
from PySide6.QtWidgets import QApplication, QLabel, QToolTip

from tdgvrp_core import Run, solve
from tdgvrp_desktop.export.sheets import sheets
from tdgvrp_desktop.look.theme import LIGHT
from tdgvrp_desktop.map.projection import Projection, schematic
from tdgvrp_desktop.map.scene import Scene
from tdgvrp_desktop.results.timeline import spans


def load_solved(planner, instance):
    run = Run(name="Run 1", instance=instance, result=solve(instance))
    planner.load(instance, runs=[run])
    return run.result


def pixels_of(widget, colour):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    return int((np.frombuffer(image.constBits(), np.uint32) & 0xFFFFFF == int(colour[1:], 16)).sum())


def tooltip_at(widget, point):
    QApplication.sendEvent(
        widget, QHelpEvent(QEvent.Type.ToolTip, point.toPoint(), widget.mapToGlobal(point.toPoint()))
    )
    return QTextDocumentFragment.fromHtml(QToolTip.text()).toPlainText()


def test_selection_is_linked_across_map_tables_and_timeline(planner, day):
    routes, space = load_solved(planner, day).routes, planner.space
    east = next(number for number, route in enumerate(routes) if "2" in route.stops)
    planner.click(planner.canvas, planner.canvas.pixel_of("2"))
    assert space.stops.selected_rows() == [1]
    assert space.routes.routes.selected_rows() == [east]
    [row] = space.routes.schedule.selected_rows()
    assert space.routes.schedule.rows.cells[row][0] == "2. School"
    service = next(span for span in spans(routes[1 - east]) if span.activity == "Service")
    planner.click(space.timeline.viewport(), space.timeline.box_of(1 - east, service).center())
    assert (planner.focus.places, planner.focus.route) == ({service.place}, 1 - east)
    space.bring_up(space.stops)
    planner.click_cell(space.stops.table, planner.cell(space.stops, 0, "name"))
    assert (planner.focus.places, planner.focus.route) == ({"1"}, east)
    planner.click(planner.canvas, (planner.canvas.pixel_of("3") + planner.canvas.pixel_of("4")) / 2)
    assert (space.stops.selected_rows(), space.routes.routes.selected_rows()) == ([], [1 - east])


def test_routes_are_hidden_and_recoloured(planner, day):
    load_solved(planner, day)
    canvas, table = planner.canvas, planner.space.routes.routes
    assert min(pixels_of(canvas, colour) for colour in LIGHT.routes[:2]) > 300
    planner.click(table.viewport(), table.visualRect(table.rows.index(0, 0)).topLeft() + QPoint(10, 10))
    assert pixels_of(canvas, LIGHT.routes[0]) == 0 < pixels_of(canvas, LIGHT.routes[1])
    pictures = []
    for colouring in ("speed", "emissions"):
        planner.choose(planner.space.map.colouring, colouring)
        assert pixels_of(canvas, LIGHT.routes[1]) == 0
        pictures.append(canvas.grab().toImage())
    assert pictures[0] != pictures[1]


def test_zoom_pan_and_fit(planner, day):
    planner.load(day)
    canvas, fitted = planner.canvas, planner.canvas.view
    at = canvas.pixel_of("1")
    still = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(canvas, QWheelEvent(at, at, QPoint(), QPoint(0, 360), *still))
    assert canvas.view.scale > 1.5 * fitted.scale
    assert (canvas.pixel_of("1") - at).manhattanLength() < 1e-6
    planner.drag(canvas, QPoint(20, 20), QPoint(70, 40))
    assert (canvas.pixel_of("1") - at - QPointF(50, 20)).manhattanLength() < 1e-6
    planner.command("fit")
    assert canvas.view == fitted


def test_the_slider_and_play_move_the_vehicles(planner, day):
    route, panel = load_solved(planner, day).routes[0], planner.space.map
    leg, scene = route.legs[0], planner.canvas.scene
    stop = next(stop for stop in day.stops if stop.id == leg.to)
    assert scene.vehicle(0, leg.departure - 0.1) is None
    assert scene.vehicle(0, (leg.departure + leg.arrival) / 2) == pytest.approx((stop.x / 2, stop.y / 2))
    assert scene.vehicle(0, leg.end - 0.01) == pytest.approx((stop.x, stop.y))
    before = planner.canvas.grab().toImage()
    for _ in range(6):
        planner.qtbot.keyClick(panel.slider, Qt.Key.Key_PageUp)
    assert panel.clock.text() == "10:00"
    assert planner.canvas.grab().toImage() != before
    planner.click(panel.play)
    planner.wait(lambda: planner.focus.time > 3.1)


def test_a_file_without_coordinates_gets_a_schematic(planner, day):
    points = np.array([(place.x, place.y) for place in day.places])
    distances = np.hypot(*(points[:, None] - points).T)
    laid_out = schematic(distances)
    assert np.hypot(*(laid_out[:, None] - laid_out).T) == pytest.approx(distances)
    load_solved(planner, day.replace(coordinates="none", distances=distances.tolist()))
    assert not planner.space.map.add.isEnabled()
    planner.pick_file(planner.folder / "map.svg")
    planner.command("svg")
    planner.wait((planner.folder / "map.svg").exists)
    assert "Schematic" in (planner.folder / "map.svg").read_text()


def test_a_geographic_map_keeps_lengths_and_gives_coordinates_back():
    projection = Projection(geographic=True)
    (x, y), (east, _) = projection.to_world([(25.0, 60.0), (25.01, 60.0)])
    assert projection.from_world(x, y) == pytest.approx((25, 60))
    assert (east - x) * projection.ground_length(y) == pytest.approx(0.5566, abs=1e-3)


def test_names_are_text_and_never_markup(planner, day):
    name = "<b>x</b> &amp; <img src=y>"
    stops = [day.stops[0].replace(id="<i>1", name=name, details={"<u>": name}), *day.stops[1:]]
    instance = day.replace(name=name, stops=stops, notes=[name])
    load_solved(planner, instance)
    assert name in tooltip_at(planner.canvas, planner.canvas.pixel_of("<i>1"))
    planner.type_cell(planner.space.stops, 1, "demand", "<b>7")
    assert "<b>7" in planner.space.stops.problem.text()
    labels = [label for label in planner.window.findChildren(QLabel) if label.objectName() != "qtooltip_label"]
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in labels if label.text())
    run = planner.document.shown
    scene, page = Scene(instance, run), QTextDocument()
    overview, *drivers = sheets(scene, name, 1000)
    for sheet in (overview, drivers[scene.visits["<i>1"][0]]):
        page.setHtml(sheet.pages[0])
        assert name in page.toPlainText()


def test_exports(acme, planner, day, tmp_path):
    result = load_solved(planner, day)
    names = {"png": "a.png", "svg": "a.svg", "pdf": "a.pdf", "writer json": "a.json", "writer count": "a.count"}
    for command, name in names.items():
        planner.pick_file(tmp_path / "a")
        planner.command(command)
        planner.wait((tmp_path / name).exists)
    assert QImage(str(tmp_path / "a.png")).size() == planner.canvas.size() * 3
    drawing = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert {"Route 2", "depot"} <= {text.strip() for text in drawing.itertext()}
    assert any(element.get("stroke") == LIGHT.routes[1] for element in drawing.iter())
    pdf = (tmp_path / "a.pdf").read_bytes()
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 1 + len(result.routes)
    pages = re.findall(rb"/Filter /FlateDecode\s*>>\s*stream\n(.*?)endstream", pdf, re.S)
    assert sum(b" Tj" in zlib.decompress(page) for page in pages) == 3
    assert json.loads((tmp_path / "a.json").read_text())["objective"] == result.objective
    assert (tmp_path / "a.count").read_text() == "2"
    planner.pick_file(tmp_path / "missing" / "a.pdf")
    planner.command("pdf")
    assert "cannot be written" in planner.notice("file").text


def test_the_window_fits_a_small_screen(planner, day):
    load_solved(planner, day)
    least = planner.window.minimumSizeHint()
    assert least.width() <= 1280 and least.height() <= 640
    assert planner.canvas.width() >= 500 and planner.canvas.height() >= 280
