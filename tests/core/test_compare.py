"""Experiments, in local processes and on a Dask cluster on loopback."""

import csv
import json
import math
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest

from tdgvrp_core import InputError, Project, Settings, solve
from tdgvrp_core.experiments import cluster, local
from tdgvrp_core.experiments.cases import Case, run_case
from tdgvrp_core.experiments.report import profile, write_report
from tdgvrp_core.testing.samples import crowded
from tdgvrp_plugins.branching.arc import ArcBranching
from tests.support.cases import line_instance, registry_with
from tests.support.installed import install

COMPARE = [sys.executable, "-m", "tdgvrp_core.cli", "compare"]
GATED = """
import os, pathlib, time
from tdgvrp_core import EmissionModel, hookimpl

class Gated(EmissionModel):
    name, summary = "gated", "Notes its process, then waits until the gate is open"

    def kg_per_km(self, speed_kmh):
        folder = pathlib.Path(__file__).parent
        (folder / f"waiting-{os.getpid()}").touch()
        while not (folder / "open").exists():
            time.sleep(0.02)
        return 1.0

@hookimpl
def tdgvrp_plugins():
    return [Gated]
"""


@pytest.fixture
def days(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(("a", "=b")):
        Project(instance=crowded(seed)).save(f"{name}.tdgvrp")
    return ["a.tdgvrp", "=b.tdgvrp"]


def results(folder):
    return json.loads((folder / "results.json").read_text())["cases"]


def until(condition):
    deadline = time.monotonic() + 240
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def waiting(site):
    return [int(file.name.split("-")[1]) for file in site.glob("waiting-*")]


def test_instances_times_settings_give_a_table_and_a_plot(days, tmp_path, tdgvrp):
    models = [part for name in ("trl", "meet", "cmem") for part in ("--emission-model", name)]
    code, printed, _ = tdgvrp(
        "compare", *days, *models, "--branching", "arc", "--branching", "strong", "--seed", 7, "--jobs", 2
    )
    rows = results(tmp_path / "comparison")
    assert (code, len(rows), {row["status"] for row in rows}, {row["seed"] for row in rows}) == (
        0,
        12,
        {"optimal"},
        {7},
    )
    assert rows[2]["setting"] == "emission-model=meet branching=arc"
    assert rows[2]["objective"] == pytest.approx(solve(crowded(0), Settings(emission_model="meet")).objective)
    assert {"python", "tdgvrp", "highspy", "numba"} <= set(rows[0]["versions"])
    with (tmp_path / "comparison" / "results.csv").open(encoding="utf-8-sig") as file:
        table = list(csv.DictReader(file))
    assert [float(row["objective"]) for row in table] == [row["objective"] for row in rows]
    assert (table[-1]["instance"], table[-1]["branching"]) == ("'=b", "strong")
    plot = (tmp_path / "comparison" / "profile.svg").read_text()
    assert all(row["setting"] in plot and row["setting"] in printed for row in rows)


def test_a_toml_file_and_only_what_changed_is_solved_again(days, tmp_path, tdgvrp):
    text = 'instances = ["*.tdgvrp"]\nout = "here"\n[settings]\ncustomers = 5\ncuts = ["none", "capacity+subset-row"]\n'
    (tmp_path / "e.toml").write_text(text)
    assert tdgvrp("compare", "e.toml")[0] == 0
    before = results(tmp_path / "here")
    assert [len(row["settings"]["cuts"]) for row in before] == [0, 2, 0, 2]
    Project(instance=crowded(5)).save("a.tdgvrp")
    assert "2 of 4 cases are saved already" in tdgvrp("compare", "e.toml")[2]
    after = results(tmp_path / "here")
    assert [row in before for row in after] == [True, True, False, False]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("instances = [", "not valid TOML"),
        ("instance = []", "'instance' is not known"),
        ("instances = ['*.vrp']", "no file matches"),
        ("instances = ['a.tdgvrp']\n[settings]\nprycer = 'x'", "'prycer', which is no flag"),
        ("instances = ['a.tdgvrp']\n[settings]\nwaiting = ['never']", "waiting is 'never'"),
        ("[settings]\nseed = 1", "at least one instance"),
    ],
)
def test_a_bad_toml_file(days, tmp_path, tdgvrp, text, said):
    (tmp_path / "e.toml").write_text(text)
    code, _, error = tdgvrp("compare", "e.toml")
    assert (code, said in error, (tmp_path / "comparison").exists()) == (2, True, False)


def test_failing_cases_do_not_end_the_others(days, tmp_path, monkeypatch, tdgvrp):
    install(tmp_path / "site", monkeypatch)
    models = [part for name in ("raising", "segfault", "unknown", "trl") for part in ("--emission-model", name)]
    assert tdgvrp("compare", "missing.txt", days[0], *models)[0] == 1
    errors = [row["error"] for row in results(tmp_path / "comparison")]
    causes = ["no such file"] * 4 + ["'raising' raised ZeroDivisionError", "process died", "unknown emission-model"]
    assert all(cause in error for cause, error in zip(causes, errors, strict=False))
    assert errors[7:] == [None]


def test_a_stuck_case_is_ended(days, tmp_path, monkeypatch, tdgvrp):
    install(tmp_path / "site", monkeypatch, "gate", GATED)
    monkeypatch.setattr(local, "OVERTIME_SECONDS", 0.5)
    assert tdgvrp("compare", days[0], "--emission-model", "gated", "--time-limit", 1)[0] == 1
    assert "after its time limit" in results(tmp_path / "comparison")[0]["error"]


def test_a_killed_run_resumes(days, tmp_path, monkeypatch):
    install(site := tmp_path / "site", monkeypatch, "gate", GATED)
    command = [*COMPARE, *days, "--emission-model", "trl", "--emission-model", "gated", "--jobs", "1"]
    with subprocess.Popen(command) as run:
        try:
            worker = psutil.Process(until(lambda: waiting(site))[0])
        finally:
            run.kill()
    until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    [saved] = (tmp_path / "comparison" / "cases").iterdir()
    written = saved.stat().st_mtime_ns
    (site / "open").touch()
    subprocess.run(command, check=True)
    assert [row["status"] for row in results(tmp_path / "comparison")] == ["optimal"] * 4
    assert saved.stat().st_mtime_ns == written


def test_a_dask_cluster_finishes_after_losing_a_worker(days, tmp_path, monkeypatch):
    install(site := tmp_path / "site", monkeypatch, "gate", GATED)
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*command):
            process = stack.enter_context(subprocess.Popen(command))
            stack.callback(process.kill)
            return process

        start(
            sys.executable,
            "-m",
            "distributed.cli.dask_scheduler",
            *loopback,
            "--port",
            "0",
            "--scheduler-file",
            "s.json",
        )
        until(lambda: (tmp_path / "s.json").exists() and (tmp_path / "s.json").read_text().endswith("}"))
        address = json.loads((tmp_path / "s.json").read_text())["address"]
        worker = (
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            *loopback,
            "--nthreads",
            "1",
            "--no-nanny",
        )
        workers = [start(*worker, "--local-directory", tmp_path) for _ in range(2)]
        seeds = [part for seed in "123" for part in ("--seed", seed)]
        run = start(*COMPARE, *days, *seeds, "--emission-model", "gated", "--time-limit", "600", "--scheduler", address)
        until(lambda: sorted(waiting(site)) == sorted(process.pid for process in workers))
        workers[0].kill()
        (site / "open").touch()
        assert run.wait(240) == 0
    assert [row["status"] for row in results(tmp_path / "comparison")] == ["optimal"] * 6


def test_a_scheduler_that_is_not_there(days, tdgvrp, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{silent.getsockname()[1]}", "nonsense://"):
            code, _, said = tdgvrp("compare", days[0], "--scheduler", address)
            assert (code, "no Dask scheduler answers" in said) == (2, True)


def test_the_profile_compares_each_problem_with_its_fastest_proof():
    cases = [("a", "x", 2, "optimal"), ("a", "y", 1, "optimal"), ("b", "x", 9, "infeasible"), ("b", "y", 1, "feasible")]
    rows = [{"instance": i, "setting": s, "seconds": t, "status": status, "varied": {}} for i, s, t, status in cases]
    assert profile(rows) == {"x": [1, 2], "y": [1, math.inf]}


def test_a_row_names_a_plugin_that_was_left_out_and_has_what_a_paper_needs(tmp_path):
    day = line_instance({"x": 5, "pickup": 1}, {"x": 9})
    rule = type("Old", (ArcBranching,), {"name": "old", "day_rules": frozenset()})
    result = solve(day, Settings(branching="old"), registry=registry_with(rule))
    outcome = run_case(day, Settings()).replace(result=result)
    [row] = write_report(tmp_path, {Case("a", {"branching": "old"}, day, result.settings): outcome})
    assert (row["setting"], row["stops"], row["root_seconds"]) == (
        "branching=old (without old)",
        2,
        result.root_seconds,
    )
    assert " cores, " in row["machine"] and row["statistics"] == result.statistics


def test_a_cluster_with_no_worker_says_so_and_gives_up(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "NO_WORKER_SECONDS", 0.2)
    said, case = [], Case("a", {}, line_instance({"x": 5}), Settings())
    options = {
        "host": "127.0.0.1",
        "protocol": "tcp://",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(n_workers=0, **options) as empty, pytest.raises(InputError, match="has no worker"):
        list(cluster.run_on_cluster([case], empty.scheduler_address, said.append))
    assert said == ["The cluster has no worker. Waiting up to 0.2 s for one."]
