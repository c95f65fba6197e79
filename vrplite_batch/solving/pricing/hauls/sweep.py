"""One round of the DP: both directions to halfway, in two threads, and then forward to the end."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.solving.pricing.hauls.course import Course, Courses
from vrplite_batch.solving.pricing.hauls.filing import new_candidates
from vrplite_batch.solving.pricing.hauls.graph import HaulGraph
from vrplite_batch.solving.pricing.hauls.labelling import BEAM_DROPPED, WHOLE, Pass, make_labels
from vrplite_batch.solving.pricing.hauls.labels import Labels, Shelf
from vrplite_batch.solving.pricing.hauls.memory import new_memory
from vrplite_batch.solving.pricing.market import UNLIMITED, Market
from vrplite_batch.solving.progress import Progress

FIRST_ROOM = 400  # labels for each haul
MOST_LABELS = 5_000_000  # in all the rows of one direction
LEAST_STAGES, ROUGH_STAGES, MOST_STAGES = 32, 128, 512
MOST_LINK_VISITS = 100_000_000  # links x stages

NO_FLAGS = np.empty(0, dtype=np.bool_)
Outcome = TypeVar("Outcome")


class Effort(NamedTuple):
    """The corners that a round may cut. The default cuts none."""

    rough: bool = False
    beam_width: int = UNLIMITED


class Bench:
    """What rounds keep for one another: memory, and how much of it they needed."""

    def __init__(self, progress: Progress, graph: HaulGraph, loads: bool) -> None:
        self.progress, self.problem = progress, progress.relaxed
        self.courses = Courses(self.problem, progress.fleet, loads)
        self.memory = new_memory(self.problem, graph)
        self.room = FIRST_ROOM
        # The backward labels, then the forward ones of up to two threads.
        self.shelves = [Shelf() for _ in range(1 + min(progress.budget.threads, 2))]

    def grow(self) -> bool:
        most = MOST_LABELS // (self.problem.passengers + 1)
        before, self.room = self.room, max(min(4 * self.room, most), self.room)
        return self.room > before


class Sweep:
    def __init__(self, bench: Bench, market: Market, graph: HaulGraph, effort: Effort) -> None:
        self._bench, self._market, self._effort = bench, market, effort
        courses, self._budget = bench.courses, bench.progress.budget
        self.kinds = np.flatnonzero(market.allowed.any(axis=1)).tolist()
        self._links = courses.links(graph.follows, market.prices, backward=False)
        mirrored = courses.links(graph.follows, market.prices, backward=True)
        self._backward = courses.backward(market, mirrored)
        self._span = courses.horizon - courses.begin
        most_stages = np.clip(MOST_LINK_VISITS // (graph.size + 1), LEAST_STAGES, MOST_STAGES)
        most_stages = min(most_stages, ROUGH_STAGES) if effort.rough else most_stages
        least_step = int(mirrored[1]["step"].min(initial=self._span))
        width = np.clip(least_step, 2 * self._span // most_stages, self._span // LEAST_STAGES * 2)
        self._shift = max(int(width).bit_length() - 1, 0)
        self._nothing = Shelf().labels(0, 0, 0, (0, 0), 0)
        self._endings = [WHOLE]
        self.behind = self._nothing  # the backward labels
        self.label_counts = [0, 0]  # backward and forward, as far as halfway

    @property
    def ending(self) -> int:
        """The worst of any pass."""
        return min(self._endings)

    def course(self, kind: int) -> Course:
        return self._bench.courses.forward(self._market, kind, self._links)

    def each_kind(
        self, half: float, ceiling: float, read: Callable[[Course, Labels, Labels], Outcome]
    ) -> dict[int, Outcome]:
        """Reads the forward labels of each kind that got to the end. `half` is backward's share."""
        shares = (1.0, 1.0) if self._effort.rough else (half, 1 - half)
        return self.forward(ceiling, read, begun=self._meet(*shares, ceiling))

    def _meet(self, backward: float, forward: float, ceiling: float) -> Labels:
        """Returns the first kind's forward labels."""
        self.behind, ahead = self._store(0), self._store(1)
        if not self.kinds:
            return ahead
        passes = (
            (self._backward, self.behind, int(backward * self._span)),
            (self.course(self.kinds[0]), ahead, self._time(forward)),
        )
        self._budget.map(lambda task: self._run(*task, self._nothing, ceiling), passes)
        self.label_counts = [int(self.behind.filled.sum()), int(ahead.filled.sum())]
        return ahead

    def backward_in_full(self, half: float, ceiling: float) -> None:
        """Keeps only labels that can be part of a route below the ceiling, where that is known."""
        ahead = self._nothing
        if len(self.kinds) == 1 and not self._bench.courses.credit:
            ahead = self._meet(half, 1 - half, ceiling)
        else:
            self.behind = self._store(0)
        self._budget.map(
            lambda _: self._run(self._backward, self.behind, self._span, ahead, ceiling), [None]
        )

    def forward(
        self,
        ceiling: float,
        read: Callable[[Course, Labels, Labels], Outcome],
        begun: Labels | None = None,
        used_links: Flags = NO_FLAGS,
    ) -> dict[int, Outcome]:
        lanes = len(self._bench.shelves) - 1

        def run_lane(lane: int) -> dict[int, Outcome]:
            outcomes = {}
            for kind in self.kinds[lane::lanes]:
                resumed = begun if kind == self.kinds[0] else None
                course, store = self.course(kind), resumed or self._store(1 + lane)
                self._run(course, store, self._time(1), self.behind, ceiling, used_links)
                if self.ending < BEAM_DROPPED:
                    break
                outcomes[kind] = read(course, store, self.behind)
            return outcomes

        found = self._budget.map(run_lane, range(min(lanes, len(self.kinds))))
        return dict(sorted(item for outcomes in found for item in outcomes.items()))

    def _time(self, share: float) -> int:
        return self._bench.courses.begin + int(share * self._span)

    def _store(self, shelf: int) -> Labels:
        bench, words = self._bench, self._market.fines.member.shape[1]
        span = (self._time(0), self._time(1)) if shelf else (0, self._span)
        rows = bench.problem.passengers + 1
        return bench.shelves[shelf].labels(rows, bench.room, words, span, self._shift)

    def _run(
        self,
        course: Course,
        store: Labels,
        until: int,
        opposite: Labels,
        ceiling: float,
        used_links: Flags = NO_FLAGS,
    ) -> None:
        if self.ending < BEAM_DROPPED:
            return
        bench, fines = self._bench, self._market.fines
        scratch = new_candidates(len(store.filled), store.bits.shape[2])
        task = Pass(until, ceiling, *self._effort, used_links)
        ending = make_labels(
            bench.problem,
            course,
            bench.memory,
            fines,
            store,
            opposite,
            scratch,
            task,
            self._budget.halt,
        )
        self._endings.append(ending)
