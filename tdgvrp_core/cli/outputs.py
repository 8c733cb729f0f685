"""The files of `--output`: checking them before a solve, and losing none after it."""

import itertools
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from tdgvrp_core import files
from tdgvrp_core.atomic import check_writable, replace_file, try_a_file_in
from tdgvrp_core.cli.flags import Flags
from tdgvrp_core.cli.terminal import say
from tdgvrp_core.model.errors import InputError, PluginError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.result import Result
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.project import Project
from tdgvrp_core.registry import Registry


def check_outputs(
    outputs: Sequence[Path],
    instance: Instance,
    settings: Settings,
    inputs: list[Path],
    flags: Flags,
    registry: Registry,
) -> None:
    """Refuse now what would otherwise fail after a long solve."""
    given = [*inputs, flags.fleet, flags.setup, flags.matrix, flags.roads, Path(flags.depot) if flags.depot else None]
    given += [flags.traffic, *(flags.elevation or ())]
    for output in outputs:
        if output.is_dir() or not output.parent.is_dir():
            raise InputError("this is a folder" if output.is_dir() else "its folder does not exist", output)
        if output.exists() and any(file and file.exists() and output.samefile(file) for file in given):
            raise InputError("--output would overwrite the input file", output)
        if Project.recognises(output):
            raise InputError("--output would overwrite a project", output)
        files.able_writer(output, instance, settings, None, registry)
        check_writable(output)


def check_folder(folder: Path) -> None:
    """For the phone pages."""
    if not (folder.is_dir() or (folder.parent.is_dir() and not folder.exists())):
        raise InputError("--phone-pages needs a folder, or a new name in one", folder)
    try:
        try_a_file_in(folder if folder.is_dir() else folder.parent)
    except OSError as error:
        raise InputError(f"the folder cannot be written: {error.strerror}", folder) from None


def write_outputs(outputs: Sequence[Path], instance: Instance, result: Result, registry: Registry) -> int:
    """One that fails does not stop the others. Return the exit code that the failures call for, or 0."""
    code = 0
    for output in outputs:
        if instance.stops and not result.routes and output.is_file():
            say(f"There is no plan, so {output} is left as it was.")
            continue
        try:
            content = files.rendered(output, instance, result, None, registry)
        except (InputError, PluginError) as error:
            say(f"Error: {output}: {error}")
            code = max(code, 1 if isinstance(error, PluginError) else 2)
            continue
        try:
            replace_file(output, content)
        except InputError as error:
            kept = _kept_elsewhere(output, content)
            say(
                f"Error: {error}. " + (f"It is saved as {kept} instead." if kept else "No other folder took it either.")
            )
            code = 2
    return code


def _kept_elsewhere(output: Path, content: bytes) -> Path | None:
    for folder in _folders(output):
        names = (folder / f"{output.stem} ({number}){output.suffix}" for number in itertools.count(2))
        try:
            other = next(name for name in names if not name.exists())
            replace_file(other, content)
        except (InputError, OSError):
            continue
        return other
    return None


def _folders(output: Path) -> Iterator[Path]:
    yield output.parent
    yield Path()
    try:
        yield Path(tempfile.gettempdir())
    except OSError:
        return
