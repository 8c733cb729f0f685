"""The limits that rules put on a route, as fields of one 64-bit word that a label adds up.

Each field has a guard bit above it. Adding the word's `bias` sets that bit if the field is over its limit, and one
subtraction compares all fields of two labels. A link adds to the word, clears some fields, and adds again. So a reload
clears what is limited by trip; and a break clears a field of limit one, to which an early start and a late end add one.
"""

import math
from typing import NamedTuple

import numpy as np

from tdgvrp_core import RouteRules
from tdgvrp_plugins.arrays import Bools, Floats, Ints, Words
from tdgvrp_plugins.breakpoints import shortest_paths
from tdgvrp_plugins.pricers.points.layout import FULL, TALLY, Limits, Records

BREAK, SHIFT = -1, -2
Enforced = tuple[int, ...]  # those two, and positions in RouteRules.limits
# The size of a field that is not counted in small whole numbers. Fields beyond the word are left out.
FEWEST_BITS, MOST_BITS = 8, 24
LARGEST_COUNT = 1024
NO_LIMITS = Limits(np.uint64(0), np.uint64(0), np.zeros(0, np.uint64), np.uint64(0), 0)


class _Field(NamedTuple):
    before: Floats  # by link
    clears: Bools
    after: Floats
    limit: float

    @property
    def is_count(self) -> bool:
        return self.limit < LARGEST_COUNT and not (np.concatenate([self.before, self.after]).clip(max=1e9) % 1).any()


class Amounts:
    """Every amount is rounded down, so no route is lost."""

    def __init__(self, links: Records, rules: RouteRules, enforced: Enforced) -> None:
        self._rules, size = rules, rules.reload or rules.tables.size
        self._before, self._after, self._cleared = np.zeros((3, len(links)), np.uint64)
        self._ahead = np.zeros((2, size), np.uint64)  # by direction and vertex: the least that the rest of a route adds
        self._guards = self._bias = self._overdue = offset = 0
        self.usable = np.ones(len(links), np.bool_)
        fields = {which: _field(links, rules, which) for which in enforced}
        counted = {which: math.floor(field.limit).bit_length() for which, field in fields.items() if field.is_count}
        spare = (64 - sum(counted.values()) - len(fields)) // max(len(fields) - len(counted), 1)
        for which, field in fields.items():
            bits = counted.get(which, min(max(spare, FEWEST_BITS), MOST_BITS))
            if offset + bits < 64:
                most = math.floor(field.limit) if which in counted else (1 << bits) - 1
                self._pack(links, field, 1.0 if which in counted else most / (field.limit or 1e-300), most, offset)
                self._guards |= 1 << offset + bits
                self._bias |= (1 << bits) - 1 - most << offset
                self._overdue |= (which == BREAK) << offset
                offset += bits + 1

    def _pack(self, links: Records, field: _Field, scale: float, most: int, offset: int) -> None:
        before, after = (np.floor(part * scale).clip(0, most + 1) for part in (field.before, field.after))
        self.usable &= (before <= most) & (after <= most)
        self._before |= _shifted(before.clip(max=most), offset)
        self._after |= _shifted(after.clip(max=most), offset)
        self._cleared |= _shifted(field.clears * ((1 << most.bit_length()) - 1), offset)
        if not field.clears.any():
            least = np.full((self._ahead.shape[1],) * 2, np.inf)
            np.minimum.at(least, (links["tail"], links["head"]), before + after)
            paths = shortest_paths(least, np.zeros(len(least)))
            self._ahead[:, 1:] |= _shifted(np.array([paths[1:, 0], paths[0, 1:]]).clip(max=most), offset)

    def tallies(self, order: Ints, backward: bool) -> Records:
        """Of these links."""
        tallies, parts = np.zeros(len(order), TALLY), (self._before[order], self._after[order])
        tallies["before"], tallies["after"] = parts[::-1] if backward else parts
        tallies["kept"] = ~self._cleared[order]
        return tallies

    def limits(self, backward: bool, in_force: bool) -> Limits:
        """A label that has not rested, and is beyond the times for that, is as good as over the limit."""
        rules, start = self._rules, self._rules.tables.earliest[0]
        time = rules.break_from - 2 * rules.tables.time_tolerance if backward else rules.break_until
        share = min(max((time - start) / (rules.tables.latest[0] - start), -1.0), 2.0)
        overdue_after = math.ceil(FULL * (1 - share if backward else share)) + 1
        ahead = self._ahead[int(backward)] * np.uint64(in_force)
        return Limits(np.uint64(self._guards), np.uint64(self._bias), ahead, np.uint64(self._overdue), overdue_after)


def _field(links: Records, rules: RouteRules, which: int) -> _Field:
    never = np.zeros(len(links), np.bool_)
    if which == BREAK:
        return _Field(1.0 * links["starts_early"], links["rests"], 1.0 * links["ends_late"], 1.0)
    if which == SHIFT:
        return _Field(links["work"], never, np.zeros(len(links)), rules.max_hours + rules.tables.time_tolerance)
    uses, reloads = rules.uses[which], links["reloads"]
    before = uses[links["tail"], np.where(reloads, rules.reload, links["head"])]
    after = np.where(reloads, uses[rules.reload, links["head"]], 0.0)
    return _Field(before, reloads & rules.per_trip[which], after, float(rules.limits[which]))


def _shifted(values: Floats | Ints, offset: int) -> Words:
    return values.astype(np.uint64) << np.uint64(offset)
