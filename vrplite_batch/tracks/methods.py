"""What `method` means with conflicts, and how the search and the bound share the threads."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from vrplite_batch.model.arrays import Floats, Ints
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.tracks.bounds.catalogue import Catalogue, holds_plan, list_orders
from vrplite_batch.tracks.bounds.dolls import Dolls, suits_dolls
from vrplite_batch.tracks.bounds.lockstep import in_lockstep, suits_lockstep
from vrplite_batch.tracks.bounds.pricer import Pricer
from vrplite_batch.tracks.bounds.subgradient import relax
from vrplite_batch.tracks.bounds.tree import Tree
from vrplite_batch.tracks.obstacles import Obstacle, cannot_pass, collisions
from vrplite_batch.tracks.search.crew import Crew
from vrplite_batch.tracks.standing import Standing
from vrplite_batch.tracks.track import Track

FIRST_EPOCH, LONGEST_EPOCH = 0.01, 0.5  # seconds
# Of the time left, without progress. The bound then helps, and may show that there is no plan.
FIRST_PLAN_SHARE = 0.2
# Rounds of the search. All but the last are for each agent.
FIRST_ROUNDS, FOLLOWING_ROUNDS, FRUITLESS_ROUNDS, COUNTED_EPOCH = 50, 500, 20_000, 500
FIRST_LPS = 40  # for the prices that guide the lockstep
LONG_TURN, SHORT_TURN = 1.0, 0.1  # seconds
HOPELESS_GAP, HOPELESS_TURN = 0.04, 6  # from this gap the bound has one epoch in so many


class TrackSolver:
    def __init__(self, standing: Standing, longest_order: int) -> None:
        self.standing, self._most_moves = standing, _most_moves(standing.track, longest_order)
        if standing.plan:
            self._most_moves = max(self._most_moves, *map(len, standing.plan.paths))
        self._crew, self._seconds = Crew(standing, self._most_moves), FIRST_EPOCH
        if standing.plan:
            self._crew.adopt(standing.plan.paths)
        self._agents = standing.track.vehicles + standing.track.passengers
        self._impasse: Obstacle | None = None
        self.exhausted = False  # the method ended by itself

    @property
    def obstacle(self) -> Obstacle | None:
        met = collisions(self.standing.track, self._crew.closest.paths)
        return self._impasse or next(met, None)

    def route(self, orders: Sequence[Ints]) -> None:
        """Makes these orders conflict-free, giving up requests if it must."""
        standing, crew, budget = self.standing, self._crew, self.standing.budget
        crew.begin(orders)
        crew.fruitless, fewest, until = 0, np.inf, np.inf
        while not (crew.is_clear or standing.finished):
            if crew.closest.suspects < fewest:
                fewest = crew.closest.suspects
                until = budget.elapsed + FIRST_PLAN_SHARE * budget.remaining
            crew.work(np.inf if standing.settings.counted else self._epoch_seconds(), COUNTED_EPOCH)
            stuck = crew.closest.suspects >= fewest and not standing.settings.counted
            late = stuck and budget.elapsed > until
            if not crew.is_clear and (late or crew.fruitless > FIRST_ROUNDS * self._agents):
                self._look_for_impasse()
                return

    def follow(self, orders: Sequence[Ints]) -> None:
        """Good paths for these orders, on a frozen track."""
        standing, crew = self.standing, self._crew
        self.route(orders)
        while not standing.finished:
            if standing.plan and crew.fruitless > FOLLOWING_ROUNDS * self._agents:
                return
            crew.work(np.inf if standing.settings.counted else self._epoch_seconds(), COUNTED_EPOCH)

    def catalogue(self) -> Catalogue | None:
        standing = self.standing
        most = standing.idle_costs + (standing.upper_bound - standing.idle_costs.sum())
        listing = partial(list_orders, standing.track, most + standing.track.unit)
        return standing.budget.map(listing, [standing.budget.halt])[0]

    def finish(self, first_prices: Floats) -> None:
        """`first_prices` are where the subgradient steps begin."""
        standing, settings = self.standing, self.standing.settings
        if settings.counted:
            self._count_out(settings.search_iterations or 0)
            if settings.method == "search":
                self.exhausted = True
                return
        # What follows a counted search depends on the clock, so its plan stands only with a proof.
        repeatable = standing.plan if settings.counted else None
        if not standing.finished and settings.method != "search":
            self._bound(first_prices)
        patience = FRUITLESS_ROUNDS if settings.method in ("auto", "search") else FIRST_ROUNDS
        while not (standing.finished or self.exhausted):
            self._crew.work(self._epoch_seconds())
            self.exhausted = bool(standing.plan) and self._crew.fruitless > patience * self._agents
        if repeatable and not standing.proven:
            standing.return_to(repeatable)

    def _count_out(self, rounds: int) -> None:
        for done in range(0, rounds, COUNTED_EPOCH):
            if not self.standing.finished:
                self._crew.work(np.inf, min(COUNTED_EPOCH, rounds - done))

    def _bound(self, first_prices: Floats) -> None:
        standing, crew, method = self.standing, self._crew, self.standing.settings.method
        if (catalogue := self.catalogue()) is None:
            if method != "auto" and not standing.budget.spent:
                standing.warnings.append(
                    "The vehicles could serve the passengers in too many orders to price the "
                    "conflicts. The lower bound and the prices are those of an empty track."
                )
            return
        if standing.plan and not holds_plan(catalogue, standing.plan.paths):
            standing.drop("paths", "a vehicle's order in the plan is not among those listed")
            return
        steps = self._bounding(catalogue, first_prices)
        ended = False

        def advance(seconds: float) -> None:
            nonlocal ended
            until = time.monotonic() + seconds
            for _ in steps:
                if time.monotonic() > until or standing.finished:
                    return
            ended = True

        while not (ended or standing.finished):
            seconds = self._epoch_seconds()
            crew.work_beside(partial(advance, seconds), seconds)
            hopeless = method == "auto" and standing.gap > HOPELESS_GAP
            hopeless &= not suits_dolls(standing.track)  # which also make the best plans
            for _ in range((HOPELESS_TURN - 1) * hopeless):
                if not standing.finished and crew.fruitless < FRUITLESS_ROUNDS:
                    crew.work(seconds)

    def _bounding(self, catalogue: Catalogue, first_prices: Floats) -> Iterator[None]:
        standing, method = self.standing, self.standing.settings.method
        pricer = Pricer(standing.track, catalogue, self._most_moves, standing.budget.halt)
        if method == "lagrangian":
            yield from relax(standing, pricer, first_prices)
            return
        tree = Tree(standing, pricer, branches=method != "column_generation").steps()
        if method == "auto":
            if suits_lockstep(standing.track):
                yield from islice(tree, FIRST_LPS)
                yield from in_lockstep(standing, catalogue)
            if suits_dolls(standing.track):
                yield from self._stronger(tree, Dolls(standing, self._most_moves).steps())
        yield from tree

    def _stronger(self, *rivals: Iterator[None]) -> Iterator[None]:
        """They take turns, and whichever last raised the bound has the longer ones."""
        standing, turns = self.standing, dict.fromkeys(rivals, LONG_TURN)
        while len(turns) > 1:
            for steps, seconds in list(turns.items())[::-1]:
                before, until = standing.lower_bound, standing.budget.elapsed + seconds
                for _ in steps:
                    yield
                    if standing.budget.elapsed > until:
                        break
                else:
                    del turns[steps]
                if standing.lower_bound > before and steps in turns:
                    turns = dict.fromkeys(turns, SHORT_TURN) | {steps: LONG_TURN}
        for steps in turns:
            yield from steps

    def _epoch_seconds(self) -> float:
        self._seconds = min(1.3 * self._seconds, LONGEST_EPOCH)
        return self._seconds

    def _look_for_impasse(self) -> None:
        track, found = self.standing.track, self.obstacle
        if found and not self.standing.plan and cannot_pass(track, *found.vehicles[:2]):
            self._impasse = replace(found, kind="pass", vehicles=found.vehicles[:2])
            self.standing.raise_bound("impasse", np.inf)


def _most_moves(track: Track, longest_order: int) -> int:
    """Room for a path with twice the stops and more, whose every leg is as long as any."""
    farthest = track.distance.max(initial=0, where=track.distance < UNREACHABLE)
    leg = min(len(track.node_section), farthest // track.ways["ticks"].min(initial=2**30)) + 1
    return int(leg * (2 * longest_order + 8) + 256)
