"""Getting a map, and checking addresses on it."""

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage, QPainter

from tdgvrp_desktop.inputs.import_dialog import ImportDialog
from tdgvrp_desktop.inputs.map_dialog import MapDialog
from tdgvrp_desktop.look.theme import LIGHT
from tests.support.osm import as_pbf, day_at, roads, village
from tests.support.servers import serving

ORDERS = (
    'id,address,kg\nDEPOT,"Hauptstr. 5, Mühlheim",0\na,Soil St 9,5\nb,"Hauptstraße 40, Mühlheim",5\nc,<b>Atlantis,5\n'
)


@pytest.fixture
def geofabrik(tmp_path):
    """A list of three maps on loopback. The smallest is elsewhere, and the largest breaks off."""
    content = as_pbf(village(tmp_path / "village.osm"), tmp_path / "village.osm.pbf").read_bytes()

    def region(name, east, size, parent=None):
        ring = [(east + x * size, y * size) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]
        about = {"id": f"../{name}", "name": name, "parent": parent, "urls": {"pbf": f"{server[0]}/{name}.osm.pbf"}}
        return {"properties": about, "geometry": {"type": "MultiPolygon", "coordinates": [[ring]]}}

    def answer(path, _):
        if path == "/index":
            return 200, {
                "features": [region("Land", 10, 5), region("Shire", 10, 1, "../Land"), region("Isle", 12, 0.1)]
            }
        return 200, content, {"Content-Length": len(content) if "Shire" in path else 10**6}

    with serving(answer) as server:
        yield server


def map_dialog(planner):
    planner.wait(lambda: any(dialog.isVisible() for dialog in planner.window.findChildren(MapDialog)))
    return next(dialog for dialog in planner.window.findChildren(MapDialog) if dialog.isVisible())


def test_the_smallest_map_is_offered_with_its_size_and_fetched_only_when_asked(planner, geofabrik):
    url, requests = geofabrik
    planner.window.preferences.set("map index", f"{url}/index")
    planner.load(day_at((0, 0), (1, 0)))
    planner.command("roads")
    dialog = map_dialog(planner)
    assert requests == []
    planner.click(dialog.look)
    planner.wait(lambda: "MB" in dialog.download.text())
    assert dialog.regions.currentText() == "Shire, Land"
    assert [request[:2] for request in requests] == [("GET", "/index"), ("HEAD", "/Shire.osm.pbf")]
    dialog.regions.setCurrentIndex(dialog.regions.findText("Land"))
    planner.wait(lambda: dialog.download.text() == "Download (1.0 MB)")
    planner.click(dialog.download)
    planner.wait(lambda: "broke off" in dialog.message.text())
    assert list(planner.folder.glob("state/maps/*")) == []
    dialog.regions.setCurrentIndex(dialog.regions.findText("Shire, Land"))
    planner.wait(dialog.download.isEnabled)
    planner.click(dialog.download)
    planner.wait(lambda: planner.canvas.scene.ground)
    [saved] = planner.folder.glob("state/maps/*")
    assert planner.document.settings.travel_model.options == {"file": str(saved)}
    assert planner.solve().attribution


def test_doubtful_addresses_are_confirmed_or_dragged_and_remembered(planner, tmp_path):
    def import_orders():
        planner.window.files.may_discard = lambda: True
        planner.window.files.open(tmp_path / "orders.csv")
        planner.click(planner.dialog(ImportDialog).import_button)
        if planner.document.settings.travel_model is None:
            planner.pick_file(village(tmp_path / "village.osm"))
            planner.click(map_dialog(planner).browse)
        planner.wait(lambda: not planner.window.locating.busy)

    (tmp_path / "orders.csv").write_text(ORDERS, encoding="utf-8")
    import_orders()
    listed, notice = planner.space.addresses, planner.notice("addresses")
    assert notice.text == "Please check 1 address not found and 2 addresses in doubt."
    planner.click(notice.buttons["Check them"])
    assert [place.id for place in listed.places] == ["c", "a", "b"]
    assert ("'<b>Atlantis' was not found" in listed.text.text(), listed.confirm.isEnabled()) == (True, False)
    assert planner.solve() is None
    planner.drag(planner.canvas, planner.canvas.pixel_of("c"), planner.canvas.pixel_of("c") + QPointF(30, 0))
    assert "'Soil St 9' is taken for somewhere on Soil Street" in listed.text.text()
    planner.click(listed.confirm)
    assert [listed.choices.count(), listed.choices.item(1).text()] == [2, "Hauptstraße, near 5, Oberdorf"]
    planner.qtbot.keyClick(listed.choices, Qt.Key.Key_Down)
    planner.click(listed.confirm)
    assert planner.document.instance.stops[1].match.found.endswith("Oberdorf")
    assert (listed.isVisible(), planner.solve().status) == (False, "optimal")
    answered = [(stop.x, stop.y) for stop in planner.document.instance.stops]
    import_orders()
    assert [(stop.x, stop.y) for stop in planner.document.instance.stops] == answered
    assert not any(place.doubt for place in planner.document.instance.places)


def test_the_map_names_towns_and_close_up_streets(planner, tmp_path):
    planner.load(day_at((0.4, 0.2), (20, 0)), settings=roads(village(tmp_path / "village.osm")))
    planner.wait(lambda: planner.canvas.scene.ground)

    def drawn():
        picture = QImage(planner.canvas.size(), QImage.Format.Format_RGB32)
        with QPainter(picture) as painter:
            names = planner.canvas.scene.ground.draw(painter, planner.canvas.view, LIGHT)
        return set(names), picture

    assert drawn()[0] == {"Mühlheim", "Oberdorf"}
    planner.look_at("D", 2)
    names, picture = drawn()
    lake = planner.canvas.pixel_of("D") + QPointF(-0.3, -0.2) * planner.canvas.view.scale
    assert ("Hauptstraße" in names, picture.pixelColor(lake.toPoint()).name()) == (True, LIGHT.water)


def test_a_map_that_is_too_large_is_not_fetched_and_its_parts_are_named(planner):
    def region(name, east, size):
        ring = [(east + x * size, y * size) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]
        about = {"id": name, "name": name, "urls": {"pbf": f"{url}/map.osm.pbf"}}
        return {"properties": about, "geometry": {"type": "Polygon", "coordinates": [ring]}}

    def answer(path, _):
        regions = region("World", 10, 9), region("us/new-york", 9.005, 1), region("East<br />Shire", 11.005, 1)
        return (200, {"features": regions}) if path == "/index" else (200, b"", {"Content-Length": 3 * 10**10})

    with serving(answer) as (url, _):
        planner.window.preferences.set("map index", f"{url}/index")
        planner.load(day_at((0, 0), (0.1, 0), (1, 0)))
        planner.command("roads")
        planner.click((dialog := map_dialog(planner)).look)
        planner.wait(lambda: "MB" in dialog.download.text())
    assert not dialog.download.isEnabled() and "The stops lie in New York; East Shire." in dialog.message.text()
