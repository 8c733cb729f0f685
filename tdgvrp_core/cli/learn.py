"""`tdgvrp learn`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.table import Table

from tdgvrp_core.atomic import check_writable, replace_file
from tdgvrp_core.cli.flags import OUTPUT, AsJson, flag
from tdgvrp_core.cli.plugins import registry_with_warnings
from tdgvrp_core.cli.terminal import console, plain
from tdgvrp_core.cli.values import parse_choice
from tdgvrp_core.engine import learning
from tdgvrp_core.engine.limits import Limits
from tdgvrp_core.interfaces.travel import LearnedTraffic, LearningRequest
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.note import as_note
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.project import Project

TRACKS = "The tracks"


def learn(
    files: Annotated[list[Path], typer.Argument(help="GPX, tables of GPS fixes, or logs of the times at stops.")],
    roads: Annotated[Path, flag(TRACKS, "FILE", "An OpenStreetMap extract of where they drove.")],
    output: Annotated[Path, flag(OUTPUT, "FILE", "The traffic file to write, such as town.traffic.")],
    time_zone: Annotated[str | None, flag(TRACKS, "ZONE", "Of times that name none, such as UTC; else local.")] = None,
    shortest_stop: Annotated[float, flag(TRACKS, "MINUTES", "Standing so long is service; 2 by default.")] = 2.0,
    travel_model: Annotated[str, flag(TRACKS, "NAME", "The model that learns, with its options.")] = "roads",
    as_json: AsJson = False,
) -> None:
    """Learn the speeds of a town's roads from your fleet's tracks, for --traffic."""
    if output.is_dir() or not output.parent.is_dir():
        raise InputError("this is a folder" if output.is_dir() else "its folder does not exist", output)
    if output.exists() and any(file.exists() and output.samefile(file) for file in (*files, roads)):
        raise InputError("--output would overwrite the input file", output)
    if Project.recognises(output):
        raise InputError("--output would overwrite a project", output)
    check_writable(output)
    model = parse_choice(travel_model, "--travel-model")
    model = model.replace(options=model.options | {"file": str(roads.absolute())})
    request, control = (
        LearningRequest(files=files, time_zone=time_zone, shortest_stop_min=shortest_stop),
        Limits(Settings()),
    )
    with console(stderr=True).status("Reading the tracks") as status:
        control.on_task = lambda text: status.update(plain(text))
        learned = learning.learn(request, model, control=control, registry=registry_with_warnings())
    replace_file(output, learned.content)
    if as_json:
        print(json.dumps({name: value for name, value in asdict(learned).items() if name != "content"}, indent=2))
    else:
        _print(learned, output)


def _print(learned: LearnedTraffic, output: Path) -> None:
    out = console()
    for note in map(as_note, learned.notes):
        out.print(plain(note), style="yellow" if note.severity == "warning" else None)
    if rows := learning.errors_in_words(learned):
        table = Table(f"On {learned.held_out_trips:,} trips held out", "Before", "After", box=box.SIMPLE_HEAD)
        for row in rows:
            table.add_row(*row)
        out.print(table)
    out.print(plain(f"Wrote {output}. Plan with it by adding --traffic {output}"))
