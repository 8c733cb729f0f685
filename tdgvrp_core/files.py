"""Internal: reading and writing through plugins. The public names are those of `tdgvrp_core`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from tdgvrp_core.atomic import replace_file
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.formats import Preview, Reader, RouteReader, Writer
from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.model.choice import PluginChoice
from tdgvrp_core.model.errors import InputError, PluginError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.note import Note, as_note
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import Result
from tdgvrp_core.model.rules import SHOWN_IN_PLANS, in_words, rules_of
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.model.shares import with_shares
from tdgvrp_core.project import Project
from tdgvrp_core.registry import Registry


def read(path: str | Path, *, reader: str | None = None, registry: Registry | None = None, **options: Any) -> Instance:
    """Read an instance, with the reader that knows the file unless one is named. `options` go to the reader."""
    path, registry = readable(Path(path)), registry or Registry()
    if reader is None and not options and Project.recognises(path):
        return finished_project(path).instance
    options = {name: str(value) if isinstance(value, Path) else value for name, value in options.items()}
    plugin = registry.create(Reader, PluginChoice(name=reader or registry.name_for(Reader, path), options=options))
    with _reading(plugin, path):
        instance = plugin.read(path)
    if not isinstance(instance, Instance):
        raise PluginError(plugin.name, f"returned a {type(instance).__name__}, not an Instance")
    return instance


def read_routes(
    path: str | Path, instance: Instance, *, reader: PluginChoice | str | None = None, registry: Registry | None = None
) -> list[OwnRoute]:
    """Read a planner's own routes, with the route reader for the suffix unless one is named."""
    return routes_and_notes(Path(path), instance, reader, registry or Registry())[0]


def routes_and_notes(
    path: Path, instance: Instance, reader: PluginChoice | str | None, registry: Registry
) -> tuple[list[OwnRoute], list[Note]]:
    path = readable(path)
    plugin = registry.create(RouteReader, reader or registry.name_for(RouteReader, path))
    with _reading(plugin, path):
        routes = [OwnRoute.model_validate(route) for route in plugin.read(path, instance)]
        return routes, list(map(as_note, plugin.read_notes))


def preview(path: Path, reader: PluginChoice, registry: Registry) -> Preview | None:
    plugin = registry.create(Reader, reader)
    with _reading(plugin, readable(path)):
        return plugin.preview(path)


def write(
    path: str | Path,
    instance: Instance,
    result: Result,
    *,
    writer: PluginChoice | str | None = None,
    registry: Registry | None = None,
) -> None:
    """Write a result, in the format of the suffix unless a writer is named. A failure leaves any old file whole."""
    replace_file(Path(path), rendered(Path(path), instance, result, writer, registry or Registry()))


def rendered(
    path: Path, instance: Instance, result: Result, name: PluginChoice | str | None, registry: Registry
) -> bytes:
    plugin = able_writer(path, instance, result.settings, name, registry)
    ids = {place.id for place in instance.places}
    if all(ids.issuperset((route.depot, *route.stops)) for route in result.routes):
        result = with_shares(instance, result)
    with blaming(plugin):
        return bytes(plugin.render(instance, result))


def able_writer(
    path: Path, instance: Instance, settings: Settings, name: PluginChoice | str | None, registry: Registry
) -> Writer:
    plugin = registry.create(Writer, name or registry.name_for(Writer, path))
    if unknown := rules_of(instance, settings) & SHOWN_IN_PLANS - plugin.day_rules:
        raise InputError(f"the writer '{plugin.name}' is not made for {in_words(unknown)}, which this day has", path)
    with blaming(plugin):
        plugin.check(instance)
    return plugin


def _phone_pages(instance: Instance, result: Result, registry: Registry) -> dict[str, bytes]:
    """One for each route, by its file's name."""
    pages = {}
    for number, route in zip(result.numbers, result.routes, strict=True):
        driver = "".join(letter for letter in route.driver if letter.isalnum() or letter in " -")[:40]
        name = " ".join(["Route", str(number), *driver.split()]) + ".html"
        writer = PluginChoice(name="phone", options={"route": number})
        pages[name] = rendered(Path(name), instance, result, writer, registry)
    return pages


def write_phone_pages(folder: Path, instance: Instance, result: Result, registry: Registry) -> list[str]:
    """Return the names of any pages there that are left from another plan."""
    pages = _phone_pages(instance, result, registry)
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"the folder cannot be made: {error.strerror}", folder) from None
    for name, content in pages.items():
        replace_file(folder / name, content)
    return sorted(file.name for file in folder.glob("Route *.html") if file.name not in pages)


def finished_project(path: Path) -> Project:
    """A project with no cell left to correct: to solve it with the last valid value would be a silent guess."""
    project = Project.load(path)
    if cells := project.rejected_cells:
        faults = "; ".join(f"{cell.table}, row {cell.row + 1}: {cell.reason}" for cell in cells[:10])
        raise InputError(f"correct its invalid cells in tdgvrp-desktop first ({faults})", path)
    return project


def readable(path: Path) -> Path:
    """The path, if it is a file that can be read. Otherwise an `InputError` says why not."""
    try:
        if not path.is_file():
            raise InputError("this is a folder, not a file" if path.is_dir() else "there is no such file", path)
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}", path) from None
    return path


@contextmanager
def _reading(plugin: Plugin, path: Path) -> Iterator[None]:
    with blaming(plugin):
        try:
            yield
        except ValidationError as error:
            raise InputError.from_validation(error, path) from None
