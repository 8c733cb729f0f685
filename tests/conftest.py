import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from tdgvrp_core.cli import main
from tdgvrp_plugins.travel.roads.free_flow import Delays
from tests.support import sharing

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

try:
    import PySide6.QtWidgets  # noqa: F401
except ImportError as error:
    QT_FAULT = f"Qt cannot load ({error}); docs/planners.md lists the system libraries that it needs"
    collect_ignore = ["desktop"]
else:
    QT_FAULT = ""
    pytest_plugins = ["pytestqt.plugin"]


def pytest_collection_finish():
    """Or the collector would keep going through all that has been imported."""
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_terminal_summary(terminalreporter):
    if QT_FAULT:
        terminalreporter.write_line(f"The desktop app was not tested: {QT_FAULT}", yellow=True)


@pytest.fixture(scope="session", autouse=True)
def shared_results(tmp_path_factory):
    if "PYTEST_XDIST_WORKER" in os.environ:
        sharing.folder = tmp_path_factory.getbasetemp().parent  # of this run


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    """Maps and addresses are cached for one test only. Kernels, which are slow to compile, keep their folder."""
    folder = tmp_path_factory.mktemp("cache")
    for module in ("osm.cache", "geocoders.nominatim"):
        monkeypatch.setattr(f"tdgvrp_plugins.{module}.cache_folder", folder.joinpath)
    return folder


@pytest.fixture
def no_delays(monkeypatch):
    """Roads on which towns, junctions, signals and corners take no time."""
    for module in ("free_flow", "paces"):
        monkeypatch.setattr(f"tdgvrp_plugins.travel.roads.{module}.DELAYS", Delays(0, 0, 0, 0, 0))


@pytest.fixture
def tdgvrp(capsys):
    """Run the command line. Return its exit code, its output and its errors."""

    def run(*arguments):
        with pytest.raises(SystemExit) as end:
            main(list(map(str, arguments)))
        return end.value.code, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark files."""
    folder = os.environ.get("TDGVRP_DATA")
    if not folder:
        pytest.skip("needs the public benchmark files: set TDGVRP_DATA (see docs/performance.md)")
    return Path(folder)
