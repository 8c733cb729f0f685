"""One spelling for all the ways in which people write a name."""

import re
import unicodedata
from collections.abc import Sequence

# Letters that Unicode does not take apart into a plain letter and an accent.
LETTERS = str.maketrans({"ħ": "h", "ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "\u0131": "i", "þ": "th"})
ABBREVIATIONS = {
    "strasse": "str",
    "road": "rd",
    "avenue": "av ave avda avenida avinguda",
    "boulevard": "bd blvd bld boul",
    "lane": "ln",
    "square": "sq",
    "court": "ct",
    "crescent": "cres",
    "terrace": "terr",
    "highway": "hwy",
    "saint": "sankt ste sainte",
    "santa": "sta",
    "santo": "sto",
    "doctor": "doktor docteur doutor",
    "professor": "prof professeur",
    "rua": "r rue",
    "travessa": "tv trav",
    "praca": "pc pca",
    "largo": "lg lgo",
    "calle": "c cl",
    "piazza": "pza pzza",
    "viale": "vle",
    "corso": "cso",
    "chemin": "ch",
    "impasse": "imp",
    "route": "rte",
    "triq": "tr trq",
    "und": "and",
}
IN_FULL = {short: word for word, shorts in ABBREVIATIONS.items() for short in shorts.split()}
# Those that mean one thing at the start of a name, and another at its end.
AT_START = {"st": "saint", "dr": "doctor", "pl": "place"}
AT_END = {"st": "street", "dr": "drive", "pl": "platz", "place": "platz"}
FLATS = "flat|apt|apartment|apartamento|appartement|appt|app|unit|suite|ste|room|wohnung|whg|top|t[uü]r|interno|int|bus"
FLOORS = "floor|fl|level|[eé]tage|stock|og|obergeschoss|piso|planta|andar|piano|verdieping"
FLAT = re.compile(
    rf"(?i)(?:\b(?:{FLATS}|{FLOORS})\b\.?\s*(?:n[or]\.?\s*)?#?|#)\s*(?:\d{{1,4}}[a-z]?|[a-z]\d{{0,3}})\b"
    rf"|\b(?:\d\d?(?:\.|st|nd|rd|th|er|e|[eè]me|[º°ª])?|ground|first|second|third)\s*(?:{FLOORS})\b\.?"
    r"(?:\s*(?:links|rechts|li|re)\b\.?)?"
    r"|\b\d\d?\.?[º°ª]\s*(?:[a-z]|esq|dto|dt|izq|izda|dcha|\d[ºª]?)?\b\.?(?=\s*(?:,|$))"
)


def words_in(text: str) -> list[str]:
    """In lower case and without accents. A number keeps its letter and its parts, as in 12a or 3-5."""
    plain = unicodedata.normalize("NFKD", text.casefold().replace("&", " and ")).translate(LETTERS)
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter) and letter not in "'`\u2019")
    plain = re.sub(r"(?<=\d)\s*([-/\u2013])\s*(?=\d)", "-", plain)
    return re.findall(r"\d+(?:-\d+)*(?: ?[a-z](?![^\W\d_]|\.))?|[^\W\d_]+", plain)


def key_of(words: Sequence[str]) -> str:
    return re.sub(r"(?<=[aou])e", "", joined(words))  # an umlaut may be written with an e


def joined(words: Sequence[str]) -> str:
    """In full and without spaces, since "Haupt Str." is "Hauptstraße"."""
    *others, last = [IN_FULL.get(word, word) for word in words] or [""]
    key = "".join([*(AT_START.get(word, word) for word in others), AT_END.get(last, last) if others else last])
    return re.sub(r"(?<=\w{3})pl$", "platz", re.sub("str$", "strasse", key.replace(" ", "")))


def spellings(key: str) -> list[str]:
    """Those that a slip may have been made in: "Hauptsrt." is far from the full name, and ß is one key to press."""
    stem = key.removesuffix("strasse")
    return [key] if stem in (key, "") else [key, f"{stem}str", f"{stem}strase"]


def name_key(name: str) -> str:
    return key_of(words_in(name))


def number_key(number: str) -> str:
    return "".join(words_in(number)).replace(" ", "")


def without_flat(address: str) -> str:
    """Without the flat and the floor, whose numbers are not the house's. "Am Stock 5" and "Juárez #12" have neither."""

    def dropped(found: re.Match[str]) -> str:
        before, after = address[: found.start()], address[found.end() :]
        has_a_house = re.search(r"(?<![\d-])\d{1,4}(?!\d)", re.split("[,;\n]", before)[-1])
        is_apart = re.search(r"(^|[,;\n])\s*$", before) and (found[0][0] != "#" or re.search(r"\d", before + after))
        return "" if has_a_house or is_apart else found[0]

    return re.sub(r"^[\s,]+|,\s*(?=,|$)", "", FLAT.sub(dropped, address)).strip()
