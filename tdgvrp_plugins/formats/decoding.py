"""From bytes to text."""

import codecs
import re
from typing import NamedTuple

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
WESTERN_ALPHABETS = (
    "àâäæçéèêëîïôöœùûüÿ",
    "äöüßéè",
    "áéíóúüñçàèòï",
    "áàâãçéêíóôõúü",
    "àèéìíòóù",
    "æøåäöéü",
    "áðéíóúýþæö",
)
WESTERN_SIGNS = "\xa0€£°ºª§©®«»\u2018\u2019\u201c\u201d\u201e\u2013\u2014\u2026\u00b4\u00d7·¿¡²"
CODE_PAGES = [f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 949, 850)]
CODE_PAGES += ["gb18030", "big5", "mac_roman"]


class Text(NamedTuple):
    content: str  # with every kind of line end as a newline
    guessed: str | None  # the code page, if the bytes did not say


def decode(data: bytes, encoding: str | None = None, *, guess: bool = True) -> Text:
    """Raises `UnicodeDecodeError` if the bytes do not fit the encoding that is marked or given."""
    encoding, guessed = next((name for mark, name in BYTE_ORDER_MARKS if data.startswith(mark)), encoding), None
    if encoding is None and data[:200].count(0) > len(data[:200]) / 4:  # UTF-16 without a mark
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding or not guess or _is_damaged_utf8(data):
            raise
        text = data.decode(guessed := _code_page(data), errors="replace")
    return Text(text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"), guessed)


def _is_damaged_utf8(data: bytes) -> bool:
    text = data.decode(errors="replace")
    damaged = text.count("\N{REPLACEMENT CHARACTER}")
    return len(re.findall(r"[^\x00-\x7f]", text)) - damaged > 2 * damaged


def _code_page(data: bytes) -> str:
    """Detectors often take a few accents among figures for another code page, so Western text is tried first."""
    western = data.decode("cp1252", errors="replace")
    if _is_western(western):
        return "cp1252"
    is_foreign_to_windows = all("\N{REPLACEMENT CHARACTER}" in data.decode(page, "replace") for page in CODE_PAGES[:2])
    if is_foreign_to_windows and _is_western(data.decode("mac_roman")):
        return "mac_roman"
    import chardet  # slow to import, and rarely needed

    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())[:100_000]
    return codecs.lookup(chardet.detect(lines, include_encodings=CODE_PAGES)["encoding"] or "cp1252").name


def _is_western(text: str) -> bool:
    letters = {char.lower() for char in set(text) if not char.isascii()} - set(WESTERN_SIGNS)
    return any(letters <= set(alphabet) for alphabet in WESTERN_ALPHABETS) and not re.search(r"[\xc0-\xff]{4}", text)
