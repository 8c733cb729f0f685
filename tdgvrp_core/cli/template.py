"""`tdgvrp template`."""

from pathlib import Path
from typing import Annotated

import typer

from tdgvrp_core.atomic import replace_file
from tdgvrp_core.cli.plugins import registry_with_warnings
from tdgvrp_core.cli.terminal import say
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.formats import Reader
from tdgvrp_core.model.errors import InputError


def template(file: Annotated[Path, typer.Argument(help="A name that is not taken yet.")] = Path("stops.xlsx")) -> None:
    """Write a workbook to fill in with your stops and vehicles."""
    if file.exists():
        raise InputError("it exists already; choose another name", file)
    registry, offered = registry_with_warnings(), {}
    for reader in (registry.create(Reader, entry.plugin.name) for entry in reversed(registry.entries(Reader.kind))):
        with blaming(reader):
            if reader.suffixes and (content := reader.template()) is not None:
                offered[reader.suffixes[0]] = content
    if file.suffix.lower() not in offered:
        raise InputError(f"end the name with {' or '.join(offered)}", file)
    replace_file(file, offered[file.suffix.lower()])
    say(f"Wrote {file}. Put your own rows in it, then run: tdgvrp solve {file}")
