"""A search on one spare thread, beside a tree that mostly keeps only one busy."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from vrplite_batch.budget import SpareBudget
from vrplite_batch.solving.methods.improver import FIRST_COOLING, Improver
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes.packed import Routes

SHARED_ROUTES = 300
LENGTHEN, LONGEST = 1.3, 10  # factors on the first cooling


class Background:
    """It has a Progress of its own, so that neither thread ever writes to the other's."""

    def __init__(self, progress: Progress) -> None:
        self._main = progress
        self._budget = SpareBudget(progress.budget)
        settings = replace(progress.settings, seed=progress.settings.seed + len(progress.log))
        self._own = Progress(progress.problem, settings, self._budget, relaxed=progress.relaxed)
        self._routes: deque[Routes] = deque(maxlen=10)
        self._thread = ThreadPoolExecutor(1)
        self._search: Future[None] = self._thread.submit(self._run)

    def exchange(self) -> None:
        """Takes its best plan, and gives it the latest routes to recombine."""
        self._main.offer(self._own.plan, "search")
        self._routes.append(self._main.pool.latest(self._main.problem, SHARED_ROUTES))

    def _run(self) -> None:
        own, improver, length = self._own, Improver(self._own), 1.0
        while not self._budget.spent:
            own.offer(self._main.plan)
            own.raise_bound(self._main.lower_bound)
            while self._routes:
                own.pool.add_routes(self._routes.popleft())
            if own.finished:
                return
            improver.cool(int(length * FIRST_COOLING * own.problem.passengers))
            length = min(length * LENGTHEN, LONGEST)

    def __enter__(self) -> "Background":
        return self

    def __exit__(self, *_: object) -> None:
        self._budget.interrupt.set()
        self._budget.halt[0] = True  # without waiting for the next poll
        self._thread.shutdown()
        self._budget.close()
        self._search.result()
        self._main.offer(self._own.plan, "search")
