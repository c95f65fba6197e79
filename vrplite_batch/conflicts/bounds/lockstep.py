"""The exact answer for a few vehicles on a small track: a DP on their joint states, tick by tick.

It is for shunting puzzles, where the LP lets halves of vehicles slip past each other.
"""

from collections.abc import Generator, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.conflicts.bounds.enumeration import Orders
from vrplite_batch.conflicts.bounds.options import Layer, Options, Order
from vrplite_batch.conflicts.incumbent import TrackIncumbent
from vrplite_batch.conflicts.paths import MOVE, make_plan
from vrplite_batch.conflicts.track import Track
from vrplite_batch.model.arrays import Floats, Longs, LongTable

MOST_VEHICLES, MOST_SECTIONS, MOST_ORDERS, MOST_TICKS = 4, 60, 400, 100
MOST_ACTIONS, MOST_JOINT_ACTIONS, MOST_STATES = 100_000, 2_000_000, 5_000_000


class Frontier(NamedTuple):
    """Joint states, each with the cheapest way there."""

    states: LongTable  # by vehicle
    cost: Floats
    parent: Longs
    actions: LongTable
    uses: NDArray[np.int8]


def suits_lockstep(track: Track) -> bool:
    return track.vehicles <= MOST_VEHICLES and len(track.limit) <= MOST_SECTIONS


def in_lockstep(incumbent: TrackIncumbent, enumerated: Orders) -> Iterator[None]:
    """Pauses after each tick. It gives up, with no harm done, on a case that is too large."""
    track, (first, offsets, stops, _) = incumbent.track, enumerated
    if incumbent.plan is None and track.passengers:  # if there is a plan, one serves nobody
        yield from _Lockstep(incumbent, [[()]] * track.vehicles, is_whole=False).steps()
    if first[-1] <= MOST_ORDERS and not incumbent.proven:
        orders = [tuple(order.tolist()) for order in np.split(stops, offsets[1 : first[-1] + 1])]
        own = [orders[begin:end] for begin, end in pairwise(first)]
        yield from _Lockstep(incumbent, own, is_whole=True).steps()


class _Lockstep:
    def __init__(
        self, incumbent: TrackIncumbent, orders: list[list[Order]], is_whole: bool
    ) -> None:
        self._incumbent, self._orders, self._is_whole = incumbent, orders, is_whole
        self._track = track = incumbent.track
        known = incumbent.prices.passengers if incumbent.prices else np.zeros(track.passengers)
        # Prices make the cost onward tell: else each vehicle would count on every penalty.
        self._prices = known.clip(max=track.penalties)
        self._limit = np.append(track.limit, np.ones(track.passengers)).astype(np.int8)
        self._latest = track.destinations["closes"].astype(float)
        if track.wait_rate:
            most = incumbent.upper_bound - incumbent.idle_costs.sum() + incumbent.idle_costs
            self._latest = self._latest.clip(
                max=track.origins["closes"] + most / track.wait_rate + 1
            )
        self._ticks = range(track.origins["opens"].min(), int(self._latest.max()) + 1)

    def steps(self) -> Iterator[None]:
        if len(self._ticks) > MOST_TICKS:
            return
        graphs = []
        for vehicle, orders in enumerate(self._orders):
            options = Options(self._track, vehicle, orders, self._prices)
            graphs.append(options.layers(self._ticks, int(self._latest[vehicle]), MOST_ACTIONS))
            if graphs[-1] is None:
                return
            yield
        layers = list(zip(*filter(None, graphs), strict=True))
        if frontiers := (yield from self._sweep(layers)):
            self._conclude(layers, frontiers)

    def _sweep(self, layers: Sequence[Sequence[Layer]]) -> Generator[None, None, list[Frontier]]:
        states, cost = np.zeros((1, len(layers[0])), np.int64), np.array([self._prices.sum()])
        frontiers, room = [], MOST_STATES
        for together in layers:
            if (frontier := self._advance(together, states, cost)) is None or room < 0:
                return []
            states, cost, room = frontier.states, frontier.cost, room - len(cost)
            frontiers.append(frontier)
            yield
        return frontiers

    def _advance(self, layers: Sequence[Layer], states: LongTable, cost: Floats) -> Frontier | None:
        parent, actions = np.arange(len(cost)), np.empty((len(cost), 0), np.int64)
        uses = np.zeros((len(cost), len(self._limit)), np.int8)
        for vehicle, layer in enumerate(layers):
            own = states[parent, vehicle]
            counts = layer.first[own + 1] - layer.first[own]
            if counts.sum() > MOST_JOINT_ACTIONS:
                return None
            rows = np.repeat(np.arange(len(own)), counts)
            action = np.arange(len(rows)) + (layer.first[own] - np.cumsum(counts) + counts)[rows]
            fits = (uses[rows] + layer.uses[action] <= self._limit).all(axis=1)
            rows, action = rows[fits], action[fits]
            parent, actions = parent[rows], np.column_stack((actions[rows], action))
            cost, uses = cost[rows] + layer.cost[action], uses[rows] + layer.uses[action]
        least = cost + sum(layer.onward[own] for layer, own in zip(layers, actions.T, strict=True))
        after = np.column_stack(
            [layer.after[own] for layer, own in zip(layers, actions.T, strict=True)]
        )
        kept = np.flatnonzero(least < self._incumbent.upper_bound)
        kept = kept[np.lexsort((cost[kept], *after[kept].T))]
        kept = kept[np.diff(after[kept], axis=0, prepend=-1).any(axis=1)]
        return Frontier(after[kept], cost[kept], parent[kept], actions[kept], uses[kept])

    def _conclude(self, layers: Sequence[Sequence[Layer]], frontiers: list[Frontier]) -> None:
        incumbent, track, last = self._incumbent, self._track, frontiers[-1]
        if len(last.cost):
            left_out = 1 - last.uses[:, len(track.limit) :]
            index = int(np.argmin(last.cost + left_out @ (track.penalties - self._prices)))
            moves: list[list[tuple[int, int]]] = [[] for _ in range(track.vehicles)]
            for tick, together, frontier in [*zip(self._ticks, layers, frontiers, strict=True)][
                ::-1
            ]:
                for own, layer, action in zip(
                    moves, together, frontier.actions[index], strict=True
                ):
                    own[:0] = [(move, tick) for move in layer.moves[action]]
                index = frontier.parent[index]
            paths = [np.array(own, MOVE) for own in moves]
            incumbent.offer(make_plan(track, paths), "lockstep")
        finished = self._is_whole or incumbent.plan is None
        if finished and incumbent.raise_bound("lockstep", incumbent.upper_bound):
            incumbent.record("lockstep")
