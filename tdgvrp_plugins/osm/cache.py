"""What is made from an extract is kept, by the extract's content."""

import hashlib
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from platformdirs import user_cache_path

from tdgvrp_core import Control
from tdgvrp_plugins.osm.extract import Area, Extract, form_of

VERSION = 3  # raise it when the same input would give other arrays
KEPT_FILES = 24
Arrays = TypeVar("Arrays", bound=NamedTuple)


class Recipe(NamedTuple, Generic[Arrays]):
    what: str  # such as "streets"
    arrays: Callable[..., Arrays]
    read: Callable[[Extract, Area | None], Arrays]
    passes: int  # over the file


def cache_folder(name: str) -> Path:
    return Path(os.environ.get("TDGVRP_CACHE") or user_cache_path("tdgvrp")) / name


def made_from(path: Path, recipe: Recipe[Arrays], area: Area | None, control: Control) -> Arrays:
    with control.preparing(f"Reading the {recipe.what} of {path.name}") as advance:
        form_of(path)
        name = f"{digest(path)}-{recipe.what}" + "".join(f"_{degrees:g}" for degrees in area or ())
        return cached(name, recipe.arrays, lambda: recipe.read(Extract(path, control, advance, recipe.passes), area))


def cached(name: str, kind: Callable[..., Arrays], make: Callable[[], Arrays], folder: str = "roads") -> Arrays:
    """Each folder keeps its newest files."""
    path = cache_folder(folder) / f"{VERSION}-{name}.npz"
    with suppress(Exception), path.open("rb") as file:  # a damaged file can fail in many ways, and is made again
        return kind(**np.load(file))
    arrays = make()
    with suppress(OSError):  # without a cache it is only slower
        _keep(arrays._asdict(), path)
    return arrays


def digest(path: Path) -> str:
    stat = path.stat()
    return _digest(path, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) if stat.st_size > 2**24 else _hash(path)


def digest_of_arrays(arrays: Iterable[np.ndarray]) -> str:
    total = hashlib.sha256()
    for array in arrays:
        total.update(f"{array.dtype}{array.shape}".encode())
        total.update(np.ascontiguousarray(array).data)
    return total.hexdigest()[:24]


def packed(texts: Iterable[str]) -> np.ndarray:
    """Texts as one array of bytes."""
    return np.frombuffer("".join(" ".join(text.split()) + "\n" for text in texts).encode(), np.uint8)


def unpacked(texts: np.ndarray) -> list[str]:
    return texts.tobytes().decode().split("\n")[:-1]


@lru_cache(8)
def _digest(path: Path, *stamp: int) -> str:
    """A large file takes seconds to hash, so that is done again only when it has changed."""
    return _hash(path)


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:24]


def _keep(arrays: Mapping[str, Any], path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    for old in sorted(path.parent.iterdir(), key=lambda file: file.stat().st_mtime)[: 1 - KEPT_FILES]:
        old.unlink()
    draft = path.with_name(f"{os.getpid()}-{path.name}")
    try:
        np.savez(draft, **arrays)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
