"""Opening, saving and recovering."""

import json

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QMessageBox

from tdgvrp_core import PluginChoice, Project, Settings
from tdgvrp_desktop.inputs.pickers import PickerDialog
from tdgvrp_desktop.look.theme import DARK, LIGHT, look
from tdgvrp_desktop.shell.examples import examples
from tdgvrp_desktop.state import document
from tests.support.fixtures import FIXTURES

Button = QMessageBox.StandardButton


def test_every_example_opens_from_the_welcome_view_and_is_never_saved_over(planner):
    for example in examples():
        planner.command("home")
        with planner.qtbot.waitSignal(planner.document.opened, timeout=60_000):
            planner.click(planner.window.welcome.example_cards[example.title])
        assert planner.document.title == example.title
        assert planner.document.path is None
        assert planner.space.isVisible()
        assert planner.space.stops.model.rowCount() == len(planner.document.instance.stops) > 0


def test_a_dropped_file_opens(planner, day, tmp_path):
    Project(instance=day).save(tmp_path / "dropped.tdgvrp")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(tmp_path / "dropped.tdgvrp"))])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    planner.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, *buttons))
    assert planner.document.instance == day


def test_every_installed_reader_is_offered(acme, planner, day, tmp_path):
    Project(instance=day).save(tmp_path / "inner.tdgvrp")
    (tmp_path / "day.dat").write_text(str(tmp_path / "inner.tdgvrp"))
    asked = planner.pick_file(tmp_path / "day.dat", "packed")
    planner.command("open")
    planner.wait(lambda: planner.document.instance == day)
    assert all(
        f";;{entry.plugin.title or entry.plugin.name} (" in asked[-1]
        for entry in planner.window.registry.entries("reader")
    )


def test_a_reader_takes_options(planner):
    planner.pick_file(next(example.path for example in examples() if example.path.suffix == ".txt"), "Solomon")
    planner.command("open with")
    dialog = planner.window.findChild(PickerDialog)
    planner.choose(dialog.picker.details.form.fields["preset"], '"classic"')
    dialog.accept()
    planner.wait(lambda: planner.window.has_project)
    assert planner.document.instance.units == "none"
    assert planner.solve().status == "optimal"
    assert not planner.space.headline.values[0].isVisible()


def test_a_bad_file_says_why_and_leaves_the_open_one(planner, day, tmp_path):
    planner.load(day)
    for name, content, cause in (
        ("cut.txt", "A\nVEHICLE\n1 10\nCUSTOMER\n0 0 0 0 0 9 0\n1 5 5\n", "cut.txt, line 6: the row has 3 values"),
        ("cut.tdgvrp", '{"format": "tdgvrp-project",\n"inst', "cut.tdgvrp, line 2: this is not valid JSON"),
    ):
        (tmp_path / name).write_text(content)
        planner.pick_file(tmp_path / name)
        planner.command("open")
        assert cause in planner.notice("file").text
        assert planner.document.instance == day
        planner.window.notices.dismiss("file")


def test_save_and_reopen(launch, day, tmp_path):
    first = launch()
    first.load(day)
    first.solve()
    first.type_cell(first.space.stops, 0, "demand", "45")
    first.choose(first.space.settings.waiting, "free")
    first.solve()
    first.type_cell(first.space.stops, 1, "latest", "soon")
    first.command("dark")
    assert first.window.isWindowModified()
    first.pick_file(tmp_path / "kept")
    first.command("save as")
    assert not first.window.isWindowModified()
    saved = first.document.project()
    first.space.docks[1].toggleViewAction().trigger()
    assert first.window.close()
    look.apply("light")

    second = launch()
    assert look.theme is DARK
    second.click(second.window.welcome.recent_cards[tmp_path / "kept.tdgvrp"])
    assert second.document.project() == saved
    assert [run.instance.stops[0].demand for run in second.document.runs] == [40, 45]
    assert second.cell(second.space.stops, 1, "latest").data() == "soon"
    assert second.canvas.scene.routes == saved.runs[1].result.routes
    assert [dock.isVisible() for dock in second.space.docks] == [True, False]
    second.command("light")
    assert look.theme is LIGHT


@pytest.mark.parametrize(
    ("button", "closes", "demand"), [(Button.Cancel, False, 40), (Button.Discard, True, 40), (Button.Save, True, 7)]
)
def test_closing_asks_about_unsaved_work(planner, day, button, closes, demand):
    path = planner.load(day)
    planner.type_cell(planner.space.stops, 0, "demand", "7")
    asked = planner.answer(button)
    assert planner.window.close() == closes
    assert asked == ["Save the changes to day?"]
    assert Project.load(path).instance.stops[0].demand == demand


def test_a_failed_save_keeps_the_work_unsaved(planner, day, tmp_path):
    planner.load(day)
    planner.type_cell(planner.space.stops, 0, "demand", "7")
    planner.pick_file(tmp_path / "no such folder" / "day.tdgvrp")
    planner.command("save as")
    assert "cannot be written" in planner.notice("file").text
    assert planner.window.isWindowModified()


def test_an_autosave_brings_work_back_after_a_crash(launch, day, tmp_path):
    crashed = launch()
    path = crashed.load(day)
    crashed.type_cell(crashed.space.stops, 0, "name", "Patisserie")
    crashed.wait(lambda: list(tmp_path.glob("state/autosave/*.tdgvrp")))
    assert not launch().window.notices.shown  # its window still runs
    crashed.window.autosave._slot.lock.unlock()  # as the end of its process would

    planner = launch()
    [notice] = planner.window.notices.shown.values()
    assert "day.tdgvrp" in notice.text
    planner.click(notice.buttons["Restore"])
    assert planner.document.instance.stops[0].name == "Patisserie"
    assert planner.window.isWindowModified()
    planner.command("save")
    assert Project.load(path).instance.stops[0].name == "Patisserie"
    assert not list(tmp_path.glob("state/autosave/*.tdgvrp"))


def test_a_project_with_a_missing_plugin_opens_and_keeps_its_settings(planner, day):
    choice = PluginChoice(name="gone", options={"rate": 3})
    path = planner.load(day, settings=Settings(emission_model=choice, cuts=["capacity", "lost"]))
    assert "emission-model 'gone', cuts 'lost'" in planner.notice("missing").text
    assert planner.space.settings.pickers["emission-model"].box.currentText() == "gone (not installed)"
    planner.solve()
    assert "unknown emission-model plugin 'gone'" in planner.notice("solve").text
    planner.choose(planner.space.settings.waiting, "free")
    planner.command("save")
    saved = json.loads(path.read_text())["settings"]
    assert (saved["emission_model"], saved["cuts"][1]["name"], saved["waiting"]) == (
        choice.model_dump(),
        "lost",
        "free",
    )


def test_a_project_uses_all_cores_unless_its_file_says_how_many(planner, day, tmp_path, monkeypatch):
    monkeypatch.setattr(document, "CORES", 7)
    planner.window.files.open(examples()[1].path)
    assert (planner.document.settings.threads, planner.document.modified) == (7, False)
    Project(instance=day, settings=Settings(threads=1)).save(tmp_path / "day.tdgvrp")
    planner.window.files.open(tmp_path / "day.tdgvrp")
    assert planner.document.settings.threads == 1


@pytest.mark.parametrize("release", sorted(FIXTURES.glob("release-*")), ids=lambda folder: folder.name)
def test_a_project_of_any_release_opens_whole_with_its_plan(planner, release, monkeypatch):
    monkeypatch.setattr("tdgvrp_desktop.shell.files.QUICK_BYTES", 0)
    planner.open(release / "project.tdgvrp")
    saved = Project.load(release / "project.tdgvrp")
    assert planner.document.project().replace(shown=saved.shown) == saved
    assert (planner.canvas.scene.routes, planner.document.modified) == (
        saved.runs[saved.shown or 0].result.routes,
        False,
    )
