"""The bundled examples."""

import tomllib
from importlib import resources
from pathlib import Path
from typing import NamedTuple


class Example(NamedTuple):
    title: str
    summary: str
    path: Path


def examples() -> list[Example]:
    folder = Path(str(resources.files("tdgvrp_resources.examples")))
    index = tomllib.loads((folder / "index.toml").read_text(encoding="utf-8"))
    return [Example(entry["title"], entry["summary"], folder / entry["file"]) for entry in index["example"]]
