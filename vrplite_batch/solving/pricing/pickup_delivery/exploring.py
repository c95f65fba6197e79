"""Builds the state graph once, by the earliest departure from each state, so that no round of
pricing tests an infeasible extension again."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.budget import Budget
from vrplite_batch.kernels.bits import WORD, lowest_bit, scramble
from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.kernels.heap import Heap, new_heap, pop, push
from vrplite_batch.model.arrays import Flags, Ints, Longs, LongTable, record
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.stops import PICKUP, agent_of, first_stop, is_haul, second_stop
from vrplite_batch.solving.pricing.pickup_delivery.companions import (
    MOST_ABOARD_ORDERED,
    can_deliver,
    find_companions,
)
from vrplite_batch.solving.pricing.pickup_delivery.graph import (
    LINK,
    STATE,
    Links,
    StateGraph,
    States,
    link_states,
)
from vrplite_batch.solving.pricing.pickup_delivery.symmetry import Twins, find_twins, is_in_turn
from vrplite_batch.solving.pricing.tuning import ON_STATES
from vrplite_batch.solving.route.rides import may_ride_along
from vrplite_batch.solving.route.travel import least_ticks
from vrplite_batch.solving.route.visits import earliest_leave

MOST_STATES = 2_000_000
LINKS_PER_STATE = 8
RIDERS_PER_STATE = 6

STATES, LINKS, RIDERS, QUEUED, STARTS_DONE = range(5)
ENTRY = record(key=np.int64, first_rider=np.int32, next=np.int32)


class Frontier(NamedTuple):
    states: States
    entries: Annotated[NDArray[np.void], ENTRY, 1]  # beside each state
    riders: Ints  # each state's passengers, sorted
    buckets: Ints  # a hash table of states, numbered from 1
    tails: Ints
    links: Links
    heap: Heap
    counts: Longs
    aboard: Ints  # scratch
    next_stops: Ints
    stack: LongTable
    most_loads: Ints  # that any vehicle holds, of each further kind


def complete_graph(problem: Problem, budget: Budget, room: int = 0) -> StateGraph | None:
    """None where it would outgrow the memory budget, or time runs out."""
    return _build(problem, problem.passengers, budget, room or MOST_STATES)


def thinned_graph(problem: Problem, budget: Budget) -> StateGraph | None:
    """Passengers share only with their nearest companions: good for routes, not for bounds."""
    for most in ON_STATES.thinned_companions:
        if graph := _build(problem, most, budget, ON_STATES.thinned_states):
            return graph
    return None


def _build(problem: Problem, most: int, budget: Budget, room: int) -> StateGraph | None:
    def build(_: None) -> StateGraph | None:
        companions = find_companions(problem, most, budget.halt)
        seats, twins = problem.most_seats, find_twins(problem)
        frontier = _new_frontier(problem, min(room, 2000 * problem.passengers**2))
        if not _explore(problem, companions, twins, seats, frontier, budget.halt) or budget.halt[0]:
            return None
        states, links = frontier.counts[:2].tolist()
        order = np.argsort(frontier.tails[:links], kind="stable")
        found = frontier.states[:states].copy(), frontier.tails[order], frontier.links[order]
        return link_states(*found, complete=most >= problem.passengers)

    return budget.map(build, [None])[0]


def _new_frontier(problem: Problem, size: int) -> Frontier:
    passengers, size = problem.passengers, size + problem.passengers
    return Frontier(
        states=np.empty(size, dtype=STATE),
        entries=np.empty(size, dtype=ENTRY),
        riders=np.empty(size * RIDERS_PER_STATE, dtype=np.int32),
        buckets=np.zeros(1 << size.bit_length(), dtype=np.int32),
        tails=np.empty(size * LINKS_PER_STATE, dtype=np.int32),
        links=np.empty(size * LINKS_PER_STATE, dtype=LINK),
        heap=new_heap(size * LINKS_PER_STATE + passengers),
        counts=np.zeros(5, dtype=np.int64),
        aboard=np.empty(passengers + 1, dtype=np.int32),
        next_stops=np.empty(passengers, dtype=np.int32),
        stack=np.empty((MOST_ABOARD_ORDERED + 1, 3), dtype=np.int64),
        most_loads=problem.loads[passengers:].max(axis=0, initial=0),
    )


@kernel
def _explore(
    problem: Problem,
    companions: LongTable,
    twins: Twins,
    seats: int,
    frontier: Frontier,
    halt: Flags,
) -> bool:
    """Dijkstra's algorithm on the earliest departure from each state. False if out of room."""
    states, counts, passengers = frontier.states, frontier.counts, problem.passengers
    for passenger in range(passengers):
        start = problem.stops[first_stop(passenger)]
        frontier.aboard[0], count = passenger, int(start.boarding)
        _reach(
            frontier, first_stop(passenger), count, count * start.seats, start.opens + start.service
        )
    while counts[QUEUED]:
        time, state = frontier.heap[0].key, frontier.heap[0].index
        counts[QUEUED] = pop(frontier.heap, counts[QUEUED])
        if time > states[state].earliest:
            continue
        aboard, first = states[state].aboard, frontier.entries[state].first_rider
        if (
            halt[0]
            or counts[STATES] + passengers > len(states)
            or counts[LINKS] + passengers > len(frontier.links)
            or counts[RIDERS] + passengers * (aboard + 1) > len(frontier.riders)
        ):
            return False
        counts[STARTS_DONE] += state < passengers
        # States are explored in time order, so the share of first pickups done predicts the whole.
        predicted = counts[STATES] * passengers / max(counts[STARTS_DONE], 1)
        if counts[STATES] > len(states) // 10 and predicted > 2 * len(states):
            return False
        count = 0
        for rider in frontier.riders[first : first + aboard]:
            frontier.next_stops[count], count = second_stop(rider), count + 1
        for word in range(companions.shape[1]):
            candidates = -1 if aboard else companions[states[state].stop, word]
            for rider in frontier.riders[first : first + aboard]:
                candidates &= companions[first_stop(rider), word]
            while candidates:
                following = first_stop(word * WORD + lowest_bit(candidates))
                candidates &= candidates - 1
                fits = states[state].load + abs(problem.stops[following].seats) <= seats
                if fits and agent_of(following) != agent_of(states[state].stop):
                    frontier.next_stops[count], count = following, count + 1
        for stop in frontier.next_stops[:count]:
            if is_in_turn(twins, states[state].stop, frontier.riders[first : first + aboard], stop):
                _extend(problem, frontier, state, stop)
    return True


@inline
def _extend(problem: Problem, frontier: Frontier, tail: int, stop: int) -> None:
    state, aboard = frontier.states[tail], frontier.aboard
    leave = earliest_leave(problem, state.stop, stop, state.earliest)
    if leave == UNREACHABLE:
        return
    count, passenger, first = 0, agent_of(stop), frontier.entries[tail].first_rider
    boarding = problem.stops[stop].kind == PICKUP
    for rider in frontier.riders[first : first + state.aboard]:
        if problem.has_ride_limits and not may_ride_along(problem, rider, state.stop, stop):
            return
        if boarding and passenger < rider:
            aboard[count], count, boarding = passenger, count + 1, False
        if rider != passenger:
            aboard[count], count = rider, count + 1
    if boarding:
        aboard[count], count = passenger, count + 1
    for kind, most in enumerate(frontier.most_loads):
        load = 0
        for rider in aboard[:count]:
            load += problem.loads[rider, kind]
        if load > most:
            return
    if can_deliver(problem, stop, leave, aboard, count, frontier.stack):
        link = frontier.counts[LINKS]
        frontier.counts[LINKS] += 1
        load = state.load + (0 if is_haul(problem.stops[stop].kind) else problem.stops[stop].seats)
        frontier.tails[link] = tail
        frontier.links[link].state = _reach(frontier, stop, count, load, leave)
        frontier.links[link].ticks = least_ticks(problem, state.stop, stop)


@helper
def _reach(frontier: Frontier, stop: int, count: int, load: int, leave: int) -> int:
    """The state with frontier.aboard[:count] at this stop, made or brought forward as needed."""
    states, entries, counts = frontier.states, frontier.entries, frontier.counts
    key = scramble(~stop)
    for rider in frontier.aboard[:count]:
        key ^= scramble(rider)
    bucket = key & (len(frontier.buckets) - 1)
    index = frontier.buckets[bucket] - 1
    while index >= 0 and not (entries[index].key == key and _matches(frontier, index, stop, count)):
        index = entries[index].next
    if index < 0:
        index = counts[STATES]
        entry, state = entries[index], states[index]
        entry.key, entry.first_rider, entry.next = key, counts[RIDERS], frontier.buckets[bucket] - 1
        state.stop, state.aboard, state.load, state.earliest = stop, count, load, leave + 1
        frontier.buckets[bucket] = counts[STATES] = index + 1
        for rider in frontier.aboard[:count]:
            frontier.riders[counts[RIDERS]] = rider
            counts[RIDERS] += 1
    if leave < states[index].earliest:
        states[index].earliest = leave
        counts[QUEUED] = push(frontier.heap, counts[QUEUED], float(leave), index)
    return index


@inline
def _matches(frontier: Frontier, index: int, stop: int, count: int) -> bool:
    same = frontier.states[index].stop == stop and frontier.states[index].aboard == count
    for position in range(count if same else 0):
        same &= (
            frontier.riders[frontier.entries[index].first_rider + position]
            == frontier.aboard[position]
        )
    return same
