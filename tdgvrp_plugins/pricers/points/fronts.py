"""Memory for one pass: setting it up, growing it, and reading paths out of it."""

import math
import mmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdgvrp_core import Control
from tdgvrp_plugins.arrays import Ints
from tdgvrp_plugins.pricers.points import layout
from tdgvrp_plugins.pricers.points.join import trace
from tdgvrp_plugins.pricers.points.layout import FULL, LANES, Front, Graph, Rules
from tdgvrp_plugins.pricers.points.pull import pull

STEP_SECONDS = 3e-9  # the nominal work of one counted step
SLICE_STEPS = 8_000_000
SLICE_BYTES = 32 * 2**20  # the most that the labels of one slice take
FIRST_ROOM = 9 * LANES  # an odd number of blocks keeps the rows from meeting in the processor's cache
BY_SLOT = (
    "cost",
    "loaded",
    "carry",
    "free_until",
    "amounts",
    "main",
    "side",
    "memory",
    "trail",
    "odd",
    "visited",
    "cheapest",
)
CHAINS = 1 << 20  # over all vertices


class Labels:
    """Runs one pass at a time, and keeps its arrays for the next."""

    def __init__(self, size: int, shift: int, listing: bool = False) -> None:
        self._size, self._shift, self._listing = size, shift, listing
        self.front = self._small_front()

    def release(self) -> None:
        """Give the memory back, and keep only the count of the work."""
        self.front = self._small_front()._replace(progress=self.front.progress)

    def _small_front(self) -> Front:
        size, listing, bands = self._size, self._listing, (1 << layout.MOST_BAND_BITS) + 1
        slots, steps, batch = (size, FIRST_ROOM), (FULL >> self._shift) + 3, 1024
        self._odd_words = np.zeros(0, np.uint64)  # the number of subset rows changes often, and fresh memory is slow
        return Front(
            filled=np.zeros(size, np.int64),
            cost=np.zeros(slots),
            loaded=np.zeros(slots),
            carry=np.zeros(slots),
            free_until=np.zeros(slots),
            amounts=np.zeros(slots, np.uint64),
            main=np.zeros(slots, np.int32),
            side=np.zeros(slots, np.int32),
            memory=np.zeros(slots, np.uint32),
            trail=np.zeros(slots, layout.TRAIL),
            odd=np.zeros((*slots, 0), np.uint64),
            visited=np.zeros((*slots, -(-size // 64) + 1 if listing else 0), np.uint64),
            chains=np.zeros((size, CHAINS >> size.bit_length() if listing else 1), np.int32),
            cheapest=np.zeros((size, FIRST_ROOM // LANES)),
            start=np.zeros((size, steps), np.int32),
            least=np.zeros((size, steps)),
            ceiling=np.zeros((size, (1 << layout.SIDE_BITS) + 1)),
            fresh=np.zeros(size, np.int64),
            batch=np.zeros(batch, layout.CANDIDATE),
            batch_odd=np.zeros((batch, 0), np.uint64),
            order=np.zeros(batch, np.int64),
            in_band=np.zeros(bands, np.int64),
            best_costs=np.zeros((bands, 2 * layout.WIDEST_BEAM)),
            cutting_cost=np.zeros(bands),
            progress=np.zeros(1, layout.PROGRESS),
        )

    @property
    def work(self) -> float:
        """Of the last pass, in nominal seconds."""
        return int(self.front.progress["work"][0]) * STEP_SECONDS

    def run(self, graph: Graph, rules: Rules, opposite: "Labels", control: Control, max_work: float) -> int:
        """Return DONE, ENDLESS_CYCLE, or PAUSED if the pass would take more than `max_work`."""
        self._reset(graph, control)
        while True:
            before = self.work
            until = int(min(before / STEP_SECONDS + SLICE_STEPS, max_work / STEP_SECONDS + 2))
            status = pull(graph, rules, self.front, opposite.front, until)
            control.checkpoint(self.work - before)
            if status == layout.PAUSED:
                control.reserve(SLICE_BYTES)
            if status == layout.FRONT_FULL:
                self._grow_rows(control)
            elif status == layout.BATCH_FULL:
                self._grow_batch(control)
            elif status != layout.PAUSED or self.work > max_work:
                return status

    def padded_paths(self, vertices: Ints, slots: Ints) -> Ints:
        """A row for each label: its stops back to its depot, and then zeros."""
        stops = np.zeros((len(vertices), self.front.trail["depth"][vertices, slots].max(initial=0)), np.int64)
        trace(self.front.trail, vertices.astype(np.int64), slots.astype(np.int64), stops)
        return stops

    def paths(self, vertices: Ints, slots: Ints) -> list[list[int]]:
        rows, depths = self.padded_paths(vertices, slots).tolist(), self.front.trail["depth"][vertices, slots].tolist()
        return [row[:depth] for row, depth in zip(rows, depths, strict=True)]

    def last_path(self) -> list[int]:
        """That of the label at which the pass stopped."""
        vertex = 1 + self.front.progress["visit"] % (len(self.front.filled) - 1)
        return self.paths(vertex, self.front.filled[vertex] - 1)[0]

    def _reset(self, graph: Graph, control: Control) -> None:
        """Leave one label: the depot's."""
        front, words = self.front, graph.member.shape[1]
        if front.odd.shape[2] != words:
            if self._odd_words.size < words * front.cost.size:
                control.reserve(8 * words * int(front.filled.sum()))
                self._odd_words = _untouched((words * front.cost.size,), np.dtype(np.uint64))
            odd = self._odd_words[: words * front.cost.size].reshape(*front.cost.shape, words)
            front = self.front = front._replace(odd=odd, batch_odd=np.zeros((len(front.batch), words), np.uint64))
        front.chains.fill(0)
        front.filled.fill(0)
        front.fresh.fill(0)
        front.start.fill(0)
        front.least.fill(np.inf)
        front.ceiling.fill(np.inf)
        front.filled[0] = front.fresh[0] = front.start[0, 1] = 1
        front.least[0, 0], front.free_until[0, 0] = 0.0, graph.free_until
        front.progress.fill(0)
        front.progress["reach"] = max(graph.arcs["main_opens"].max(initial=0), graph.vertices["longest_arc"][0])

    def _grow_rows(self, control: Control) -> None:
        share_used = self.front.filled.mean() / self.front.cost.shape[1]
        control.reserve(share_used * sum(getattr(self.front, field).nbytes for field in BY_SLOT))
        blocks = 4 * self.front.cheapest.shape[1] + 1
        for field in BY_SLOT:
            old = getattr(self.front, field)
            new = _untouched((len(old), blocks if field == "cheapest" else blocks * LANES, *old.shape[2:]), old.dtype)
            for vertex, count in enumerate(self.front.filled.tolist()):
                used = min(count, old.shape[1])
                new[vertex, :used] = old[vertex, :used]
            self.front = self.front._replace(**{field: new})
            control.checkpoint()
        self._odd_words = self.front.odd.ravel()

    def _grow_batch(self, control: Control) -> None:
        fields = {field: getattr(self.front, field) for field in ("batch", "batch_odd", "order")}
        control.reserve(4 * sum(old.nbytes for old in fields.values()))
        grown = {field: np.zeros((4 * len(old), *old.shape[1:]), old.dtype) for field, old in fields.items()}
        self.front = self.front._replace(**grown)


def _untouched(shape: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
    """Zeros that take memory only where they are written, since some rows fill far sooner than others.

    NumPy's own large arrays ask for huge pages, each of which would cover the unused ends of several rows.
    """
    try:
        pages = mmap.mmap(-1, max(math.prod(shape) * dtype.itemsize, 1), access=mmap.ACCESS_COPY)
    except OSError as error:
        raise MemoryError(error.strerror) from None
    return np.frombuffer(pages, dtype, math.prod(shape)).reshape(shape)
