"""Branch and price over paths, after Lam and others (2022). The node of least bound is next."""

import heapq
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from vrplite_batch.tracks.bounds.branching import split
from vrplite_batch.tracks.bounds.master import Master, Relaxation
from vrplite_batch.tracks.bounds.pricer import Pricer
from vrplite_batch.tracks.bounds.rules import Rules
from vrplite_batch.tracks.bounds.ticks import SLACK
from vrplite_batch.tracks.plan import make_plan
from vrplite_batch.tracks.standing import Standing

# What a ghost costs above its vehicle, in units. While that is low, so are the tolls.
FIRST_SURCHARGE, GROWTH, LAST_SURCHARGE = 8.0, 4.0, 1e9
LEAST_GAIN = 1e-5  # in units: for a path to be worth adding


@dataclass(order=True)
class Node:
    bound: float
    number: int
    rules: Rules = field(compare=False)
    branch: str = field(compare=False, default="")


class Tree:
    def __init__(self, standing: Standing, pricer: Pricer, branches: bool) -> None:
        self._standing, self._pricer, self._branches = standing, pricer, branches
        self._track = track = standing.track
        self._master = Master(track, standing.idle_costs)
        self._numbers = count(0, -1)  # of equal bounds, the latest first
        self._open = [Node(-np.inf, next(self._numbers), Rules.none(track))]
        self._undecided = np.inf  # the least bound of the nodes that could not be finished
        self._surcharge = FIRST_SURCHARGE * track.unit
        self.nodes = 0  # finished

    def steps(self) -> Iterator[None]:
        """Pauses after each LP."""
        standing = self._standing
        if standing.plan:
            self._master.add_paths(dict(enumerate(standing.plan.paths)))
        while self._open and not standing.rules_out(self._open[0].bound):
            node = heapq.heappop(self._open)
            try:
                relaxation = yield from self._solve(node)
            except ArithmeticError:
                relaxation = None
            self.nodes += 1
            if not standing.rules_out(node.bound):
                self._branch(node, relaxation)
            self._report(np.inf, node.branch)

    def _solve(self, node: Node) -> Generator[None, None, Relaxation | None]:
        """Raises the node's bound. None unless it ends with a mix of real paths."""
        standing, master, unit = self._standing, self._master, self._track.unit
        master.restrict(node.rules, surcharge := self._surcharge)
        while not standing.rules_out(node.bound):
            yield
            if (relaxation := master.solve()) is None:
                continue
            useless = relaxation.vehicle_prices - LEAST_GAIN * unit
            bound, paths = self._pricer.price(relaxation.prices, node.rules, useless)
            if not self.nodes and bound > node.bound:
                standing.prices = relaxation.prices
            node.bound = max(node.bound, bound)
            if not self.nodes:
                self._report(node.bound)
            settled = standing.rounded(node.bound) >= relaxation.cost - LEAST_GAIN * unit
            grown = master.add_rows(relaxation)
            if grown + (0 if settled and not grown else master.add_paths(paths)):
                continue
            if not relaxation.has_ghosts:
                self._surcharge = self._surcharge if self.nodes else surcharge
                return relaxation
            if surcharge > LAST_SURCHARGE * unit:
                break
            master.restrict(node.rules, surcharge := GROWTH * surcharge)
        return None

    def _branch(self, node: Node, relaxation: Relaxation | None) -> None:
        children = []
        if relaxation is not None:
            used = relaxation.amounts > SLACK
            mix = self._master.columns.take(used)
            children = split(self._track, node.rules, mix, relaxation.amounts[used])
            if not children:
                order = np.lexsort((mix.cost, mix.vehicle))
                chosen = order[np.unique(mix.vehicle[order], return_index=True)[1]]
                self._standing.offer(make_plan(self._track, list(mix.paths[chosen])), self._phase)
            self._master.slim(relaxation)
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
            least = min(least, self._standing.upper_bound)
        if self._standing.raise_bound("paths", least):
            size = len(self._master.columns)
            self._standing.record(self._phase, columns=size, nodes=self.nodes, branch=branch)
