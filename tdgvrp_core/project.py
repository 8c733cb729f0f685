"""Internal: the project file. The public names are those of `tdgvrp_core`."""

import json
import re
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, NonNegativeInt, ValidationError, model_validator

from tdgvrp_core.atomic import replace_file
from tdgvrp_core.model.choice import PluginChoice
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.record import FORMAT_VERSION, Record, if_given
from tdgvrp_core.model.result import Result, Totals
from tdgvrp_core.model.settings import Settings

FORMAT, SUFFIX = "tdgvrp-project", ".tdgvrp"
SIZE_LIMIT_MB = 1024
KEPT_RUNS = 32
SNIFFED_JSON_BYTES = 2**26  # another program may have sorted the keys


class Run(Record):
    """A result with the instance that it was made for. Its settings are `result.settings`."""

    name: str
    purpose: Literal["plan", "baseline", "own"] = "plan"  # the last two are there to measure a saving against
    instance: Instance
    result: Result
    history: tuple[tuple[float, float | None, float | None], ...] = ()  # (seconds, best plan, bound)
    edited_from: Totals | None = if_given(None)  # those of the solver's plan, if this is that plan changed by hand
    is_retimed: bool = if_given(False)  # it is that plan unchanged, under other traffic

    @model_validator(mode="after")
    def _check(self) -> Self:
        ids, stops = {place.id for place in self.instance.places}, {stop.id for stop in self.instance.stops}
        for route in self.result.routes:
            if not route.legs or any(leg.to not in ids for leg in route.legs) or route.depot not in ids:
                raise ValueError(f"a route of the run '{self.name}' visits a place that is not in its instance")
            if (
                len(route.legs) != len(route.departures)
                or tuple(leg.to for leg in route.legs if leg.to in stops) != route.stops
            ):
                raise ValueError(f"the legs of a route of the run '{self.name}' do not match its stops")
        return self


class RejectedCell(Record):
    """Text that was typed into a table and could not be used. The instance holds the cell's last valid value."""

    table: str
    row: NonNegativeInt
    field: str
    text: str
    reason: str


class Project(Record):
    """An instance, its settings and its runs. The file names plugins, and never holds code."""

    instance: Instance
    settings: Settings = Field(default_factory=Settings)
    runs: tuple[Run, ...] = ()
    rejected_cells: tuple[RejectedCell, ...] = ()
    shown: NonNegativeInt | None = if_given(None)  # the run that was on show, counting from 0
    reader: PluginChoice | None = if_given(None)  # how its stops were read, for the next day's
    driven: tuple[OwnRoute, ...] = if_given(())  # what the vehicles really did, with their `arrivals`

    @staticmethod
    def recognises(path: str | Path) -> bool:
        """Whether a file is a project, by its suffix or by its `format`."""
        try:
            with Path(path).open("rb") as file:
                start = file.read(SNIFFED_JSON_BYTES if Path(path).suffix.lower() == ".json" else 256).replace(
                    b"\0", b""
                )
        except OSError:
            start = b""
        return Path(path).suffix.lower() == SUFFIX or bool(re.search(rf'"format"\s*:\s*"{FORMAT}"'.encode(), start))

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Open a project of this or any earlier release, whether or not its plugins are installed."""
        content = content_of(Path(path))
        try:
            if isinstance(runs := content.get("runs"), list) and "instance" in content:
                shared = content["instance"] = Instance.model_validate(content["instance"], context=beside(path))
                content["runs"] = [{"instance": shared} | run if isinstance(run, dict) else run for run in runs]
            return cls.model_validate(content, context=beside(path))
        except ValidationError as error:
            raise InputError.from_validation(error, path) from None

    def save(self, path: str | Path) -> None:
        """A failure leaves any old file whole. A run on the project's own instance does not repeat it."""
        context = beside(path)
        fields = self.model_dump_json(exclude={"runs"}, context=context)
        runs = ",\n".join(_run_json(_Same(run), run.instance == self.instance, context["folder"]) for run in self.runs)
        head = json.dumps({"format": FORMAT, "format_version": FORMAT_VERSION})
        replace_file(Path(path), f'{head[:-1]},\n{fields[1:-1]},\n"runs":[{runs}]}}\n'.encode())


class _Same:
    """A run as a key, which only that very object matches."""

    def __init__(self, run: Run) -> None:
        self.run = run

    def __hash__(self) -> int:
        return id(self.run)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.run is self.run


@lru_cache(KEPT_RUNS)
def _run_json(key: _Same, omit_instance: bool, folder: Path) -> str:
    """The app saves a copy at each edit, and most runs are then as they were."""
    return key.run.model_dump_json(exclude={"instance"} if omit_instance else None, context={"folder": folder})


def beside(path: str | Path) -> dict[str, Path]:
    return {"folder": Path(path).absolute().parent}


def content_of(path: Path) -> dict[str, Any]:
    """The fields of a project, not yet validated."""
    content = _parse(path)
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        raise InputError("this is not a tdgvrp project", path)
    # Later versions only added fields, which the earlier files leave at their defaults.
    if (version := content.pop("format_version", None)) not in range(1, FORMAT_VERSION + 1):
        advice = ": update tdgvrp" if isinstance(version, int) and version > FORMAT_VERSION else ""
        raise InputError(
            f"its format_version is {version}, and this release reads up to {FORMAT_VERSION}{advice}", path
        )
    return content


def _parse(path: Path) -> Any:
    try:
        if path.stat().st_size > SIZE_LIMIT_MB * 2**20:
            raise InputError(f"the file is larger than the limit of {SIZE_LIMIT_MB} MB", path)
        return json.loads(path.read_bytes())
    except FileNotFoundError:
        raise InputError("there is no such file", path) from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}", path) from None
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON: {error.msg}", path, error.lineno) from None
    except UnicodeDecodeError:
        raise InputError("this is not valid Unicode; save the file as UTF-8", path) from None
    except RecursionError:
        raise InputError("this is not a tdgvrp project", path) from None
