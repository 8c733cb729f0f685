"""Spreadsheets, roads, the online map and the planner's own routes, in the window."""

import os
import time

import pytest
from PySide6.QtCore import QBuffer
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QToolButton

from tdgvrp_core import read
from tdgvrp_desktop.inputs.import_dialog import ImportDialog
from tdgvrp_desktop.map.projection import Projection, Viewport
from tdgvrp_desktop.map.tiles import tiles_in
from tdgvrp_desktop.shell.online_map import TileDialog
from tests.support.osm import block, day_at
from tests.support.servers import serving


@pytest.fixture
def tile_server():
    """On loopback. It serves red tiles under /good, and notes each request."""
    image, buffer = QImage(256, 256, QImage.Format.Format_RGB32), QBuffer()
    image.fill(QColor("red"))
    image.save(buffer, "PNG")

    def answer(path, headers):
        if headers["If-None-Match"] == '"red"':
            return 304, b""
        return 200 if path.startswith("/good") else 403, bytes(buffer.data().data()), {"ETag": '"red"'}

    with serving(answer) as server:
        yield server


def turn_on_tiles(planner, url):
    planner.command("tiles")
    dialog = next(dialog for dialog in planner.window.findChildren(TileDialog) if dialog.isVisible())
    dialog.url.setText(url)
    planner.click(dialog.turn_on)


def test_the_import_preview_maps_columns_and_reports_faults(planner, tmp_path):
    (tmp_path / "day.csv").write_text("Nr;Ost;y;Waga\nD;0;0;0\n<b>A;10;2;1.200\nB;-5;1;30\n")
    planner.pick_file(tmp_path / "day.csv")
    planner.command("open")
    planner.wait(lambda: planner.window.findChild(ImportDialog))
    dialog = planner.window.findChild(ImportDialog)
    assert [box.currentText() for box in dialog.table.boxes] == ["ID", "For the driver", "y", "For the driver"]
    assert "no column for x" in dialog.report.toPlainText()
    assert not dialog.import_button.isEnabled()
    planner.choose(dialog.table.boxes[1], "x")
    planner.wait(dialog.import_button.isEnabled)
    planner.choose(dialog.table.boxes[3], "demand")
    planner.wait(lambda: "Row 3, Waga: '1.200' could be 1200 or 1.2" in dialog.report.toPlainText())
    planner.choose(dialog.form.fields["decimal"], '"comma"')
    planner.wait(lambda: dialog.verdict.text() == "2 stops, 1 depot, 1 vehicle type")
    dialog.questions.fleet.lines[0].capacity.setValue(1210)
    planner.click(dialog.import_button)
    planner.wait(lambda: planner.window.has_project)
    assert [(stop.id, stop.x, stop.demand) for stop in planner.document.instance.stops] == [
        ("<b>A", 10, 1200),
        ("B", -5, 30),
    ]
    assert planner.space.settings.pickers["travel-model"].box.currentText() == "Straight lines, with detours (default)"
    assert planner.solve().totals.vehicles == 2


def test_the_template_is_saved_and_opens_without_a_preview_as_an_argument(planner, tmp_path):
    planner.pick_file(path := tmp_path / "mine.xlsx")
    planner.command("template stops")
    planner.wait(path.exists)
    planner.window.files.open(path, preview=False)
    planner.wait(lambda: planner.document.instance == read(path))
    assert planner.cell(planner.space.fleet.vehicles, 1, "emission_model").data() == "Electric van"


def test_roads_are_chosen_drawn_edited_and_credited(planner, tmp_path):
    planner.load(day_at((0, 0), (2, 0), (1, 1.4)))
    picker = planner.space.settings.pickers["travel-model"]
    planner.choose(picker.box, "roads")
    planner.pick_file(block(tmp_path / "town.osm", {"oneway": "yes"}))
    picker.details.form.fields["file"].parent().findChild(QToolButton).click()
    planner.wait(lambda: planner.canvas.scene.ground)
    assert sum(map(len, planner.canvas.scene.ground.by_rank)) == 5
    before = planner.solve()
    assert max(len(track.points) for track in planner.canvas.scene.flat) > 4
    assert "2 (0.40 km)" in planner.notice("warnings").text
    assert "400 m from the road" in planner.canvas.scene.describe_place(2)
    planner.pick_file(tmp_path / "map.svg")
    planner.command("svg")
    planner.wait((tmp_path / "map.svg").exists)
    assert "OpenStreetMap contributors" in (tmp_path / "map.svg").read_text()
    planner.space.bring_up(planner.space.traffic)
    assert not planner.space.traffic.chart.plot.isVisible()
    congestion = planner.space.traffic.congestion
    congestion.table.item(1, 4).setText("fast")
    assert (congestion.problem.text(), planner.document.stale) == ("Not changed: 'fast' is not a number", False)
    for period in range(congestion.table.rowCount()):
        congestion.table.item(period, 4).setText("50")
    assert planner.document.stale
    assert planner.solve().totals.duration == pytest.approx(before.totals.duration * 2)


def test_own_routes_become_a_run_to_compare(planner, day, tmp_path):
    planner.load(day)
    (tmp_path / "mine.csv").write_text("route,stops\nA,1 3\nB,2 4\n")
    planner.pick_file(tmp_path / "mine.csv")
    planner.command("score")
    page = planner.window.comparison
    planner.wait(page.isVisible)
    own, plan = planner.document.runs
    assert page.conclusion.text().startswith(f"Run 1 saves {own.result.objective - plan.result.objective:.1f} kg CO2e")
    assert "breaks 1 rule, so the two are not like for like" in page.caution.text()
    planner.document.show(own)
    assert "Route 2: the vehicle is over capacity" in planner.notice("infeasible").text
    (tmp_path / "mine.csv").write_text("route,stops\nA,9\n")
    planner.command("score")
    assert "there is no stop '9'" in planner.notice("solve").text
    assert len(planner.document.runs) == 2


def test_tiles_are_off_until_asked_for_then_only_those_in_view_are_fetched_once(planner, tile_server):
    address, requests = tile_server
    planner.load(day_at((0, 0), (2, 0), (1, 1)))
    assert planner.canvas.tiles is None

    def corner_is_red():
        colour = planner.canvas.grab().toImage().pixelColor(3, 3)
        return colour.red() > colour.green() + 60

    planner.qtbot.wait(200)
    turn_on_tiles(planner, address + "/good/{z}/{x}/{y}.png")
    wanted = sorted("/good/{}/{}/{}.png".format(*tile) for tile in tiles_in(planner.canvas.view))
    planner.wait(lambda: corner_is_red() and len(list(planner.folder.glob("state/tiles/*/*"))) >= len(wanted))
    assert all("tdgvrp-desktop/" in sent["User-Agent"] and "Cache-Control" not in sent for *_, sent in requests)
    planner.command("tiles")
    assert not corner_is_red()
    turn_on_tiles(planner, address + "/good/{z}/{x}/{y}.png")
    assert corner_is_red()
    assert sorted(path for _, path, _ in requests) == wanted
    planner.command("tiles")
    turn_on_tiles(planner, address + "/bad/{z}/{x}/{y}.png")
    assert "could not be loaded" in planner.notice("tiles").text
    planner.canvas.zoom(4)
    planner.qtbot.wait(300)
    assert len(requests) <= len(wanted) + 2


def test_a_tile_is_checked_after_a_week_and_deleted_after_four(launch, tile_server):
    (address, requests), planner = tile_server, launch()
    planner.load(day_at((0, 0), (2, 0), (1, 1)))
    planner.qtbot.wait(200)
    turn_on_tiles(planner, address + "/good/{z}/{x}/{y}.png")
    count = len(tiles_in(planner.canvas.view))
    planner.wait(lambda: len(list(planner.folder.glob("state/tiles/*/*"))) >= count)
    planner.command("tiles")
    old, ancient, *_ = planner.folder.glob("state/tiles/*/*")
    os.utime(old, (0, time.time() - 8 * 86400))
    turn_on_tiles(planner, address + "/good/{z}/{x}/{y}.png")
    planner.wait(lambda: old.stat().st_mtime > time.time() - 86400)
    assert [sent["If-None-Match"] for *_, sent in requests[count:]] == ['"red"']
    os.utime(ancient, (0, time.time() - 29 * 86400))
    launch()
    assert (old.exists(), ancient.exists()) == (True, False)


def test_tiles_are_numbered_as_on_the_web():
    [(x, y)] = Projection(geographic=True).to_world([(13.377, 52.516)])
    assert tiles_in(Viewport(x, y, scale=256 * 2**12 / 40075, width=2, height=2)) == [(12, 2200, 1343)]
