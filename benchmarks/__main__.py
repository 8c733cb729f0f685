"""Run named sets, one solve at a time, with a peer beside tdgvrp where the set has one."""

import json
import multiprocessing
import os
import subprocess
import sys
import traceback
import venv
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from fnmatch import fnmatch
from pathlib import Path
from typing import Annotated, Any

import typer

from benchmarks import worker
from benchmarks.scoring import Outcome, excess, fault, speed_ratio, summary
from benchmarks.sets import SETS, Case
from tdgvrp_core import Settings, read, solve

PEERS = ("kayros==1.6.1", "pyvrp==0.14.1")
HERE = Path(__file__).parent


def main(
    sets: Annotated[list[str], typer.Argument(help=", ".join(SETS))],
    time_limit: Annotated[float | None, typer.Option(help="Seconds per solve; each set has its own default.")] = None,
    only: Annotated[str, typer.Option(help="A pattern of instance names, such as 'RC1*'.")] = "*",
    settings: Annotated[str, typer.Option(help='JSON for tdgvrp\'s Settings, such as {"threads": 2}.')] = "{}",
    peers: Annotated[bool, typer.Option(help="Also run kayros or PyVRP.")] = True,
    peers_venv: Annotated[Path, typer.Option(help="Made when first needed.")] = HERE.parent / ".venv-peers",
) -> None:
    """Exits with 1 if a result of tdgvrp contradicts a reference. Reads the folder named by TDGVRP_DATA."""
    if unknown := [name for name in sets if name not in SETS]:
        raise typer.BadParameter(f"there is no set {unknown[0]}; choose from {', '.join(SETS)}")
    data, wrong = Path(os.environ.get("TDGVRP_DATA", "")), False
    for name in sets:
        chosen = SETS[name]
        cases = [case for case in chosen.cases(data) if fnmatch(case.name, only)]
        if not cases:
            raise typer.BadParameter(f"{name} has no such files under TDGVRP_DATA; see docs/performance.md")
        pythons = {"tdgvrp": Path(sys.executable)}
        if peers and chosen.peer:
            pythons[chosen.peer] = _peers_python(peers_venv)
        job = {"seconds": time_limit or chosen.seconds, "settings": json.loads(settings)}
        print(f"{name}, {job['seconds']:g} s each")
        outcomes: dict[str, list[Outcome]] = {solver: [] for solver in pythons}
        for case in cases:
            for solver, python in pythons.items():
                outcomes[solver].append(outcome := _run(python, solver, case, job))
                print(_line(case, solver, outcome), flush=True)
        for solver, results in outcomes.items():
            print(f"{name}, {solver}: {summary(cases, results)}")
            if solver != "tdgvrp" and (ratio := speed_ratio(outcomes["tdgvrp"], results)):
                print(f"{name}: {ratio[0]:.1f} times as fast as {solver} (geometric mean of {ratio[1]} both prove)")
        wrong |= any(map(fault, cases, outcomes["tdgvrp"]))
    raise typer.Exit(int(wrong))


def _peers_python(folder: Path) -> Path:
    """kayros brings its own HiGHS, which cannot share a process with ours."""
    python = folder / "bin" / "python"
    if not python.exists():
        venv.create(folder, with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", *PEERS], check=True)
    return python


def _run(python: Path, solver: str, case: Case, job: dict[str, Any]) -> Outcome:
    job = job | asdict(case) | {"file": str(case.file)}
    if solver == "tdgvrp":
        return _run_forked(case, job)
    if solver == "pyvrp":
        instance = read(case.file, preset=case.preset)
        job["instance"] = instance.first(case.customers or len(instance.stops)).model_dump()
    command = [str(python), str(HERE / "worker.py"), solver]
    try:
        done = subprocess.run(
            command, input=json.dumps(job), capture_output=True, text=True, timeout=job["seconds"] + 120
        )
    except subprocess.TimeoutExpired:
        return Outcome("crashed", seconds=job["seconds"])
    if done.returncode:
        print(done.stderr[-2000:], file=sys.stderr)
        return Outcome("crashed", seconds=job["seconds"])
    return Outcome(**json.loads(done.stdout.splitlines()[-1]))


def _run_forked(case: Case, job: dict[str, Any]) -> Outcome:
    """Load the kernels here, so that each case's process starts with them."""
    solve(read(case.file).first(1), Settings(**job["settings"]), cancelled=lambda: True)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        try:
            return Outcome(**pool.submit(worker.measure, "tdgvrp", job).result())
        except Exception:
            traceback.print_exc()
            return Outcome("crashed", seconds=job["seconds"])


def _line(case: Case, solver: str, outcome: Outcome) -> str:
    value, bound = ("-" if number is None else f"{number:.3f}" for number in (outcome.value, outcome.bound))
    above = "" if (share := excess(case, outcome)) is None else f"{share:+.2%}"
    figures = f"{value:>11} {above:>7}  bound {bound:>11} {outcome.seconds:7.2f} s {outcome.peak_mb:5.0f} MB"
    return f"  {case.name:10} {solver:7} {outcome.status:10} {figures}  {fault(case, outcome) or ''}".rstrip()


if __name__ == "__main__":
    typer.run(main)
