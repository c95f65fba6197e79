"""Branch and price over paths, after Lam and others (2022). The node of least bound is next."""

import heapq
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from vrplite_batch.conflicts.bounds.branching import split
from vrplite_batch.conflicts.bounds.columns import Restrictions
from vrplite_batch.conflicts.bounds.master import LpSolution, Master
from vrplite_batch.conflicts.bounds.pricer import Pricer
from vrplite_batch.conflicts.bounds.prices import SLACK
from vrplite_batch.conflicts.incumbent import TrackIncumbent
from vrplite_batch.conflicts.paths import make_plan
from vrplite_batch.conflicts.tuning import PATH_BOUNDS

LAST_BIG_M = 1e9  # in units: what an artificial column may cost above its vehicle
LEAST_GAIN = 1e-5  # in units: for a path to be worth adding


@dataclass(order=True)
class Node:
    bound: float
    number: int
    rules: Restrictions = field(compare=False)
    branch: str = field(compare=False, default="")


class Tree:
    def __init__(self, incumbent: TrackIncumbent, pricer: Pricer, branches: bool) -> None:
        self._incumbent, self._pricer, self._branches = incumbent, pricer, branches
        self._track = track = incumbent.track
        self._master = Master(track, incumbent.idle_costs)
        self._numbers = count(0, -1)  # of equal bounds, the latest first
        self._open = [Node(-np.inf, next(self._numbers), Restrictions.none(track))]
        self._undecided = np.inf  # the least bound of the nodes that could not be finished
        self._big_m = PATH_BOUNDS.first_big_m * track.unit
        self.nodes = 0  # finished

    def steps(self) -> Iterator[None]:
        """Pauses after each LP."""
        incumbent = self._incumbent
        if incumbent.plan:
            self._master.add_paths(dict(enumerate(incumbent.plan.paths)))
        while self._open and not incumbent.rules_out(self._open[0].bound):
            node = heapq.heappop(self._open)
            try:
                lp = yield from self._solve(node)
            except ArithmeticError:
                lp = None
            self.nodes += 1
            if not incumbent.rules_out(node.bound):
                self._branch(node, lp)
            self._report(np.inf, node.branch)

    def _solve(self, node: Node) -> Generator[None, None, LpSolution | None]:
        """Raises the node's bound. None unless it ends with a mix of real paths."""
        incumbent, master, unit = self._incumbent, self._master, self._track.unit
        master.restrict(node.rules, big_m := self._big_m)
        while not incumbent.rules_out(node.bound):
            yield
            if (lp := master.solve()) is None:
                continue
            useless = lp.vehicle_prices - LEAST_GAIN * unit
            bound, paths = self._pricer.price(lp.prices, node.rules, useless)
            if not self.nodes and bound > node.bound:
                incumbent.prices = lp.prices
            node.bound = max(node.bound, bound)
            if not self.nodes:
                self._report(node.bound)
            settled = incumbent.rounded(node.bound) >= lp.cost - LEAST_GAIN * unit
            grown = master.add_rows(lp)
            if grown + (0 if settled and not grown else master.add_paths(paths)):
                continue
            if not lp.has_artificials:
                self._big_m = self._big_m if self.nodes else big_m
                return lp
            if big_m > LAST_BIG_M * unit:
                break
            master.restrict(node.rules, big_m := PATH_BOUNDS.big_m_growth * big_m)
        return None

    def _branch(self, node: Node, lp: LpSolution | None) -> None:
        children = []
        if lp is not None:
            used = lp.amounts > SLACK
            mix = self._master.columns.take(used)
            children = split(self._track, node.rules, mix, lp.amounts[used])
            if not children:
                order = np.lexsort((mix.cost, mix.vehicle))
                chosen = order[np.unique(mix.vehicle[order], return_index=True)[1]]
                self._incumbent.offer(make_plan(self._track, list(mix.paths[chosen])), self._phase)
            self._master.slim(lp)
        if not (children and self._branches):
            self._undecided, children = min(self._undecided, node.bound), []
        for rules, branch in children:
            heapq.heappush(self._open, Node(node.bound, next(self._numbers), rules, branch))

    @property
    def _phase(self) -> str:
        return "branch_and_price" if self.nodes > 1 else "column_generation"

    def _report(self, unfinished: float, branch: str = "") -> None:
        least = min(unfinished, self._undecided, self._open[0].bound if self._open else np.inf)
        if self.nodes:  # what cannot beat the plan has been left out
            least = min(least, self._incumbent.upper_bound)
        if self._incumbent.raise_bound("paths", least):
            size = len(self._master.columns)
            self._incumbent.record(self._phase, columns=size, nodes=self.nodes, branch=branch)
