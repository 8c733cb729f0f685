"""Reading text files and the numbers in them, with errors that name the file and the line."""

import gzip
import io
import json
import math
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from pydantic import ValidationError

from tdgvrp_core import InputError, readable
from tdgvrp_plugins.formats.decoding import Text, decode

SIZE_LIMIT_MB = 64
SAMPLE_BYTES = 8192
GZIP = b"\x1f\x8b"
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
MOST_FAULTS = 50


def check_size(path: Path, megabytes: int, advice: str = "") -> None:
    """Also that it is a file that can be read."""
    if readable(path).stat().st_size > megabytes * 2**20:
        raise InputError(f"the file is larger than the limit of {megabytes} MB" + f"; {advice}" * bool(advice), path)


def read_bytes(path: Path, megabytes: int) -> bytes:
    """Unpacked, if the file is gzipped."""
    check_size(path, megabytes)
    content = path.read_bytes()
    if not content.startswith(GZIP):
        return content
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(megabytes * 2**20 + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"this gzipped file cannot be unpacked ({error})", path) from None
    if len(content) > megabytes * 2**20:
        raise InputError(f"it unpacks to more than the limit of {megabytes} MB", path)
    return content


def read_decoded(path: Path, encoding: str | None = None, megabytes: int = SIZE_LIMIT_MB, guess: bool = True) -> Text:
    try:
        text = decode(read_bytes(path, megabytes), encoding, guess=guess)
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"this is not valid {encoding or 'Unicode'}; save the file as UTF-8", path, line) from None
    if "\0" in text.content:
        raise InputError("this is not a text file", path)
    if not text.content.strip():
        raise InputError("the file is empty", path)
    return text


def read_text(path: Path, *, unicode_only: bool = False) -> str:
    return read_decoded(path, guess=not unicode_only).content


def read_json(path: Path) -> object:
    try:
        return json.loads(read_text(path, unicode_only=True))
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON: {error.msg}", path, error.lineno) from None


def read_sample(path: Path) -> str:
    """The ASCII in the start of the file, in whatever encoding, for telling its format."""
    with path.open("rb") as file:
        sample = file.read(SAMPLE_BYTES).replace(b"\0", b"").decode("ascii", errors="ignore")
    return sample.replace("\r\n", "\n").replace("\r", "\n")


def raise_together(faults: Sequence[str], path: Path) -> None:
    if len(faults) == 1:
        raise InputError(faults[0], path)
    if faults:
        more = [f"and {len(faults) - MOST_FAULTS:,} more"] * (len(faults) > MOST_FAULTS)
        raise InputError("\n  ".join([f"{len(faults):,} faults:", *faults[:MOST_FAULTS], *more]), path)


class BadLines:
    """Collects what is wrong with the lines of a file, to report it all at once."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._errors: list[InputError] = []

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        try:
            with located(self._path, line):
                yield
        except InputError as error:
            self._errors.append(error)

    def report(self) -> None:
        if len(self._errors) == 1:
            raise self._errors[0]
        raise_together([f"line {error.line}: {error.message}" for error in self._errors], self._path)


def cells_of(line: str) -> list[str]:
    """Split at spaces, tabs or semicolons, or else at commas."""
    cells = line.replace(";", " ").split()
    return [cell.strip() for cell in line.rstrip(",").split(",")] if len(cells) == 1 or ", " in line else cells


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The lines that are not blank, trimmed, with their numbers."""
    return [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]


def number(cell: str, what: str) -> float:
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell):
        raise InputError(f"{what} is '{cell}', which could be {cell.replace(',', '')} or {cell.replace(',', '.')}")
    cell = cell.replace(",", ".") if re.fullmatch(r"[+-]?\d+,\d+", cell) else cell
    if not NUMBER.fullmatch(cell) or not math.isfinite(float(cell)):
        raise InputError(f"{what} is '{cell[:40]}', which is not a finite number")
    return float(cell)


def whole_number(cell: str, what: str) -> int:
    value = number(cell, what)
    if value < 0 or not value.is_integer():
        raise InputError(f"{what} is {cell}, but it must be a whole number, zero or more")
    return int(value)


@contextmanager
def located(path: Path, line: int | None = None) -> Iterator[None]:
    """Add the file and the line to whatever the block finds wrong."""
    try:
        yield
    except ValidationError as error:
        raise InputError.from_validation(error, path, line) from None
    except InputError as error:
        raise InputError(error.message, path, error.line or line) from None
