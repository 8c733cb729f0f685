"""Choosing among the readings of an address, and saying how sure the choice is.

Nothing is assumed of the order of its parts. Each run of words is tried as a name, and a reading scores by the letters
that it explains: those of the name, of a house number, and of towns and postcodes that are where it is.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tdgvrp_core import AddressMatch
from tdgvrp_plugins.geocoders.candidates import Candidate, candidates
from tdgvrp_plugins.geocoders.index import District, Index, distances
from tdgvrp_plugins.geocoders.spelling import joined, key_of, without_flat, words_in

MOST_WORDS, LONGEST_NAME, MOST_ALTERNATIVES = 24, 8, 4
# In letters. A slip costs more than a house earns, since most streets have houses that the map lacks.
SLIP, HOUSE, PLACE, OWN_DISTRICT, PER_KM = 3.5, 3.0, 0.5, 2.5, 0.3
CLEAR_LEAD = 2.0  # over the best reading that is somewhere else
SAME_SPOT_KM, BY_A_STREET_KM = 0.1, 0.25
FILLERS = {"no", "nr", "n", "num", "number", "numero", "the", "d"}
CONFIDENCE = {"house": 0.99, "place": 0.96, "street": 0.6, "area": 0.2}
# What is left of it for each cause of doubt.
ONE_SLIP, MORE_SLIPS, AMBIGUOUS, ELSEWHERE, UNEXPLAINED = 0.95, 0.8, 0.55, 0.4, 0.75


class Phrase(NamedTuple):
    """A run of words that is like a known name."""

    words: frozenset[int]
    key: str
    slips: int
    letters: int

    @property
    def worth(self) -> float:
        return self.letters - SLIP * self.slips


class Reading(NamedTuple):
    score: float
    candidate: Candidate
    name: Phrase
    unexplained: frozenset[int]
    is_confirmed: bool  # by a town, a postcode or a street
    is_contradicted: bool


def best_match(index: Index, address: str) -> AddressMatch | None:
    address = without_flat(address)
    exact = _Address(index, address, with_slips=False).match()
    return exact if exact and exact.confidence >= CONFIDENCE["place"] else _Address(index, address, True).match()


class _Address:
    def __init__(self, index: Index, text: str, with_slips: bool) -> None:
        parts = [words_in(part) for part in re.split(r"[,;\n]", text[:500])]
        self._index, self._words = index, [word for part in parts for word in part][:MOST_WORDS]
        self._parts = [number for number, part in enumerate(parts) for _ in part]  # by word
        self._names, self._districts = list[Phrase](), list[tuple[Phrase, District]]()
        for run in self._runs():
            words = [self._words[position] for position in run]
            typed, letters = key_of(words), sum(map(len, words))
            is_number = not re.search(r"[^\W\d_]{2}", typed)
            for key, slips in (
                () if is_number and len(words) == 1 else index.names.like(typed, with_slips, joined(words))
            ):
                self._names.append(Phrase(frozenset(run), key, slips, letters))
            has_digits = any(map(str.isdigit, typed))
            typed = "".join(words).replace(" ", "") if has_digits else typed
            for key, slips in index.districts.like(typed, with_slips and not has_digits) if len(typed) > 2 else ():
                self._districts.append((Phrase(frozenset(run), key, slips, letters), index.district(key)))
        self._districts.sort(key=lambda pair: -pair[0].worth)

    def _runs(self) -> Iterator[range]:
        count = len(self._words)
        for start in range(count):
            yield from (range(start, end) for end in range(start + 1, min(start + LONGEST_NAME, count) + 1))

    def match(self) -> AddressMatch | None:
        found = [(name, candidate) for name in self._names for candidate in self._candidates(name)]
        streets = [(name, candidate) for name, candidate in found if candidate.course is not None]
        readings = sorted((self._reading(*pair, streets) for pair in found), key=lambda reading: -reading.score)
        town = self._districts[0] if self._districts else None
        if not readings or (
            town and town[0].worth + PLACE >= readings[0].score and town[0].words >= readings[0].name.words
        ):
            others = [reading for reading in readings if town and not reading.name.words <= town[0].words]
            return town and self._area(*town).replace(alternatives=self._apart(others, CONFIDENCE["area"]))
        best = self._as_match(readings[0], self._confidence(readings[0], readings[1:]))
        return best if best.is_sure else best.replace(alternatives=self._apart(readings, best.confidence)[1:])

    def _as_match(self, reading: Reading, confidence: float) -> AddressMatch:
        (x, y), label = reading.candidate.point.round(7).tolist(), self._label(reading.candidate)
        return AddressMatch(x=x, y=y, found=label, level=reading.candidate.level, confidence=round(confidence, 2))

    def _apart(self, readings: list[Reading], most_confidence: float) -> list[AddressMatch]:
        """The best, and the next that are each somewhere else and explain at least half as much."""
        kept = readings[:1]
        for reading in readings[1:]:
            if len(kept) > MOST_ALTERNATIVES or reading.score < readings[0].score / 2:
                break
            if (
                distances(np.array([each.candidate.point for each in kept]), reading.candidate.point).min()
                > SAME_SPOT_KM
            ):
                kept.append(reading)
        return [self._as_match(each, min(self._confidence(each, readings[:1]), most_confidence)) for each in kept]

    def _numbers(self, name: Phrase) -> list[int]:
        """The words that may be the house number, the nearest to the name first.

        One that is further off is a flat's or a door's, unless the nearest may be a postcode.
        """
        numbers = [at for at, word in enumerate(self._words) if word[0].isdigit() and at not in name.words]
        away = {at: min(abs(at - own) for own in name.words) for at in numbers}
        first, *others = sorted(numbers, key=lambda at: (away[at], len(self._words[at])))[:2] or [-1]
        return (
            [first, *(at for at in others if away[at] == away[first] or len(self._words[first]) > 3)] if numbers else []
        )

    def _candidates(self, name: Phrase) -> Iterator[Candidate]:
        return candidates(self._index, name.key, [self._words[at].replace(" ", "") for at in self._numbers(name)])

    def _reading(self, name: Phrase, candidate: Candidate, streets: list[tuple[Phrase, Candidate]]) -> Reading:
        entries, score, used = self._index.entries, name.worth, set(name.words)
        is_confirmed = False
        if candidate.number is not None:
            used.add(self._numbers(name)[candidate.number])
            score += HOUSE - CLEAR_LEAD * candidate.number  # a further number is more likely a flat's
        elif candidate.level == "place":
            score += PLACE
            for street, along in sorted(streets, key=lambda pair: -pair[0].worth):
                assert along.course is not None
                if used.isdisjoint(street.words) and distances(along.course, candidate.point).min() < BY_A_STREET_KM:
                    score, used, is_confirmed = score + street.worth, used | street.words, True
        own = {int(entries.towns[candidate.row]), int(entries.postcodes[candidate.row])} - {0}
        outside = set[int]()
        for phrase, district in self._districts:
            if used.isdisjoint(phrase.words):
                km, is_inside = district.km_from(candidate.point)
                if is_inside or own & district.texts:
                    score += max(phrase.worth, 1) + (OWN_DISTRICT if own & district.texts else -min(PER_KM * km, 1))
                    used, is_confirmed = used | phrase.words, True
                else:
                    outside |= phrase.words
        is_contradicted = bool(outside - used)
        left = {at for at, word in enumerate(self._words) if at not in used and word not in FILLERS}
        return Reading(score, candidate, name, frozenset(left), is_confirmed, is_contradicted)

    def _confidence(self, best: Reading, others: list[Reading]) -> float:
        candidate = best.candidate
        is_short_street = candidate.level == "street" and candidate.spread_km <= SAME_SPOT_KM
        confidence = CONFIDENCE["place" if is_short_street else candidate.level]
        confidence *= 1 if not best.name.slips else ONE_SLIP if best.name.slips == 1 else MORE_SLIPS
        if any(self._is_rival(best, other) for other in others):
            confidence *= AMBIGUOUS
        if best.is_contradicted:
            return confidence * ELSEWHERE
        # A word that is not understood may be the name of a town that is not on this map, or a part of the street's.
        words = [at for at in best.unexplained if not self._words[at][0].isdigit()]
        is_loose = any(len(self._words[at]) > 3 for at in best.unexplained) and not best.is_confirmed
        adjoins = any(
            abs(at - own) == 1 and self._parts[at] == self._parts[own] for at in words for own in best.name.words
        )
        if is_loose or adjoins or (candidate.level != "house" and words):
            confidence *= UNEXPLAINED
        return confidence

    def _is_rival(self, best: Reading, other: Reading) -> bool:
        """Another street of the same name is one even if the map lacks the house there."""
        lead = best.score - other.score
        is_namesake = other.candidate.course is not None and other.candidate.course is not best.candidate.course
        if best.candidate.level == "house" and other.candidate.level == "street" and is_namesake:
            lead -= HOUSE
        away = distances(np.array([other.candidate.point]), best.candidate.point)[0]
        return bool(lead < CLEAR_LEAD and away > SAME_SPOT_KM)

    def _area(self, phrase: Phrase, district: District) -> AddressMatch:
        widest = district.points[district.radii == district.radii.max()]
        x, y = widest[distances(widest, np.median(widest, axis=0)).argmin()].round(7).tolist()
        found = " ".join(self._words[at] for at in sorted(phrase.words)).title()
        return AddressMatch(x=x, y=y, found=found, level="area", confidence=CONFIDENCE["area"])

    def _label(self, candidate: Candidate) -> str:
        entries, texts, row = self._index.entries, self._index.texts, candidate.row
        name, number = texts[entries.names[row]], texts[entries.numbers[row]]
        if number:
            name = f"{name} {number}" if candidate.level == "house" else f"{name}, near {number}"
        return ", ".join(filter(None, (name, texts[entries.towns[row]])))
