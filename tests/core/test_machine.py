"""Nothing is lost to a damaged cache, a full disk or a file that another program holds."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from tdgvrp_core import Settings, solve
from tdgvrp_core.cli import outputs
from tdgvrp_core.engine import precompile
from tdgvrp_core.engine.toolkit import Kernels
from tdgvrp_plugins.heuristics.ruin.heuristic import RuinRecreate
from tdgvrp_plugins.pricers.two_way import TwoWay
from tests.support.cases import city, registry_with
from tests.support.tables import CASES

KERNEL = """
from constants import STEP
import elsewhere.more
from tdgvrp_core import kernel

@kernel
def stepped(value):
    return value + STEP * elsewhere.more.FACTOR
"""
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (600, 600))"


@pytest.fixture
def stepped(tmp_path):
    """Runs a plugin's kernel in a new process, and returns its value and whether it came from the cache."""
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere" / "more.py").write_text("FACTOR = 1")
    (tmp_path / "constants.py").write_text("STEP = 1")
    (tmp_path / "own.py").write_text(KERNEL)

    def run(before="pass", folder=tmp_path):
        code = f"from own import stepped; {before}; print(stepped(1), len(stepped.stats.cache_hits))"
        environment = os.environ | {"TDGVRP_CACHE": str(tmp_path / "cache")}
        printed = subprocess.check_output([sys.executable, "-B", "-c", code], cwd=folder, env=environment)
        return tuple(map(int, printed.split()))

    return run


def test_a_damaged_kernel_cache_is_made_again(stepped, tmp_path):
    assert stepped() == (2, 0)
    for suffix, kept in (("nbi", 0), ("nbc", 200)):
        [file] = tmp_path.glob(f"cache/**/*.{suffix}")
        file.write_bytes(file.read_bytes()[:kept])
        assert stepped() == (2, 0)
    assert stepped() == (2, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="it fills the disk by a Unix limit")
def test_a_kernel_cache_that_cannot_be_written_is_done_without(stepped):
    assert [stepped(FULL_DISK), stepped()] == [(2, 0), (2, 0)]


def test_a_kernel_follows_a_file_of_constants(stepped, tmp_path):
    stepped()
    (tmp_path / "constants.py").write_text("STEP = 20")
    assert stepped() == (21, 0)
    (tmp_path / "elsewhere" / "more.py").write_text("FACTOR = 10")
    assert stepped() == (201, 0)


def test_an_output_that_is_held_open_is_refused_before_solving(tdgvrp, tmp_path, monkeypatch):
    (held := tmp_path / "plan.xlsx").write_bytes(b"old")
    real = Path.open

    def refusing(path, mode="r", *more, **named):
        if path == held and mode != "rb":
            raise PermissionError(13, "Permission denied")
        return real(path, mode, *more, **named)

    monkeypatch.setattr(Path, "open", refusing)
    code, printed, said = tdgvrp("solve", CASES / "plain.csv", "--output", held)
    assert (code, printed, "is it open in another program?" in said) == (2, "", True)


def test_an_output_that_fails_afterwards_is_kept_under_another_name(tdgvrp, tmp_path, monkeypatch):
    monkeypatch.setattr(outputs, "check_writable", lambda path: path.name == "plan.csv" and path.mkdir())
    (tmp_path / "plan (2).csv").write_text("another plan")
    files = [part for name in ("plan.csv", "plan.sol") for part in ("--output", tmp_path / name)]
    code, _, said = tdgvrp("solve", CASES / "plain.csv", *files)
    assert (code, f"saved as {tmp_path / 'plan (3).csv'}" in said) == (2, True)
    assert "cafe" in (tmp_path / "plan (3).csv").read_text() and "Route #1" in (tmp_path / "plan.sol").read_text()
    assert (tmp_path / "plan (2).csv").read_text() == "another plan"


def test_a_plan_is_shown_while_the_search_is_compiled():
    class Uncached(RuinRecreate):
        name = "uncached"

        @classmethod
        def warm_up(cls, problem):
            numba.njit(lambda: 0)()

    class Later(TwoWay):
        name = "later"

        @classmethod
        def warm_up(cls, problem):
            assert [report.result.status for report in reports] == ["unknown", "feasible"]

    reports, settings = [], Settings(heuristics=["uncached"], pricer="later")
    registry = registry_with(Uncached, Later)
    result = solve(city(12), settings, progress=reports.append, cancelled=lambda: len(reports) > 1, registry=registry)
    assert [report.phase for report in reports] == ["compiling", "compiling"]
    assert (result.stopped_by, result.routes) == ("cancelled", reports[1].result.routes)
    assert result.settings.method == "fast"


def test_no_kernel_is_first_needed_while_the_clock_runs():
    program = """
import traceback
from tdgvrp_core import Project, Settings, solve
from tdgvrp_core.problem.kernel_cache import KernelCache

def load(self, *arguments, usual=KernelCache.load_overload):
    if all(frame.name != "warm_up" for frame in traceback.extract_stack()):
        print(self._py_func.__name__)
    return usual(self, *arguments)

KernelCache.load_overload = load
day = Project.load("resources/examples/dairy-round.tdgvrp").instance
assert solve(day.first(8), Settings(travel_model="straight")).status == "optimal"
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout == ""


def test_the_second_compiler_reads_no_pipe_and_is_not_waited_for_for_ever(monkeypatch):
    monkeypatch.setattr(precompile, "PROGRAM", "import os, time; assert os.read(0, 1) == b''; time.sleep(600)")
    monkeypatch.setattr(precompile, "LONGEST_SECONDS", 0.3)
    monkeypatch.setattr(precompile, "_can_help", lambda: True)
    with precompile.Precompiler([], Kernels.RULES) as precompiler:
        precompiler.start()
        precompiler.finish()
        assert precompiler._process.stdin is None and precompiler._process.poll() is None
    assert precompiler._process.poll() is not None


def test_another_installation_of_the_same_code_shares_the_kernel_cache(stepped, tmp_path):
    assert stepped() == (2, 0)
    shutil.copytree(tmp_path, copy := tmp_path / "copy", ignore=shutil.ignore_patterns("cache", "copy"))
    assert stepped(folder=copy) == (2, 1)
