"""Readers and writers."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import Result


@dataclass(frozen=True, kw_only=True)
class Preview:
    """The top of a table, and which column the reader takes for what. The reader's option `columns` changes that."""

    rows: Sequence[Sequence[str]]  # the header first
    fields: Mapping[str, str]  # the title of each thing that a column can hold, by its key
    columns: Mapping[str, int]  # by key, counting from 1
    # With these two, the app lets the user mend cells and skip rows, by the reader's options `cells` and `skip_rows`.
    row_numbers: Sequence[int] = ()  # of the rows under the header, as the file has them
    faults: Mapping[tuple[int, int], str] = field(default_factory=dict)  # by row number and column; 0 is the whole row
    # These are for `tdgvrp check`.
    name: str = "stops"
    units: Mapping[str, str] = field(default_factory=dict)  # in which a field's numbers are read, by its key
    others: Sequence["Preview"] = ()  # further tables that belong to the day, such as its fleet


class Reader(Plugin):
    """Turns a file into an instance."""

    kind = "reader"
    suffixes: ClassVar[tuple[str, ...]] = ()  # lower case, with the dot

    def recognises(self, path: Path) -> bool:
        """Whether the content is plainly in this format. When no reader says so, the suffix decides."""
        return False

    def might_read(self, path: Path) -> bool:
        """Whether the content could be in this format. It is asked if no reader recognises the file."""
        return False

    @abstractmethod
    def read(self, path: Path) -> Instance:
        """Read the whole file, or raise `InputError` with the path and the line."""

    def preview(self, path: Path) -> Preview | None:
        """Optional, for tables: lets the desktop app ask which column is which."""
        return None

    def template(self) -> bytes | None:
        """Optional: a file to fill in, for the first of `suffixes`."""
        return None


class RouteReader(Plugin):
    """Turns a file into routes, for `evaluate` to score."""

    kind = "route-reader"
    suffixes: ClassVar[tuple[str, ...]] = ()  # lower case, with the dot
    read_notes: Sequence[str] = ()  # `read` may leave a `Note` here for each thing that it guessed

    @abstractmethod
    def read(self, path: Path, instance: Instance) -> Sequence[OwnRoute]:
        """Read the whole file, or raise `InputError` with the path and the line."""


class Writer(Plugin):
    """Turns a result into a file's content. The core does the writing."""

    kind = "writer"
    suffixes: ClassVar[tuple[str, ...]] = ()  # lower case, with the dot

    def check(self, instance: Instance) -> None:
        """Raise `InputError` if the format cannot hold this instance's plans. Called before a solve, too."""

    @abstractmethod
    def render(self, instance: Instance, result: Result) -> bytes:
        """The bytes of the file."""
