"""What `method` means with conflicts, and how the search and the bound share the threads."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from vrplite_batch.conflicts.bounds.conflict_search import RussianDollSearch, suits_russian_dolls
from vrplite_batch.conflicts.bounds.enumeration import Orders, enumerate_orders, holds_plan
from vrplite_batch.conflicts.bounds.lockstep import in_lockstep, suits_lockstep
from vrplite_batch.conflicts.bounds.pricer import Pricer
from vrplite_batch.conflicts.bounds.subgradient import relax
from vrplite_batch.conflicts.bounds.tree import Tree
from vrplite_batch.conflicts.incumbent import TrackIncumbent
from vrplite_batch.conflicts.obstacles import Obstacle, cannot_pass, collisions
from vrplite_batch.conflicts.search.workers import Workers
from vrplite_batch.conflicts.track import Track
from vrplite_batch.conflicts.tuning import TURNS
from vrplite_batch.model.arrays import Floats, Ints
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.solving.portfolio import Portfolio, Record, Task


class TrackSearch:
    """The workers as the portfolio sees them. A bound takes the place of one."""

    converged = True  # whatever time the bounds leave is the search's anyway
    is_short_of_time = False

    def __init__(self, incumbent: TrackIncumbent, workers: Workers) -> None:
        self._incumbent, self._workers, self._gains = incumbent, workers, Record()

    def spare_seconds(self) -> float:
        return self._incumbent.budget.remaining

    def expected_gain(self, seconds: float) -> float:
        """From one more thread, of two."""
        return self._gains.expected_rise(seconds / 2) * (self._incumbent.settings.method == "auto")

    def beside(self, job: Callable[[], None], seconds: float) -> None:
        self._note(partial(self._workers.work_beside, job, seconds))

    def alone(self, seconds: float) -> None:
        self._note(partial(self._workers.work, seconds))

    def _note(self, work: Callable[[], None]) -> None:
        incumbent = self._incumbent
        began, before = incumbent.budget.elapsed, incumbent.upper_bound
        work()
        gain = before - incumbent.upper_bound if before < np.inf else 0.0
        self._gains.add(incumbent.budget.elapsed - began, self._gains.value + gain)


class TrackSolver:
    def __init__(self, incumbent: TrackIncumbent, longest_order: int) -> None:
        self.incumbent, self._most_moves = incumbent, _most_moves(incumbent.track, longest_order)
        if incumbent.plan:
            self._most_moves = max(self._most_moves, *map(len, incumbent.plan.paths))
        self._workers, self._seconds = Workers(incumbent, self._most_moves), TURNS.first_epoch
        if incumbent.plan:
            self._workers.adopt(incumbent.plan.paths)
        self._agents = incumbent.track.vehicles + incumbent.track.passengers
        self._impasse: Obstacle | None = None
        self.exhausted = False  # the method ended by itself

    @property
    def obstacle(self) -> Obstacle | None:
        met = collisions(self.incumbent.track, self._workers.closest.paths)
        return self._impasse or next(met, None)

    def route(self, orders: Sequence[Ints]) -> None:
        """Makes these orders conflict-free, giving up requests if it must."""
        incumbent, workers, budget = self.incumbent, self._workers, self.incumbent.budget
        workers.begin(orders)
        workers.fruitless, fewest, until = 0, np.inf, np.inf
        while not (workers.is_clear or incumbent.finished):
            if workers.closest.suspects < fewest:
                fewest = workers.closest.suspects
                until = budget.elapsed + TURNS.first_plan_share * budget.remaining
            workers.work(
                np.inf if incumbent.settings.counted else self._epoch_seconds(), TURNS.counted_epoch
            )
            stuck = workers.closest.suspects >= fewest and not incumbent.settings.counted
            late = stuck and budget.elapsed > until
            if not workers.is_clear and (
                late or workers.fruitless > TURNS.first_rounds * self._agents
            ):
                self._look_for_impasse()
                return

    def follow(self, orders: Sequence[Ints]) -> None:
        """Good paths for these orders, on a frozen track."""
        incumbent, workers = self.incumbent, self._workers
        self.route(orders)
        while not incumbent.finished:
            if incumbent.plan and workers.fruitless > TURNS.following_rounds * self._agents:
                return
            workers.work(
                np.inf if incumbent.settings.counted else self._epoch_seconds(), TURNS.counted_epoch
            )

    def enumerated(self) -> Orders | None:
        incumbent = self.incumbent
        most = incumbent.idle_costs + (incumbent.upper_bound - incumbent.idle_costs.sum())
        listing = partial(enumerate_orders, incumbent.track, most + incumbent.track.unit)
        return incumbent.budget.map(listing, [incumbent.budget.halt])[0]

    def finish(self, first_prices: Floats) -> None:
        """`first_prices` are where the subgradient steps begin."""
        incumbent, settings = self.incumbent, self.incumbent.settings
        if settings.counted:
            self._count_out(settings.search_iterations or 0)
            if settings.method == "search":
                self.exhausted = True
                return
        # What follows a counted search depends on the clock, so its plan stands only with a proof.
        repeatable = incumbent.plan if settings.counted else None
        if not incumbent.finished and settings.method != "search":
            self._bound(first_prices)
        patience = (
            TURNS.fruitless_rounds if settings.method in ("auto", "search") else TURNS.first_rounds
        )
        while not (incumbent.finished or self.exhausted):
            self._workers.work(self._epoch_seconds())
            self.exhausted = (
                bool(incumbent.plan) and self._workers.fruitless > patience * self._agents
            )
        if repeatable and not incumbent.proven:
            incumbent.return_to(repeatable)

    def _count_out(self, rounds: int) -> None:
        for done in range(0, rounds, TURNS.counted_epoch):
            if not self.incumbent.finished:
                self._workers.work(np.inf, min(TURNS.counted_epoch, rounds - done))

    def _bound(self, first_prices: Floats) -> None:
        incumbent, workers, method = self.incumbent, self._workers, self.incumbent.settings.method
        if (enumerated := self.enumerated()) is None:
            if method != "auto" and not incumbent.budget.spent:
                incumbent.warnings.append(
                    "The vehicles could serve the passengers in too many orders to price the "
                    "conflicts. The lower bound and the prices are those of an empty track."
                )
            return
        if incumbent.plan and not holds_plan(enumerated, incumbent.plan.paths):
            incumbent.drop("paths", "a vehicle's order in the plan is not among those listed")
            return
        portfolio = Portfolio(incumbent, TrackSearch(incumbent, workers))
        portfolio.tasks.append(Task(self._by_paths(enumerated, first_prices), ["paths"]))
        if method == "auto" and suits_russian_dolls(incumbent.track):
            dolls = RussianDollSearch(incumbent, self._most_moves).steps()
            portfolio.tasks.append(Task(dolls, ["conflict_search"], floor=TURNS.dolls_floor))
        portfolio.run()

    def _by_paths(self, enumerated: Orders, first_prices: Floats) -> Iterator[None]:
        incumbent, method = self.incumbent, self.incumbent.settings.method
        pricer = Pricer(incumbent.track, enumerated, self._most_moves, incumbent.budget.halt)
        if method == "lagrangian":
            yield from relax(incumbent, pricer, first_prices)
            return
        tree = Tree(incumbent, pricer, branches=method != "column_generation").steps()
        if method == "auto" and suits_lockstep(incumbent.track):
            yield from islice(tree, TURNS.first_lps)
            yield from in_lockstep(incumbent, enumerated)
        yield from tree

    def _epoch_seconds(self) -> float:
        self._seconds = min(1.3 * self._seconds, TURNS.longest_epoch)
        return self._seconds

    def _look_for_impasse(self) -> None:
        track, found = self.incumbent.track, self.obstacle
        if found and not self.incumbent.plan and cannot_pass(track, *found.vehicles[:2]):
            self._impasse = replace(found, kind="pass", vehicles=found.vehicles[:2])
            self.incumbent.raise_bound("impasse", np.inf)


def _most_moves(track: Track, longest_order: int) -> int:
    """Room for a path with twice the stops and more, whose every leg is as long as any."""
    farthest = track.distance.max(initial=0, where=track.distance < UNREACHABLE)
    leg = min(len(track.node_section), farthest // track.ways["ticks"].min(initial=2**30)) + 1
    return int(leg * (2 * longest_order + 8) + 256)
