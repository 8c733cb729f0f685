"""`tdgvrp compare`."""

import math
import os
import statistics
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table

from tdgvrp_core.cli.experiment import Plan, cases_of, matching, read_plan
from tdgvrp_core.cli.flags import flag, with_repeated_flags
from tdgvrp_core.cli.plugins import registry_with_warnings
from tdgvrp_core.cli.terminal import console, plain, say
from tdgvrp_core.experiments.cases import Case, Outcome
from tdgvrp_core.experiments.cluster import run_on_cluster
from tdgvrp_core.experiments.local import run_locally
from tdgvrp_core.experiments.report import PROVED, Row, write_report
from tdgvrp_core.model.errors import InputError

RUN = "The experiment"


@with_repeated_flags
def compare(
    flags: dict[str, list[Any]],
    files: Annotated[list[str], typer.Argument(help="Instances, or a TOML file that lists instances and settings.")],
    out: Annotated[Path | None, flag(RUN, "FOLDER", "For the results; 'comparison' by default.")] = None,
    jobs: Annotated[int | None, flag(RUN, "N", "Solves at a time; by default, half the cores.", min=1)] = None,
    scheduler: Annotated[str | None, flag(RUN, "ADDRESS", "Run on this Dask cluster.")] = None,
    fresh: Annotated[bool, typer.Option("--fresh", rich_help_panel=RUN, help="Solve saved cases again.")] = False,
) -> None:
    """Solve each instance under each combination of the repeated flags. Run it again to resume."""
    if scheduler is not None and jobs is not None:
        raise InputError("--jobs is for this machine; with --scheduler, the cluster's workers decide")
    plan = _plan(files, flags)
    cases, folder = cases_of(plan, registry_with_warnings()), out or plan.out or Path("comparison")
    store = _store(folder)
    saved = {case: None if fresh else case.saved(store) for case in cases}
    outcomes = {case: outcome for case, outcome in saved.items() if outcome and outcome.result}
    if outcomes:
        say(f"{len(outcomes)} of {len(cases)} cases are saved already.")
    errors, interrupted = console(stderr=True), False
    bar = Progress(
        BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), console=errors, disable=not errors.is_terminal
    )
    task = bar.add_task("", total=len(cases), completed=len(outcomes))
    try:
        with bar, closing(_run([case for case in cases if case not in outcomes], jobs, scheduler)) as finished:
            for case, outcome in finished:
                case.save(store, outcome)
                outcomes[case] = outcome
                bar.advance(task)
                if outcome.error or not errors.is_terminal:
                    ending = f"failed: {outcome.error}" if outcome.result is None else outcome.result.status
                    errors.print(plain(f"{len(outcomes)}/{len(cases)} {case.name} {case.setting}: {ending}"))
    except KeyboardInterrupt:
        interrupted = True
    rows = write_report(folder, {case: outcomes[case] for case in cases if case in outcomes})
    console().print(_summary(rows))
    say(f"Wrote results.csv, results.json and profile.svg in {folder}." + " Run it again to resume." * interrupted)
    raise typer.Exit(130 if interrupted else int(any(outcome.error for outcome in outcomes.values())))


def _plan(names: list[str], flags: dict[str, list[Any]]) -> Plan:
    """Flags take the place of the file's values."""
    plans = [read_plan(Path(name)) for name in names if name.lower().endswith(".toml")]
    if len(plans) > 1:
        raise InputError("give one TOML file at most")
    plan = plans[0] if plans else Plan([], {})
    named = [path for name in names if not name.lower().endswith(".toml") for path in matching(name)]
    return Plan([*plan.instances, *named], plan.axes | flags, plan.out)


def _store(folder: Path) -> Path:
    store = folder / "cases"
    if not store.is_dir() and any((folder / name).exists() for name in ("results.csv", "results.json", "profile.svg")):
        raise InputError("it holds results that are not an experiment's; choose another --out", folder)
    try:
        store.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"the folder cannot be made: {error.strerror}", folder) from None
    return store


def _run(cases: list[Case], jobs: int | None, scheduler: str | None) -> Generator[tuple[Case, Outcome], None, None]:
    yield from ((case, Outcome(error=case.error)) for case in cases if case.error)
    if loaded := [case for case in cases if not case.error]:
        half = max((os.cpu_count() or 1) // 2, 1)
        yield from run_on_cluster(loaded, scheduler, say) if scheduler else run_locally(loaded, jobs or half)


def _summary(rows: list[Row]) -> Table:
    table = Table("Setting", box=box.SIMPLE_HEAD, show_edge=False)
    for title in ("Cases", "Proved", "With a plan", "Failed", "Median s", "Total s"):
        table.add_column(title, justify="right")
    for setting in dict.fromkeys(row["setting"] for row in rows):
        own = [row for row in rows if row["setting"] == setting]
        seconds = [row["seconds"] for row in own if row["seconds"] is not None]
        proved, planned = sum(row["status"] in PROVED for row in own), sum(row["objective"] is not None for row in own)
        times = (f"{statistics.median(seconds):.2f}", f"{math.fsum(seconds):.2f}") if seconds else ("", "")
        table.add_row(plain(setting), *map(str, (len(own), proved, planned, len(own) - len(seconds))), *times)
    return table
