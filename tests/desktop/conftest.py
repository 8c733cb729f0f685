import psutil
import pytest

from tdgvrp_desktop.shell.window import MainWindow
from tdgvrp_desktop.work.solver import Solver
from tests.support.cases import line_instance
from tests.support.installed import install
from tests.support.planner import Planner


@pytest.fixture
def acme(tmp_path, monkeypatch):
    """Third-party plugins. Ask for this before the window."""
    install(tmp_path / "site", monkeypatch)


@pytest.fixture
def launch(qtbot, tmp_path, monkeypatch, request):
    """Only the tests about solving have the solver's process started ahead of its first job, since most never solve."""
    windows, before = [], set(psutil.Process().children())

    def start():
        with monkeypatch.context() as patch:
            if request.path.stem != "test_solving":
                patch.setattr(Solver, "_warm_up", lambda _: None)
            windows.append(window := MainWindow(tmp_path / "state"))
        if not window.preferences.state("geometry"):
            window.resize(1366, 700)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return Planner(window, qtbot, monkeypatch, tmp_path)

    yield start
    for window in windows:
        window.files.may_discard = lambda: True
        window.close()
        with qtbot.waitSignal(window.destroyed):
            window.deleteLater()
    assert set(psutil.Process().children()) <= before, "a worker outlived its window"


@pytest.fixture
def planner(launch):
    return launch()


@pytest.fixture
def day():
    """Two routes: east, and west."""
    return line_instance(
        {"x": 20, "y": 5, "demand": 40, "name": "Bakery", "latest": 3, "service": 0.5},
        {"x": 30, "y": -8, "demand": 50, "name": "School", "earliest": 4, "service": 0.5},
        {"x": -25, "y": 10, "demand": 30, "service": 0.5},
        {"x": -15, "y": -12, "demand": 60, "service": 0.5},
        name="Monday",
    )
