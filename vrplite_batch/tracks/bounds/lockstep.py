"""The exact answer for a few vehicles on a small track: a DP that moves them all, tick by tick.

It is for the shunting puzzles, where the LP lets halves of vehicles slip past each other.
"""

from collections.abc import Generator, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Floats, Longs, LongTable
from vrplite_batch.tracks.bounds.catalogue import Catalogue
from vrplite_batch.tracks.bounds.options import Layer, Options, Order
from vrplite_batch.tracks.paths import MOVE
from vrplite_batch.tracks.plan import make_plan
from vrplite_batch.tracks.standing import Standing
from vrplite_batch.tracks.track import Track, destinations, origins, penalties

MOST_VEHICLES, MOST_SECTIONS, MOST_ORDERS, MOST_TICKS = 4, 60, 400, 100
MOST_DEEDS, MOST_JOINT_DEEDS, MOST_STATES = 100_000, 2_000_000, 5_000_000


class Frontier(NamedTuple):
    """Joint states, each with the cheapest way there."""

    states: LongTable  # by vehicle
    cost: Floats
    parent: Longs
    deeds: LongTable
    uses: NDArray[np.int8]


def suits_lockstep(track: Track) -> bool:
    return track.vehicles <= MOST_VEHICLES and len(track.limit) <= MOST_SECTIONS


def in_lockstep(standing: Standing, catalogue: Catalogue) -> Iterator[None]:
    """Pauses after each tick. It gives up, with no harm done, on a case that is too large."""
    track, (first, offsets, stops, _) = standing.track, catalogue
    if standing.plan is None and track.passengers:  # if there is a plan, one serves nobody
        yield from _Lockstep(standing, [[()]] * track.vehicles, is_whole=False).steps()
    if first[-1] <= MOST_ORDERS and not standing.proven:
        orders = [tuple(order.tolist()) for order in np.split(stops, offsets[1 : first[-1] + 1])]
        own = [orders[begin:end] for begin, end in pairwise(first)]
        yield from _Lockstep(standing, own, is_whole=True).steps()


class _Lockstep:
    def __init__(self, standing: Standing, orders: list[list[Order]], is_whole: bool) -> None:
        self._standing, self._orders, self._is_whole = standing, orders, is_whole
        self._track = track = standing.track
        known = standing.prices.passengers if standing.prices else np.zeros(track.passengers)
        # Prices make the cost onward tell: else each vehicle would count on every penalty.
        self._prices = known.clip(max=penalties(track))
        self._limit = np.append(track.limit, np.ones(track.passengers)).astype(np.int8)
        self._latest = destinations(track)["closes"].astype(float)
        if track.wait_rate:
            most = standing.upper_bound - standing.idle_costs.sum() + standing.idle_costs
            self._latest = self._latest.clip(
                max=origins(track)["closes"] + most / track.wait_rate + 1
            )
        self._ticks = range(origins(track)["opens"].min(), int(self._latest.max()) + 1)

    def steps(self) -> Iterator[None]:
        if len(self._ticks) > MOST_TICKS:
            return
        graphs = []
        for vehicle, orders in enumerate(self._orders):
            options = Options(self._track, vehicle, orders, self._prices)
            graphs.append(options.layers(self._ticks, int(self._latest[vehicle]), MOST_DEEDS))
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
        parent, deeds = np.arange(len(cost)), np.empty((len(cost), 0), np.int64)
        uses = np.zeros((len(cost), len(self._limit)), np.int8)
        for vehicle, layer in enumerate(layers):
            own = states[parent, vehicle]
            counts = layer.first[own + 1] - layer.first[own]
            if counts.sum() > MOST_JOINT_DEEDS:
                return None
            rows = np.repeat(np.arange(len(own)), counts)
            deed = np.arange(len(rows)) + (layer.first[own] - np.cumsum(counts) + counts)[rows]
            fits = (uses[rows] + layer.uses[deed] <= self._limit).all(axis=1)
            rows, deed = rows[fits], deed[fits]
            parent, deeds = parent[rows], np.column_stack((deeds[rows], deed))
            cost, uses = cost[rows] + layer.cost[deed], uses[rows] + layer.uses[deed]
        least = cost + sum(layer.onward[own] for layer, own in zip(layers, deeds.T, strict=True))
        after = np.column_stack(
            [layer.after[own] for layer, own in zip(layers, deeds.T, strict=True)]
        )
        kept = np.flatnonzero(least < self._standing.upper_bound)
        kept = kept[np.lexsort((cost[kept], *after[kept].T))]
        kept = kept[np.diff(after[kept], axis=0, prepend=-1).any(axis=1)]
        return Frontier(after[kept], cost[kept], parent[kept], deeds[kept], uses[kept])

    def _conclude(self, layers: Sequence[Sequence[Layer]], frontiers: list[Frontier]) -> None:
        standing, track, last = self._standing, self._track, frontiers[-1]
        if len(last.cost):
            left_out = 1 - last.uses[:, len(track.limit) :]
            index = int(np.argmin(last.cost + left_out @ (penalties(track) - self._prices)))
            moves: list[list[tuple[int, int]]] = [[] for _ in range(track.vehicles)]
            for tick, together, frontier in [*zip(self._ticks, layers, frontiers, strict=True)][
                ::-1
            ]:
                for own, layer, deed in zip(moves, together, frontier.deeds[index], strict=True):
                    own[:0] = [(move, tick) for move in layer.moves[deed]]
                index = frontier.parent[index]
            paths = [np.array(own, MOVE) for own in moves]
            standing.offer(make_plan(track, paths), "lockstep")
        finished = self._is_whole or standing.plan is None
        if finished and standing.raise_bound("lockstep", standing.upper_bound):
            standing.record("lockstep")
