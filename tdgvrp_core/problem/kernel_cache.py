"""Keeping compiled kernels on disk. Whatever goes wrong with that costs only the time to compile again."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, Self, cast

import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, FunctionCache, UserProvidedCacheLocator
from platformdirs import user_cache_path

from tdgvrp_core.atomic import try_a_file_in

PLAIN = (bool, int, float, complex, str, bytes, np.generic, np.dtype)


class _ByContent(UserProvidedCacheLocator):  # type: ignore[misc]
    """Numba goes by a source's path and time, so each new installation of the same code would compile again."""

    def __init__(self, function: Any, source: str) -> None:
        super().__init__(function, source)
        self._cache_path = str(cast(Path, _cache_folder(Path(source).parent)) / function.__module__)

    @classmethod
    def from_function(cls, function: Any, source: str) -> Self | None:
        if not Path(source).exists() or _cache_folder(Path(source).parent) is None:
            return None
        locator = cls(function, source)
        locator.ensure_cache_path()
        return locator

    def get_source_stamp(self) -> str:
        return hashlib.sha256(Path(self._py_file).read_bytes()).hexdigest()


class _Files(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_ByContent,)


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Numba's own cache raises when a file is damaged or cannot be written, and does not see a constant change."""

    _impl_class = _Files

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:
            with suppress(OSError):
                self.flush()  # the index may now name a file that holds something else

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        digest = hashlib.sha256()
        for part in _compiled_in(self._py_func, set()):
            digest.update(part)
        return super()._index_key(signature, codegen), digest.hexdigest()


def has_cache() -> bool:
    return _cache_folder(Path(__file__).parent) is not None


def cache_for(function: Any) -> KernelCache | None:
    """None if there is no folder to write to, or the function has no source file."""
    try:
        return KernelCache(function)
    except (RuntimeError, OSError):
        return None


def _compiled_in(function: Any, seen: set[int]) -> Iterator[bytes]:
    """Its code, and each constant and kernel that it names, in whatever file they are."""
    codes = [function.__code__]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        yield code.co_code
        yield from _value(code.co_consts, (), seen)
        for name in code.co_names:
            yield from _value(function.__globals__.get(name), code.co_names, seen)


def _value(value: object, names: tuple[str, ...], seen: set[int]) -> Iterator[bytes]:
    if isinstance(value, PLAIN):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray):
        yield value.tobytes()
    elif isinstance(value, tuple):
        for item in value:
            yield from _value(item, names, seen)
    elif isinstance(value, ModuleType) and names and value.__name__.split(".")[0] not in ("numpy", "numba", "math"):
        for name in names:
            yield from _value(vars(value).get(name), tuple(other for other in names if other != name), seen)
    elif hasattr(value, "py_func") and id(value) not in seen:
        seen.add(id(value))
        yield from _compiled_in(value.py_func, seen)


@cache
def _cache_folder(sources: Path) -> Path | None:
    """A writable folder named after every source that a kernel here may inline: Numba tracks only its own file."""
    digest = hashlib.sha256(numba.__version__.encode())
    for file in sorted({*sources.glob("*.py"), *Path(__file__).parent.rglob("*.py")}):
        text = file.read_bytes()
        if b"@kernel" in text or b"(NamedTuple)" in text:
            digest.update(text)
    folder = Path(os.environ.get("TDGVRP_CACHE") or user_cache_path("tdgvrp")) / "kernels" / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try_a_file_in(folder)
    except OSError:
        return None
    return folder
