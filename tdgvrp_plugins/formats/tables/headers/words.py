"""From text to words, and from words to ideas."""

import re
from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from tdgvrp_plugins.formats.tables.grid import folded
from tdgvrp_plugins.formats.tables.headers.vocabulary import JOINING, LAST_WORDS, PHRASES, TWO_WAYS, WORDS
from tdgvrp_plugins.formats.tables.units import ALL_UNITS, KG

IDEAS = dict.fromkeys(KG, "weight") | {word: idea for idea, words in WORDS.items() for word in words.split()}
FILLERS = set(JOINING.split())
ENDINGS = ("", "s", "n", "e", "es", "en", "er")  # of plurals, and between the parts of a compound
SHORT_PARTS = {"id", "nr", "no", "tw", "to", "kg", "km", "x", "y"}  # other parts of a compound have three letters
LONGEST_TEXT, LONGEST_COMPOUND = 100, 40


class Ideas(NamedTuple):
    known: frozenset[str]
    unknown: tuple[str, ...]


@lru_cache(10_000)
def words_of(text: str) -> tuple[str, ...]:
    """`totalWeight_kg` and `Gesamtgewicht kg` have three each."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text[:LONGEST_TEXT])
    plain = re.sub(r"#(?!\s*\d)", " no ", folded(spaced)).replace("_", " ")
    for phrase, word in PHRASES.items():
        plain = re.sub(phrase, word, plain)
    tokens = re.findall(r"\b(?:[cd]?m3|ft3|co2|wgs84)|[^\W\d_]+|\d+", plain)
    return tuple(part for token in tokens for part in _parts(token))


def ideas_in(words: Sequence[str]) -> Ideas:
    """A number is an idea too, but for 1: "window 1" is the window."""
    known, unknown = set(), []
    for position, word in enumerate(words):
        is_last = position == len(words) - 1
        if word in TWO_WAYS:
            known.add(TWO_WAYS[word][is_last])
        elif is_last and word in LAST_WORDS:
            known.add(LAST_WORDS[word])
        elif word.isdigit():
            known.add(word)
        elif word in IDEAS:
            known.add(IDEAS[word])
        elif word not in FILLERS:
            unknown.append(word)
    return Ideas(frozenset(known - {"1"}), tuple(unknown))


def ideas_of(text: str) -> Ideas:
    return ideas_in(words_of(text))


def word_for(text: str, ideas: Collection[str]) -> str:
    """The first word of the text that has one of these ideas."""
    return next((word for word in words_of(text) if IDEAS.get(word, word) in ideas), min(ideas))


def _parts(token: str) -> tuple[str, ...]:
    if token in IDEAS or token in ALL_UNITS or token in FILLERS or len(token) > LONGEST_COMPOUND:
        return (token,)
    without_umlauts, singular = re.sub(r"(?<=[aou])e", "", token), re.sub("ies$", "y", token)  # as in Fruehestens
    return _compound(token) or _compound(without_umlauts) or _compound(singular) or (token,)


@cache
def _compound(token: str) -> tuple[str, ...] | None:
    """The fewest known words that make up the token."""
    ways = []
    for length in range(len(token), 0, -1):
        head, rest = token[:length], token[length:]
        if (length < 3 and head not in SHORT_PARTS) or not (head in IDEAS or head in ALL_UNITS or head in TWO_WAYS):
            continue
        for ending in ENDINGS if length > 2 else ("",):
            if rest == ending:
                return (head,)
            if rest.startswith(ending) and (others := _compound(rest[len(ending) :])):
                ways.append((head, *others))
    return min(ways, key=len, default=None)
