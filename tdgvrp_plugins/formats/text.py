"""Reading text files and the numbers in them, with errors that name the file and the line."""

import codecs
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import ValidationError

from tdgvrp_core import InputError

SIZE_LIMIT_MB = 64
SAMPLE_BYTES = 8192
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, *, unicode_only: bool = False) -> str:
    """The whole file, with every kind of line end as a newline. What is not Unicode is taken as Windows-1252."""
    if path.stat().st_size > SIZE_LIMIT_MB * 2**20:
        raise InputError(f"the file is larger than the limit of {SIZE_LIMIT_MB} MB", path)
    try:
        text = _decode(path.read_bytes(), unicode_only)
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError("this is not valid Unicode; save the file as UTF-8", path, line) from None
    if "\0" in text:
        raise InputError("this is not a text file", path)
    if not text.strip():
        raise InputError("the file is empty", path)
    return text


def read_sample(path: Path) -> str:
    """The start of the file, for telling its format."""
    with path.open("rb") as file:
        return _decode(file.read(SAMPLE_BYTES))


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The lines that are not blank, trimmed, with their numbers."""
    return [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]


def number(cell: str, what: str) -> float:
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


def _decode(data: bytes, unicode_only: bool = False) -> str:
    encoding = next((name for mark, name in BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 3:  # UTF-16 without a mark
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        if unicode_only:
            raise
        text = data.decode(encoding or "cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
