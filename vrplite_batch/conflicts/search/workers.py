"""The search's threads. They work apart for an epoch, and then all take up the best plan."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from vrplite_batch.conflicts.incumbent import TrackIncumbent
from vrplite_batch.conflicts.labels import NONE, new_labels
from vrplite_batch.conflicts.orders import cost_alone
from vrplite_batch.conflicts.paths import MOVE, Path, TrackPlan, cost_of, make_plan, order_of
from vrplite_batch.conflicts.search.improving import TACTICS, improve
from vrplite_batch.conflicts.search.repairing import place_all, repair
from vrplite_batch.conflicts.search.reservations import is_crowded, new_reservations
from vrplite_batch.conflicts.search.working_plan import LARGEST_GROUP, RUN, WorkingPlan
from vrplite_batch.conflicts.track import Track
from vrplite_batch.model.arrays import Flags, Ints, ints
from vrplite_batch.model.stops import agent_of

MOST_LABELS, BUCKETS = 1_000_000, 1 << 16


class Worker:
    """One thread's search, as Python sees it."""

    def __init__(self, track: Track, random: np.random.Generator, most_moves: int) -> None:
        self._track, self._random = track, random
        vehicles, rows = track.vehicles, track.vehicles + LARGEST_GROUP + 1
        self._merits = np.zeros((TACTICS, 2))
        self._plan = WorkingPlan(
            runs=np.zeros(rows, RUN),
            paths=np.empty((rows, most_moves), MOVE),
            orders=np.empty((rows, 2 * track.passengers), np.int32),
            driver=np.empty(track.passengers, np.int32),
            members=np.empty(LARGEST_GROUP, np.int32),
            size=np.zeros(1, np.int64),
            turns=np.zeros(LARGEST_GROUP, np.int32),
            rivals=np.empty(vehicles, np.int32),
            seen=np.zeros(vehicles, np.bool_),
            table=new_reservations(track, 0, 0),
            labels=new_labels(track, MOST_LABELS, BUCKETS),
            stream=random.integers(2**62, size=1),
        )
        self._runs = self._plan.runs[:vehicles]
        self.is_clear = False  # every vehicle has a path, and none collide

    @property
    def paths(self) -> list[Path]:
        """Empty for a vehicle that has none."""
        rows = zip(self._plan.paths, self._runs["moves"].tolist(), strict=False)
        return [row[:moves].copy() for row, moves in rows]

    @property
    def suspects(self) -> int:
        """Vehicles that may be in another's way."""
        return int((self._runs["suspect"] | ~self._runs["booked"]).sum())

    @property
    def cost(self) -> float:
        left_out = self._track.penalties[self._plan.driver == NONE]
        return float(self._runs["cost"].sum() + left_out.sum())

    def plan(self) -> TrackPlan:
        return make_plan(self._track, self.paths)

    def begin(self, orders: Sequence[Ints]) -> None:
        """From orders that each vehicle could serve on an empty track."""
        self._runs[:], self._plan.driver[:], self.is_clear = 0, NONE, False
        for vehicle, order in enumerate(orders):
            self._plan.orders[vehicle, : len(order)] = order
            self._plan.driver[agent_of(order)] = vehicle
        self._runs["stops"] = [len(order) for order in orders]
        self._runs["free_cost"] = [cost_alone(self._track, *each) for each in enumerate(orders)]
        self._clear()

    def adopt(self, paths: Sequence[Path]) -> None:
        """Of a plan."""
        self.begin([order_of(path) for path in paths])
        for vehicle, path in enumerate(paths):
            self._plan.paths[vehicle, : len(path)] = path
        self._runs["moves"], self.is_clear = [len(path) for path in paths], True
        self._runs["cost"] = [cost_of(self._track, *each) for each in enumerate(paths)]
        self._clear()

    def work(self, rounds: int, halt: Flags) -> int:
        """Repairs until nothing collides, or else improves. Returns the rounds done."""
        done, repairs = 0, not self.is_clear
        while done < rounds and repairs != self.is_clear and self._book(halt):
            if repairs:
                done += repair(self._track, self._plan, rounds - done, halt)
                self.is_clear = not self.suspects
            else:
                done += improve(self._track, self._plan, self._merits, rounds - done, halt)
        return done

    def _clear(self) -> None:
        """An empty reservation table, with room for the paths so far and for any group's new
        ones."""
        most_moves = self._plan.paths.shape[1]
        holds = 2 * (int(self._runs["moves"].sum()) + LARGEST_GROUP * most_moves)
        self._plan = self._plan._replace(table=new_reservations(self._track, holds, most_moves))
        self._runs["booked"] = False

    def _book(self, halt: Flags) -> bool:
        """True once all are booked, with room to spare."""
        while not halt[0]:
            if is_crowded(self._plan.table):
                self._clear()
            waiting = self._random.permutation(np.flatnonzero(~self._runs["booked"]))
            if not len(waiting):
                return True
            routed_first = np.argsort(self._runs["moves"][waiting] == 0, kind="stable")
            place_all(self._track, self._plan, ints(waiting[routed_first]), halt)
        return False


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
