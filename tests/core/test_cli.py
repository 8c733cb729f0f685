"""The command line, as a user runs it."""

import json
import signal
import subprocess
import sys
import time
from importlib import resources

import pytest

from tdgvrp_core import Progress, Result, solve
from tdgvrp_core.cli import live, main
from tests.support.cases import city

EXAMPLE = (resources.files("tdgvrp_resources.examples") / "four-villages.txt").read_text()


@pytest.fixture
def run(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return ended.value.code, *capsys.readouterr()

    return run


def with_row(row):
    """The example with another customer 2, on line 12."""
    lines = EXAMPLE.splitlines()
    return "\n".join([*lines[:11], row, *lines[12:]])


def test_the_example_solves_with_no_file(run):
    code, out, _ = run("solve")
    assert code == 0
    for expected in ("Optimal: emissions = 250.29", "Arrive", "09:00", "windows were converted", "trl, WTW"):
        assert expected in out


def test_json_has_the_stable_fields_and_the_saved_file_reads_back(run, tmp_path):
    code, out, _ = run("solve", "--customers", 8, "--json", "--output", tmp_path / "plan.json")
    result = json.loads(out)
    assert (code, result["status"], result["reasons"]) == (0, "optimal", [])
    assert result["root_bound"] <= result["lower_bound"] == pytest.approx(result["objective"])
    assert result["nodes"] >= 1 and 0 < result["root_seconds"] <= result["seconds"]
    assert sorted(int(stop) for route in result["routes"] for stop in route["stops"]) == list(range(1, 9))
    assert all(len(route["departures"]) == len(route["stops"]) + 1 for route in result["routes"])
    assert Result.model_validate_json((tmp_path / "plan.json").read_text()) == Result.model_validate(result)


def test_flags_reach_the_problem(run):
    flags = ["--start", "07:30", "--speeds", "07:00=50", "--service-time", 0.1, "--capacity", 999, "--vehicles", 1]
    _, out, _ = run("solve", "--customers", 5, "--json", "--objective", "distance=2,vehicles=100", *flags)
    result = json.loads(out)
    [route] = result["routes"]
    first = route["legs"][0]
    assert first["departure"] == 0.5
    assert first["arrival"] == pytest.approx(0.5 + first["distance"] / 50)
    assert first["end"] - first["start"] == pytest.approx(0.1)
    assert result["objective"] == pytest.approx(2 * result["totals"]["distance"] + 100)


def test_the_classic_preset_has_no_emissions(run):
    result = json.loads(run("solve", "--customers", 6, "--preset", "classic", "--json")[1])
    assert result["totals"]["emissions_kg"] is None
    assert result["objective"] == pytest.approx(round(result["totals"]["distance"], 1))


def test_an_impossible_instance_exits_with_1(run):
    code, out, _ = run("solve", "--vehicles", 2)
    assert code == 1 and "fleet limit of 2 vehicles" in out


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2 10 10 5 0", "the row has 5 values"),
        ("2 nan 10 5 0 720 30", "x is 'nan', which is not a finite number"),
        ("2 10 10 -5 0 720 30", "demand is -5.0, but it should be greater than or equal to 0"),
        ("2 10 10 5 300 200 30", "the window of stop 2 ends (200) before it starts (300)"),
        ("1 10 10 5 0 720 30", "customer 1 is already on line 11"),
    ],
)
def test_a_bad_row_is_reported_with_file_and_line(run, tmp_path, row, cause):
    (file := tmp_path / "bad.txt").write_text(with_row(row))
    code, out, err = run("solve", file, "--json")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert f"{file}, line 12: {cause}" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.txt"], "missing.txt: there is no such file"),
        (["--speeds", "07:00=40,09:00=0"], "every speed must be above zero"),
        (["--speeds", "07:00=nan"], "finite"),
        (["--speeds", "9=40"], "not a clock time"),
        (["--speeds", "09:00=40,08:00=30"], "increasing order"),
        (["--pricer", "magic"], "unknown pricer plugin 'magic'"),
        (["--emission-model", "trl:max_speed_kmh=2"], "below min_speed_kmh"),
        (["--objective", "joy"], "unknown objective 'joy'"),
        (["--objective", "distance=-1"], "greater than or equal to 0"),
        (["--preset", "classic", "--objective", "emissions"], "no units"),
        (["--customers", 21], "there are 20"),
        (["--service-time", -1], "--service-time is -1"),
        (["--capacity", 0], "capacity is 0.0"),
        (["--time-limit", "nan"], "time_limit"),
        (["--start", "06:00"], "outside its hours"),
        (["--output", "nowhere/plan.json"], "folder does not exist"),
        (["--output", "plan.doc"], "no writer"),
        (["--waiting", "sometimes"], "sometimes"),
    ],
)
def test_bad_usage_exits_with_2_and_names_the_cause(run, arguments, cause):
    code, out, err = run("solve", *arguments)
    assert (code, out) == (2, "")
    assert cause in err


def test_text_from_a_file_is_neither_markup_nor_terminal_codes(run, tmp_path):
    (file := tmp_path / "odd.txt").write_text(with_row("[red]:smile: 9 9 5 0 720 30").replace("Four", "[/b]\x1b[2J"))
    _, out, _ = run("solve", file, "--customers", 3)
    assert "[red]:smile:" in out and "[/b]\\x1b[2J" in out and "\x1b" not in out


def test_plugins_lists_each_central_kind(run):
    listed = {(plugin["kind"], plugin["name"]) for plugin in json.loads(run("plugins", "--json")[1])["plugins"]}
    central = {
        "travel-model": "stepwise",
        "emission-model": "trl",
        "pricer": "segments",
        "branching": "arc",
        "lp": "highs",
    }
    assert listed >= set(central.items())
    assert "ng_size=" in run("plugins", "--options")[1]


def test_ctrl_c_returns_the_best_plan_so_far(tmp_path):
    rows = [f"{s.id} {s.x} {s.y} {s.demand} 0 720 0" for s in city(150).stops]
    (file := tmp_path / "hard.txt").write_text("\n".join([*EXAMPLE.splitlines()[:10], *rows]))
    script = "from tdgvrp_core.cli import live, main; live.LOG_SECONDS = 0.1; main()"
    command = [sys.executable, "-c", script, "solve", file, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if line.startswith("plan") and not line.startswith("plan -"))
        process.send_signal(signal.SIGINT)
        out, _ = process.communicate()
    result = json.loads(out)
    assert (process.returncode, result["status"], result["stopped_by"]) == (0, "feasible", "cancelled")
    assert sum(len(route["stops"]) for route in result["routes"]) == 150


def test_with_no_time_limit_it_says_after_a_while_how_to_stop(tdgvrp, monkeypatch):
    def slow_solve(instance, settings, progress, **more):
        result = solve(instance, settings, **more)
        progress(Progress(phase="searching", result=result.replace(seconds=live.HINT_SECONDS)))
        seen.clear()
        while len(seen) < 3:  # until the display has looked at that report
            time.sleep(0.01)
        return result

    seen, wait = [], live.wait
    monkeypatch.setattr(live, "solve", slow_solve)
    monkeypatch.setattr(live, "wait", lambda *given: (seen.append(1), wait(*given))[1])
    assert tdgvrp("solve")[2].count("Ctrl-C stops it and keeps the best plan") == 1
    assert "no time limit" not in tdgvrp("solve", "--time-limit", 99)[2]


def test_bounders_and_stabilising_have_flags(tdgvrp):
    result = json.loads(tdgvrp("solve", "--bounds", "none", "--stabilise", "no", "--json")[1])
    assert (result["status"], result["settings"]["bounds"], result["settings"]["stabilise"]) == ("optimal", [], False)
