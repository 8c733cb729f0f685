"""Readers and writers."""

from abc import abstractmethod
from pathlib import Path
from typing import ClassVar

from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.result import Result


class Reader(Plugin):
    """Turns a file into an instance."""

    kind = "reader"
    suffixes: ClassVar[tuple[str, ...]] = ()  # lower case, with the dot

    def recognises(self, path: Path) -> bool:
        """Whether the content is plainly in this format. When no reader says so, the suffix decides."""
        return False

    @abstractmethod
    def read(self, path: Path) -> Instance:
        """Read the whole file, or raise `InputError` with the path and the line."""


class Writer(Plugin):
    """Turns a result into a file's content. The core does the writing."""

    kind = "writer"
    suffixes: ClassVar[tuple[str, ...]] = ()  # lower case, with the dot

    @abstractmethod
    def render(self, instance: Instance, result: Result) -> bytes:
        """The bytes of the file."""
