"""All that one vehicle can do, tick by tick, as a layered graph. Costs are as in labels.py."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.conflicts.paths import END, ENTER, SERVE
from vrplite_batch.conflicts.track import Track, departure_before
from vrplite_batch.model.arrays import Floats, Longs
from vrplite_batch.model.stops import agent_of, is_first

OUTSIDE, DONE = -1, -2

Order = tuple[int, ...]


class State(NamedTuple):
    """As a tick begins."""

    node: int  # where it is or will be next, or one of the two above
    served: Order = ()
    busy: int = 0  # ticks of driving or service yet, for which it holds `via`
    via: int = 0
    tails: tuple[tuple[int, int], ...] = ()  # sections that it has left, and their headway's rest


class Action(NamedTuple):
    """What it does in one tick."""

    after: State
    sections: tuple[int, ...]
    cost: float = 0.0
    moves: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Layer:
    """The actions of one tick, sorted by the state before."""

    first: Longs
    after: Longs
    cost: Floats
    onward: Floats  # the least from its state after to the end
    uses: NDArray[np.int8]  # each section, and then each passenger
    moves: list[tuple[int, ...]]


class Options:
    def __init__(self, track: Track, vehicle: int, orders: Sequence[Order], prices: Floats) -> None:
        self._track, self._vehicle, self._prices = track, vehicle, prices.tolist()
        self._origin, self._end = track.origins[vehicle], track.destinations[vehicle]
        self._orders, self._next = set(orders), dict[Order, set[int]]()
        for order in orders:
            for length, stop in enumerate(order):
                self._next.setdefault(order[:length], set()).add(stop)
        self._sections, self._ways = track.node_section.tolist(), track.ways.tolist()
        self._home = track.distance[self._end["column"]].tolist()

    def layers(self, ticks: range, latest: int, most_actions: int) -> list[Layer] | None:
        """Of the paths that end by `latest`. None if there are too many actions."""
        states, steps = [State(OUTSIDE)], []
        for tick in ticks:
            following: dict[State, int] = {}
            actions = [
                (number, following.setdefault(action.after, len(following)), action)
                for number, state in enumerate(states)
                for action in self._actions(state, tick, latest)
            ]
            if (most_actions := most_actions - len(actions)) < 0:
                return None
            steps.append((len(states), actions))
            states = list(following)
        layers, least = [], np.array([0 if state.node == DONE else np.inf for state in states])
        for size, actions in reversed(steps):
            actions = [entry for entry in actions if least[entry[1]] < np.inf]
            before, after = np.array([entry[:2] for entry in actions], np.int64).reshape(-1, 2).T
            cost, uses = np.array([action.cost for *_, action in actions]), self._uses(actions)
            first, moves = (
                np.searchsorted(before, np.arange(size + 1)),
                [d.moves for *_, d in actions],
            )
            layers.append(Layer(first, after, cost, least[after], uses, moves))
            least = np.full(size, np.inf)
            np.minimum.at(least, before, cost + layers[-1].onward)
        return layers[::-1]

    def _uses(self, actions: Sequence[tuple[int, int, Action]]) -> NDArray[np.int8]:
        sections = len(self._track.limit)
        uses = np.zeros((len(actions), sections + self._track.passengers), np.int8)
        for row, (*_, action) in zip(uses, actions, strict=True):
            row[
                [*action.sections, *(sections + agent_of(stop) for stop in action.after.served)]
            ] = 1
        return uses

    def _actions(self, state: State, tick: int, latest: int) -> Iterator[Action]:
        """With the headways of this tick and of earlier ones."""
        for action in self._bare_actions(state._replace(tails=()), tick):
            after = action.after
            if after.node < 0 or tick + 1 + after.busy + self._home[after.node] <= latest:
                if END in action.moves and tick > latest:
                    continue
                tails = {section: rest - 1 for section, rest in state.tails}
                tails |= dict.fromkeys(action.sections, self._track.headway)
                kept = tuple(sorted(tail for tail in tails.items() if tail[1]))
                yield action._replace(after=after._replace(tails=kept), sections=tuple(tails))

    def _bare_actions(self, state: State, tick: int) -> Iterator[Action]:
        track = self._track
        if state.busy:
            yield Action(
                state._replace(busy=state.busy - 1, via=state.via * (state.busy > 1)), (state.via,)
            )
        elif state.node >= 0:
            yield from self._at_node(state, tick, 0.0, ())
        else:
            node = int((self._end if state.node == DONE else self._origin)["place"])
            yield Action(state, (self._sections[node],) * track.parked)
            if state.node == OUTSIDE and tick >= self._origin["opens"]:
                cost = -track.wait_rate * departure_before(track, self._vehicle, tick)
                yield from self._at_node(State(node), tick, cost, (ENTER,))

    def _at_node(self, state: State, tick: int, cost: float, moves: Order) -> Iterator[Action]:
        track, node, served = self._track, state.node, state.served
        here = self._sections[node]
        if moves != (ENTER,):  # it could as well enter later
            yield Action(state, (here,), cost, moves)
        for number in range(track.first[node], track.first[node + 1]):
            head, ticks, link, _ = self._ways[number]
            driven = cost + (track.travel_rate - track.wait_rate) * ticks
            after = State(head, served, ticks - 1, link * (ticks > 1))
            yield Action(after, (here, link), driven, (*moves, number))
        if node == self._end["place"] and served in self._orders:
            ended = cost + track.wait_rate * max(tick, self._end["opens"])
            yield Action(State(DONE, tuple(sorted(served))), (here,), ended, (*moves, END))
        for number in self._next.get(served, ()):
            stop = track.stops[number]
            if stop["place"] == node and stop["opens"] <= tick <= stop["closes"]:
                paid = cost + stop["wait_rate"] * (tick - stop["opens"])
                paid += self._origin["charge"] * (not served)
                paid -= self._prices[agent_of(number)] * is_first(number)
                after, done = State(node, (*served, number)), (*moves, SERVE - number)
                if rest := int(stop["service"]):
                    yield Action(
                        after._replace(busy=rest - 1, via=here * (rest > 1)), (here,), paid, done
                    )
                else:
                    yield from self._at_node(after, tick, paid, done)
