"""`tdgvrp new-plugin`."""

import builtins
import keyword
import re
import shutil
from importlib import metadata, resources
from pathlib import Path
from typing import Annotated

import typer

from tdgvrp_core.cli.terminal import say
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.registry import KINDS, Registry

KIND_NAMES = [base.kind for base in KINDS]
FLAGS = {kind: f"solve --{kind} my-plugin" for kind in KIND_NAMES} | {
    "heuristic": "solve --heuristics my-plugin",
    "bound": "solve --bounds my-plugin",
    "reader": "solve FILE.points",
    "route-reader": "evaluate FILE ROUTES.routes",
    "writer": "solve --output plan.text",
    "geocoder": "solve FILE --geocoder my-plugin",
}
OUR_PACKAGES = ("core", "plugins", "desktop", "resources")


def new_plugin(
    name: Annotated[str, typer.Argument(help="Letters, digits and hyphens, such as my-van.")],
    kind: Annotated[str, typer.Option(help=", ".join(KIND_NAMES), metavar="KIND")],
) -> None:
    """Write ./NAME: a package with a small working plugin, and its tests."""
    if kind not in KIND_NAMES:
        raise InputError(f"there is no kind '{kind}'; choose from {', '.join(KIND_NAMES)}")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name) or len(name) > 40:
        raise InputError(f"'{name[:50]}' will not do: start with a letter, then up to 39 letters, digits and hyphens")
    # The prefix keeps a plugin called numpy or json from taking the place of that package.
    stem = name.lower().replace("-", "_").removeprefix("tdgvrp_")
    if stem in OUR_PACKAGES or any(entry.plugin.name == name for entry in Registry().entries(kind)):
        raise InputError(f"the name '{name}' is taken; choose another")
    if (folder := Path(name)).exists():
        raise InputError("it exists already; choose another name", folder)
    package, templates = f"tdgvrp_{stem}", resources.files("tdgvrp_resources.templates")
    source = (templates / f"{kind.replace('-', '_')}.py").read_text(encoding="utf-8")
    title = "".join(part.capitalize() for part in stem.split("_"))
    # The class must not hide a name that its module imports, or be a word of the language.
    taken = (
        not title.isidentifier()
        or keyword.iskeyword(title)
        or re.search(rf"\b{title}\b", source.replace("MyPlugin", ""))
    )
    words = {
        "MyPlugin": f"My{title}Plugin" if taken or hasattr(builtins, title) else title,
        "my-plugin": name,
        "my_package": package,
        "my-distribution": package.replace("_", "-"),
        "my-kind": kind,
        "my-version": metadata.version("tdgvrp"),
    }
    test = (
        "test_reader.py.txt"
        if kind == "reader"
        else "test_route_reader.py.txt"
        if kind == "route-reader"
        else "test.py.txt"
    )
    files = {"pyproject.toml": "pyproject.toml.txt", "README.md": "README.md.txt", f"tests/test_{package}.py": test}
    texts = {path: (templates / template).read_text(encoding="utf-8") for path, template in files.items()}
    texts |= {f"src/{package}/__init__.py": source, f"src/{package}/py.typed": ""}
    try:
        for path, text in texts.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            filled = re.sub("|".join(words), lambda word: words[word[0]], text.replace("my-flag", FLAGS[kind]))
            (folder / path).write_text(filled, encoding="utf-8")
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise InputError(f"it cannot be written: {error.strerror}", folder) from None
    say(f"Wrote {name}. The plugin is in {folder / 'src' / package / '__init__.py'}. Next:")
    say(f"  pip install -e ./{name} pytest\n  pytest {name}\n  tdgvrp {FLAGS[kind].replace('my-plugin', name)}")
