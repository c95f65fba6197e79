"""The chains of all threads. They work apart for an epoch, and then take up the best plan."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from vrplite_batch.conflicts.incumbent import TrackIncumbent
from vrplite_batch.conflicts.paths import Path
from vrplite_batch.conflicts.search.worker import Worker
from vrplite_batch.model.arrays import Ints

ENDLESS = 2**62


class Workers:
    def __init__(self, incumbent: TrackIncumbent, most_moves: int) -> None:
        self._incumbent = incumbent
        randoms = incumbent.random(1).spawn(incumbent.budget.threads)
        self._workers = [Worker(incumbent.track, random, most_moves) for random in randoms]
        self.fruitless = 0  # rounds since the last better plan

    @property
    def is_clear(self) -> bool:
        return any(worker.is_clear for worker in self._workers)

    @property
    def closest(self) -> Worker:
        """To having no collisions."""
        return min(self._workers, key=lambda worker: worker.suspects)

    def begin(self, orders: Sequence[Ints]) -> None:
        for worker in self._workers:
            worker.begin(orders)

    def adopt(self, paths: Sequence[Path]) -> None:
        for worker in self._workers:
            worker.adopt(paths)

    def work(self, seconds: float, rounds: int = ENDLESS) -> None:
        budget = self._incumbent.budget
        with budget.at_most(seconds):
            self._epoch([partial(worker.work, rounds, budget.halt) for worker in self._workers])

    def work_beside(self, other: Callable[[], None], seconds: float) -> None:
        """The other job has one thread, and takes about so long."""
        budget, pause = self._incumbent.budget, np.zeros(1, np.bool_)
        if budget.threads == 1:
            budget.map(lambda job: job(), [other])
            self.work(seconds / 2)
            return

        def lead() -> int:
            try:
                other()
            finally:
                pause[0] = True
            return 0

        self._epoch([lead, *(partial(worker.work, ENDLESS, pause) for worker in self._workers[1:])])

    def _epoch(self, jobs: Sequence[Callable[[], int]]) -> None:
        incumbent = self._incumbent
        self.fruitless += sum(incumbent.budget.map(lambda job: job(), jobs))
        clear = [worker for worker in self._workers if worker.is_clear]
        best = min(clear, key=lambda worker: worker.cost, default=None)
        if best and best.cost < incumbent.upper_bound and incumbent.offer(best.plan(), "search"):
            self.fruitless = 0
        if best and incumbent.plan:
            for worker in self._workers:
                if (
                    not worker.is_clear
                    or worker.cost > incumbent.plan.cost + 1e-6 * incumbent.track.unit
                ):
                    worker.adopt(incumbent.plan.paths)
