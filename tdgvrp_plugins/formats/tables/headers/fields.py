"""What a column can hold, and how well a header names it."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import NamedTuple

from tdgvrp_plugins.formats.tables.grid import Cell, simplified, text_of
from tdgvrp_plugins.formats.tables.headers.vocabulary import TURNING
from tdgvrp_plugins.formats.tables.headers.words import LONGEST_TEXT, ideas_in, word_for, words_of
from tdgvrp_plugins.formats.tables.numbers import CURRENCY
from tdgvrp_plugins.formats.tables.units import KG, KM, MINUTES, Units

MOST_UNKNOWN_WORDS = 2
VAGUE = {"vehicle", "name", "wanted", "place", "position", "type", "amount", "model", "emissions", "tags", "address"}
VAGUE |= {"base"}


class Sureness(IntEnum):
    """Of two columns for one field, the one that comes first here wins."""

    NAMED = 0  # by one of the field's names
    MEANT = 1  # by known words
    GUESSED = 2  # by known words, among others that are not accounted for
    LOOSELY_NAMED = 3
    LOOSELY_MEANT = 4
    BY_VALUES = 5


@dataclass(frozen=True, eq=False)
class Field:
    """Names are whole headers, in lower case and without punctuation. A meaning is a set of ideas from the vocabulary,
    in any order and any language. Both are listed best first, and those after a bar are a last resort."""

    title: str
    names: str = ""  # separated by spaces
    meanings: str = ""  # separated by commas
    context: str = ""  # the ideas that a header may have beside a meaning
    units: Units = dataclass_field(default_factory=dict)
    fits: Callable[[list[Cell]], bool] | None = None  # whether the cells could be this; then unknown words may pass
    bears_out: Callable[[list[Cell]], bool] | None = None  # a stricter test, for a header that leaves a doubt
    instead_of: tuple[str, ...] = ()  # fields with which no column is looked at for its meaning
    is_text: bool = False
    by_values: Callable[[list[Cell]], bool] | None = None  # whether cells show that they are this, under any header
    is_label: bool = False  # a wrong column would not change the plan
    is_money: bool = False
    is_shown: bool = False  # its column also stays with the stop, for the driver
    doubtful: str = ""  # ideas with which a header may still mean this, as a guess
    prefers: str = ""  # the idea that settles which of two columns it is
    no_guess_with: tuple[str, ...] = ()  # fields with which a guess at this one is not worth making
    usual: tuple[float, float] | None = None  # with no unit given, a median outside these suggests another one

    def __post_init__(self) -> None:
        assert TURNING.isdisjoint(self.context.split()), self.title

    @cached_property
    def ranked_names(self) -> dict[str, tuple[Sureness, int]]:
        groups = zip((Sureness.NAMED, Sureness.LOOSELY_NAMED), self.names.split("|"), strict=False)
        return {name: (sureness, rank) for sureness, group in groups for rank, name in enumerate(group.split())}

    @cached_property
    def ranked_meanings(self) -> list[tuple[Sureness, frozenset[str]]]:
        groups = zip((Sureness.MEANT, Sureness.LOOSELY_MEANT), self.meanings.split("|"), strict=False)
        return [
            (sureness, frozenset(meaning.split()))
            for sureness, group in groups
            for meaning in group.split(",")
            if meaning.strip()
        ]


class Match(NamedTuple):
    sureness: Sureness
    rank: int
    unit: str = ""  # as the header has it, known or not
    unknown: tuple[str, ...] = ()  # words
    turning: tuple[str, ...] = ()  # words that are known, and may give it another meaning

    @property
    def by_name(self) -> bool:
        return self.sureness in (Sureness.NAMED, Sureness.LOOSELY_NAMED)


def with_own_names(fields: Mapping[str, Field]) -> dict[str, Field]:
    """Each field's key is a header for it."""

    def named(key: str, field: Field) -> Field:
        if (found := match(key, field)) and found.sureness <= Sureness.MEANT:
            return field
        best, bar, others = field.names.partition("|")
        return replace(field, names=f"{best} {simplified(key)} {bar}{others}")

    return {key: named(key, field) for key, field in fields.items()}


def is_near(ideas: frozenset[str], field: Field) -> bool:
    """Whether a header has all the words of one of the field's meanings, whatever else it has."""
    return any(
        sureness == Sureness.MEANT and meaning - VAGUE and meaning <= ideas
        for sureness, meaning in field.ranked_meanings
    )


def match(header: Cell, field: Field) -> Match | None:
    return _match(text_of(header).strip()[:LONGEST_TEXT], field)


@lru_cache(50_000)
def _match(text: str, field: Field) -> Match | None:
    if field.is_money:
        text = re.sub(r"[(\[]\s*[)\]]", "", CURRENCY.sub(lambda sign: "cost" if "/" in text else "", text))
    bracket = re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]\W*", text, re.DOTALL)
    main, aside = (bracket[1], bracket[2]) if bracket else (text, "")
    found = [*_by_meaning(main, aside, field), *_by_name(main, aside, field)]
    return min(found, default=None)


def _by_name(main: str, aside: str, field: Field) -> Iterator[Match]:
    name, unit, words = simplified(main), simplified(aside), words_of(main)
    if name in field.ranked_names:
        is_qualified = aside and unit not in field.units and not _is_remark(aside, field)
        yield Match(*field.ranked_names[name], unit if is_qualified or unit in field.units else _own_unit(name, field))
    for known in field.units:
        if len(known) == 1 and words[-1:] != (known,):  # "durations" are not in seconds
            continue
        for stem in (name.removesuffix(known), name.removesuffix(f"in{known}")):
            if stem != name and stem in field.ranked_names:
                yield Match(*field.ranked_names[stem], known)


def _own_unit(name: str, field: Field) -> str:
    return name if name in field.units else ""


def _is_remark(aside: str, field: Field) -> bool:
    """Whether words in brackets only say more of the same, as in "Weight (total)"."""
    ideas = ideas_in(words_of(aside))
    return bool(ideas.known) and not ideas.unknown and ideas.known <= {*field.context.split(), "gross"}


def _by_meaning(main: str, aside: str, field: Field) -> Iterator[Match]:
    context, doubtful = set(field.context.split()), set(field.doubtful.split())
    for words, unit in _readings(words_of(main), aside, field):
        ideas = ideas_in(words)
        known = ideas.known | _implied_by(unit, ideas.known, field)
        if ideas.unknown and (not field.fits or len(ideas.unknown) > MOST_UNKNOWN_WORDS):
            continue
        fitting = [
            (bool(left := known - meaning - context), rank, sureness, left)
            for rank, (sureness, meaning) in enumerate(field.ranked_meanings)
            if meaning <= known and known - meaning <= context | doubtful
        ]
        for _, rank, sureness, left in sorted(fitting, key=lambda each: each[:2])[:1]:
            if not (ideas.unknown or left):
                yield Match(sureness, rank, unit)
            elif sureness == Sureness.MEANT:
                turning = (word_for(" ".join(words), left),) if left else ()
                yield Match(Sureness.GUESSED, rank, unit, ideas.unknown, turning)


def _implied_by(unit: str, ideas: frozenset[str], field: Field) -> set[str]:
    """`total_kg` is a weight, and `max_km` a distance."""
    if unit in KG:
        return {"weight"}
    if unit in MINUTES and field.units is MINUTES:
        return {"time"}
    if ideas & {"max", "cost"}:
        return {"distance"} if unit in KM else {"time"} if unit in MINUTES else set()
    return set()


def _readings(words: tuple[str, ...], aside: str, field: Field) -> Iterator[tuple[tuple[str, ...], str]]:
    """The words and the unit. "min" and "hours" may be either."""
    unit, more = simplified(aside), words_of(aside)
    if aside and unit not in field.units:
        if any(word in field.units for word in more) or not ideas_in(more).unknown:
            words, unit = words + more, ""
        elif re.fullmatch("[dmyhs]+", unit):  # the form of a time
            unit = ""
    for position in reversed(range(len(words))) if not unit else ():
        if words[position] in field.units and (len(words[position]) > 1 or position == len(words) - 1 > 0):
            yield words[:position] + words[position + 1 :], words[position]
            if words[position] not in ("min", "hours"):
                return
            break
    if "min" not in words or any("min" in meaning for _, meaning in field.ranked_meanings) or unit:
        yield words, unit
