"""One solve of an experiment, and the file that holds its outcome."""

import hashlib
import os
import platform
import re
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil
from pydantic import Field, ValidationError

from tdgvrp_core.atomic import replace_file
from tdgvrp_core.engine.solve import solve
from tdgvrp_core.model.choice import paths_of
from tdgvrp_core.model.errors import InputError, PluginError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.record import FORMAT_VERSION, FormatVersion, Record
from tdgvrp_core.model.result import Result
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.registry import Registry

LIBRARIES = ("numpy", "numba", "highspy", "scipy", "pyscipopt")


class Outcome(Record):
    """A result, or why there is none, with the versions in the process that ran it."""

    format_version: FormatVersion = FORMAT_VERSION
    result: Result | None = None
    error: str | None = None
    versions: dict[str, str] = Field(default_factory=dict)
    machine: str = ""


@dataclass(frozen=True, eq=False)
class Case:
    """`varied` holds the flags that differ between settings. A case that could not be loaded has only an `error`."""

    name: str
    varied: dict[str, str]
    instance: Instance | None = None
    settings: Settings | None = None
    error: str | None = None

    @property
    def setting(self) -> str:
        """Seeds are repeats of a setting, not settings of their own."""
        return " ".join(f"{flag}={value}" for flag, value in self.varied.items() if flag != "seed") or "default"

    @cached_property
    def key(self) -> str:
        """It changes with whatever could change the result, so that no stale one is taken up on resuming."""
        digest = hashlib.sha256(repr((self.name, self.error, versions())).encode())
        if self.instance is not None and self.settings is not None:
            digest.update(self.instance.model_dump_json().encode() + self.settings.model_dump_json().encode())
            travel = self.settings.with_defaults(self.instance).travel_model
            for path in paths_of(travel) if travel else ():
                for file in filter(Path.is_file, sorted(path.iterdir()) if path.is_dir() else [path]):
                    digest.update(_content_digest(file))
        return digest.hexdigest()[:20]

    def saved(self, folder: Path) -> Outcome | None:
        try:
            return Outcome.model_validate_json((folder / f"{self.key}.json").read_bytes())
        except (OSError, ValidationError):
            return None

    def save(self, folder: Path, outcome: Outcome) -> None:
        replace_file(folder / f"{self.key}.json", outcome.model_dump_json().encode())


def run_case(instance: Instance, settings: Settings) -> Outcome:
    """In a worker."""
    outcome = Outcome(versions=versions(), machine=_machine())
    try:
        return outcome.replace(result=solve(instance, settings))
    except (InputError, PluginError) as error:
        return outcome.replace(error=str(error))
    except (Exception, SystemExit) as error:
        return outcome.replace(error=f"{type(error).__name__}: {error}")


@cache
def _machine() -> str:
    """Without its name. Linux gives the processor's model only in a file."""
    try:
        found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text("utf-8"))
    except OSError:
        found = None
    processor = found[1] if found else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GB, {platform.system()}"


@cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in (*sorted({entry.origin for entry in Registry().entries()}), *LIBRARIES):
        try:
            found[name] = version(name)
        except PackageNotFoundError:
            continue
    return found


@cache
def _content_digest(file: Path) -> bytes:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").digest()
