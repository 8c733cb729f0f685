"""The arrays that the labelling kernels share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdgvrp_plugins.arrays import Bools, Floats, Ints, Words

# Columns of the arc tables' breakpoints.
DEPARTURE, ARRIVAL, ARC_COST, ARC_COST_PER_LOAD = range(4)
# Columns of Store.numbers. COST holds at HIGH. OFFSET is the part of it that comes from prices and penalties.
LOW, HIGH, COST, SLOPE, LOAD, OFFSET = range(6)
# Columns of Store.links. NEXT chains a time bucket, the free labels, or a hash slot.
VERTEX, PARENT, NEXT, DEPTH, STATE = range(5)
# Values of STATE.
PENDING, SETTLED, FINISHED = range(3)
# Entries of Store.counters.
USED, FREE, BUCKET, HEAP_SIZE, SETTLED_COUNT, FINISHED_COUNT, STEPS, CULPRIT = range(8)
# Entries of Store.costs.
THRESHOLD, BEST = range(2)
# Why the sweep returned.
DONE, PAUSED, LABELS_FULL, FRONT_FULL, ENDLESS_CYCLE = range(5)

QUEUE_BUCKETS = 512  # over the day
WINDOW_BUCKETS = 64  # over each window, for completion bounds and reach
SIEVE_BUCKETS = 256
PARTNER_BUCKETS = 16  # over each window, for the lists of labels from the opposite direction

# Shares of the tables' time tolerance: ends this close to a window's opening are moved onto it, and intervals this
# short are rounding errors. The first is wider, so that dropping a sliver never loses the early arrivals.
SNAP, SLIVER = 2e-2, 5e-4


class Job(NamedTuple):
    """One pass. Sets of stops take `ng.shape[1]` words, and subset-row parities `member.shape[1]`."""

    first: Ints  # the arcs into vertex v are the entries first[v]:first[v + 1] of the next four
    tails: Ints
    prices: Floats
    cheapest: Floats  # price plus least cost
    quickest: Floats  # service at the tail plus least travel time
    ng: Words  # by vertex: the stops that it remembers
    reach: Words  # by vertex and window bucket: the stops that can come before
    member: Words  # by vertex: its subset rows
    memory: Words  # by tail * size + head: the subset rows that remember across the arc
    penalties: Floats
    demand: Floats  # zero while capacity is relaxed
    tie: float  # costs this close are equal
    focus: float  # after finding a cost c below zero, look only below focus * c
    linger: bool
    beam: bool
    sieve: bool
    neighbours: Ints  # for the sieve: by vertex, the stops that it remembers, padded with zeros
    cheapest_untimed: Floats  # for the sieve: by entry, the least change in cost + wait_cost * time
    compare_stops: bool  # dominance is heuristic unless all three are compared
    compare_load: bool
    compare_parities: bool
    enumerating: bool  # only labels with the same stops are compared, by their true cost
    keep_routes: bool
    mark_arcs: bool


class Store(NamedTuple):
    """Labels and the state of the sweep, so that it can pause and resume.

    A label's bits and parities leave out its own vertex, so a label from each direction can be joined there.
    """

    numbers: Floats
    links: NDArray[np.int32]
    bits: Words  # remembered stops, then parities
    heap: Ints  # the current time bucket, cheapest first
    heap_costs: Floats
    queue: Ints  # by time bucket: its first label
    slots: Ints  # hash table of settled labels, when enumerating
    # By vertex: the settled labels that the sweep has not yet passed, dearest first.
    front_size: Ints
    front_swept: Ints
    front_label: Ints
    front_cost: Floats  # the least over the segment
    front_load: Floats
    front_stops: Words  # all words of the set folded into one
    beam: Floats  # by vertex and window bucket
    sieve: Floats  # by vertex, remembered neighbours and sieve bucket
    used_arcs: Bools
    row: Words  # scratch: the bits of one label
    pieces: Floats  # scratch: the segments of one extension
    counters: Ints
    costs: Floats


class Completion(NamedTuple):
    """Lower bounds on the rest of a route, from a pass in the opposite direction, in this direction's time."""

    least: Floats  # by vertex and window bucket
    least_up_to: Floats  # the same, over that bucket and all earlier ones
    carry: Floats  # by vertex: what the rest pays at least for each unit of load beyond it
    first: Ints  # by vertex * PARTNER_BUCKETS + bucket; empty when labels are not to be joined
    partner: Ints  # rows of the next two, cheapest first
    partner_cost: Floats
    numbers: Floats
    bits: Words
