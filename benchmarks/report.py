"""How long a report over a year takes. Run `python -m benchmarks.report --help`."""

import datetime
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Annotated

import typer

from tdgvrp_core import PluginChoice, Project, Run, Settings, read, solve

File = Annotated[Path, typer.Argument(exists=True, dir_okay=False)]
PROGRAM = "from tdgvrp_core.cli import main; main()"


def main(stops: File, fleet: File, extract: File, days: int = 250) -> None:
    """Keep one plan on roads under so many dates, and time the whole command for each kind of output."""
    day, roads = read(stops, fleet=fleet), PluginChoice(name="roads", options={"file": str(extract.absolute())})
    result = solve(day, Settings(travel_model=roads, time_limit=2))
    with tempfile.TemporaryDirectory() as folder:
        for number in range(days):
            dated = day.replace(date=datetime.date(2027, 1, 1) + datetime.timedelta(number))
            Project(instance=dated, runs=[Run(name="Run 1", instance=dated, result=result)]).save(
                f"{folder}/{number}.tdgvrp"
            )
        megabytes = sum(path.stat().st_size for path in Path(folder).iterdir()) / 1e6
        print(f"{days} days of {len(day.stops)} stops, {megabytes:.0f} MB")
        for suffix in ("csv", "xlsx", "html"):
            started = time.perf_counter()
            command = [sys.executable, "-c", PROGRAM, "report", folder, "--output", f"{folder}/report.{suffix}"]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            print(f"{suffix}: {time.perf_counter() - started:.1f} s")


if __name__ == "__main__":
    typer.run(main)
