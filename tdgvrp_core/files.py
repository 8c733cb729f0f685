"""Internal: choosing the reader or writer for a file. The public names are those of `tdgvrp_core`."""

from pathlib import Path
from typing import Any

from pydantic import ValidationError

from tdgvrp_core.atomic import replace_file
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.formats import Reader, Writer
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.result import Result
from tdgvrp_core.model.settings import PluginChoice
from tdgvrp_core.project import Project
from tdgvrp_core.registry import Registry


def read(path: str | Path, *, reader: str | None = None, registry: Registry | None = None, **options: Any) -> Instance:
    """Read an instance, with the reader that knows the file unless one is named. `options` go to the reader."""
    path, registry = Path(path), registry or Registry()
    if reader is None and not options and Project.recognises(path):
        return finished_project(path).instance
    try:
        if not path.is_file():
            raise InputError("this is a folder, not a file" if path.is_dir() else "there is no such file", path)
        path.open("rb").close()
        plugin = registry.create(Reader, PluginChoice(name=reader or _reader_for(path, registry), options=options))
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}", path) from None
    with blaming(plugin):
        try:
            return plugin.read(path)
        except ValidationError as error:
            raise InputError.from_validation(error, path) from None


def write(
    path: str | Path, instance: Instance, result: Result, *, writer: str | None = None, registry: Registry | None = None
) -> None:
    """Write a result, in the format of the suffix unless a writer is named. A failure leaves any old file whole."""
    path, registry = Path(path), registry or Registry()
    plugin = registry.create(Writer, writer or writer_for(path, registry))
    with blaming(plugin):
        content = plugin.render(instance, result)
    replace_file(path, content)


def finished_project(path: Path) -> Project:
    """A project with no cell left to correct: to solve it with the last valid value would be a silent guess."""
    project = Project.load(path)
    if cells := project.rejected_cells:
        faults = "; ".join(f"{cell.table}, row {cell.row + 1}: {cell.reason}" for cell in cells[:10])
        raise InputError(f"correct its invalid cells in tdgvrp-desktop first ({faults})", path)
    return project


def writer_for(path: Path, registry: Registry) -> str:
    suffixes = {
        suffix: entry.plugin.name
        for entry in reversed(registry.entries(Writer.kind))
        for suffix in getattr(entry.plugin, "suffixes", ())
    }
    if path.suffix.lower() not in suffixes:
        raise InputError(f"no writer makes this kind of file; end the name with {' or '.join(sorted(suffixes))}", path)
    return suffixes[path.suffix.lower()]


def _reader_for(path: Path, registry: Registry) -> str:
    readers = [registry.create(Reader, entry.plugin.name) for entry in registry.entries(Reader.kind)]
    for reader in readers:
        with blaming(reader):
            if reader.recognises(path):
                return reader.name
    for reader in readers:
        if path.suffix.lower() in reader.suffixes:
            return reader.name
    raise InputError(f"no reader knows this format; installed: {', '.join(reader.name for reader in readers)}", path)
