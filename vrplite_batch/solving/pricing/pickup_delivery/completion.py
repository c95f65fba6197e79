"""The backward DP, in time order: lower bounds on the cost from every state to the end.

One pass serves a whole group of vehicles, by letting a route end at any of their destinations.
A tail is a way to finish. Left at time t it costs at least flat + slope x max(0, t - knee),
counting the vehicle's waiting rate from time 0. Left out are ride limits, slow periods, the
limits on a whole route, and any lateness that could be avoided.
"""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.bits import WORD, lowest_bit
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Flags, Floats, Ints, Longs, LongTable, record
from vrplite_batch.model.problem import FASTEST, Problem
from vrplite_batch.model.stops import agent_of, is_first, second_stop
from vrplite_batch.solving.pricing.cut_duals import cut_duals_of, cut_duals_within
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.pickup_delivery.terms import (
    Terms,
    copy_bits,
    has_served,
    pick_up,
)
from vrplite_batch.solving.pricing.subproblem import SLACK
from vrplite_batch.solving.route.travel import least_ticks, leg_distance
from vrplite_batch.solving.route.visits import destination_of, origin_of, passenger_cost

TIME_STAGES = 4096

COMPLETION = record(
    flat=np.float64,
    slope=np.float64,
    knee=np.int32,
    latest=np.int32,  # departure
    state=np.int32,  # -1 once dominated
    next=np.int32,  # at the same state, by rising flat cost
    queued=np.int32,  # the next in the same time stage
)


Completion = Annotated[Any, COMPLETION, 0]
SUMMARY = record(flat=np.float64, latest=np.int32, first=np.int32)  # the best of a state's tails


class Completions(NamedTuple):
    """Index 0 is never used, so that 0 can end a list."""

    labels: Annotated[NDArray[np.void], COMPLETION, 1]
    bits: LongTable
    summary: Annotated[NDArray[np.void], SUMMARY, 1]
    stage_first: Ints
    stage_last: Ints


class Group(NamedTuple):
    vehicles: Ints
    end_charges: Floats  # added for ending at each one's destination
    seats: int
    distance_rate: float
    last_rest: int  # when the latest break ends: until then an empty vehicle may stay at any stop
    elementary: bool  # False lets a tail serve a passenger twice: weaker, but far fewer tails
    rough: bool  # ignore the bits in dominance: quick, and no longer a bound
    beam_width: int


@kernel
def find_completions(
    problem: Problem,
    graph: StateGraph,
    terms: Terms,
    group: Group,
    completions: Completions,
    halt: Flags,
) -> tuple[int, bool]:
    """The number of tails, -1 if room or time ran out; and whether the beam dropped any."""
    labels, bits, states = completions.labels, completions.bits, graph.states
    end, begin = 0, states[0].earliest
    for stop in range(origin_of(problem, 0)):
        end, begin = max(end, problem.stops[stop].closes), min(begin, problem.stops[stop].opens)
    stage_ticks = (end - begin) // (TIME_STAGES - 1) + 1
    count, dropped = 1, False
    # Stage -1 extends the destinations to the empty states.
    for stage in range(-1, TIME_STAGES):
        index = completions.stage_first[stage] if stage >= 0 else len(group.vehicles)
        while index:
            if stage < 0:
                index -= 1
                stop = destination_of(problem, group.vehicles[index])
                flat, slope, knee = 0.0, problem.wait_rate, 0
                latest, link, last_link = problem.stops[stop].closes, 0, len(graph.empty)
                for word in range(bits.shape[1]):
                    bits[0, word] = 0
            else:
                completion = labels[index]
                if completion.state < 0:
                    index = completion.queued
                    continue
                stop, flat, slope = states[completion.state].stop, completion.flat, completion.slope
                knee, latest = completion.knee, completion.latest
                link, last_link = (
                    graph.first_in[completion.state],
                    graph.first_in[completion.state + 1],
                )
                copy_bits(bits[index], bits[0])
                if is_first(stop):
                    flat += pick_up(terms, bits[0], agent_of(stop))
            if halt[0]:
                return -1, dropped
            for position in range(link, last_link):
                if stage >= 0:
                    state, ticks = graph.into[position].state, graph.into[position].ticks
                else:
                    state = graph.empty[position]
                    ticks = least_ticks(problem, states[state].stop, stop)
                    flat = group.end_charges[index] + terms.end_costs[agent_of(states[state].stop)]
                source = states[state]
                if terms.prices[agent_of(source.stop)] == -np.inf or flat == np.inf:
                    continue
                there = problem.stops[stop]
                if source.earliest + ticks > min(latest - there.service, there.closes):
                    continue
                if source.load > group.seats or has_served(
                    terms.repeats, bits[0], agent_of(source.stop)
                ):
                    continue
                if count == len(labels):
                    return -1, dropped
                driven = flat + group.distance_rate * leg_distance(
                    problem, FASTEST, source.stop, stop
                )
                _step_back(
                    problem,
                    graph,
                    group,
                    labels[count],
                    state,
                    stop,
                    ticks,
                    driven,
                    slope,
                    knee,
                    latest,
                )
                kept, cut_short = _keep(problem, graph, terms, group, completions, count)
                dropped |= cut_short
                if kept:
                    due = (end - labels[count].latest) // stage_ticks
                    _enqueue(completions, max(due, stage, 0), count)
                    count += 1
            if stage >= 0:
                index = labels[index].queued
    return count, dropped


@inline
def _step_back(
    problem: Problem,
    graph: StateGraph,
    group: Group,
    new: Completion,
    state: int,
    stop: int,
    ticks: int,
    flat: float,
    slope: float,
    knee: int,
    latest: int,
) -> None:
    """The tail from `state` that drives `ticks` to `stop` and finishes from there as given."""
    there, here = problem.stops[stop], problem.stops[graph.states[state].stop]
    earliest = graph.states[state].earliest
    new.state = state
    last_leave = max(
        here.closes + here.service, 0 if graph.states[state].aboard else group.last_rest
    )
    new.latest = min(min(latest - there.service, there.closes) - ticks, last_leave)
    start = max(earliest + ticks, there.opens)
    flat += (problem.travel_rate - problem.wait_rate) * ticks
    flat += passenger_cost(problem, stop, start)
    new.flat = flat + slope * max(start + there.service - knee, 0)
    own_knee = max(start, there.ready) - ticks
    later_knee = max(start, knee - there.service) - ticks
    own = there.wait_rate if own_knee < new.latest else 0.0
    later = slope if later_knee < new.latest else 0.0
    new.slope, new.knee = own + later, later_knee if later else own_knee
    if own and later:
        # One knee at the weighted mean lies below the two, because both are convex.
        new.knee -= math.floor(own * (later_knee - own_knee) / (own + later))


@inline
def _keep(
    problem: Problem,
    graph: StateGraph,
    terms: Terms,
    group: Group,
    completions: Completions,
    index: int,
) -> tuple[bool, bool]:
    """Files the new tail unless it is dominated. Also says whether the beam dropped one."""
    labels, bits, new = completions.labels, completions.bits, completions.labels[index]
    stop = graph.states[new.state].stop
    summary = completions.summary[new.state]
    exact = bits.shape[1] > 0 and not group.rough
    previous, other, rank = 0, summary.first, 0
    while other and labels[other].flat <= new.flat + SLACK:
        if labels[other].latest >= new.latest:
            margin = _margin(labels[other], new)
            if margin >= 0 and (
                not exact or _covers(problem, terms, stop, bits[other], bits[0], new, margin)
            ):
                return False, False
        previous, other, rank = other, labels[other].next, rank + 1
    if rank >= group.beam_width:
        return False, True
    copy_bits(bits[0], bits[index])
    for word in range(terms.repeats.words):
        served = bits[index, word] if group.elementary else 0
        bits[index, word] = _still_open(problem, terms, stop, new.latest, word, served)
    if previous:
        labels[previous].next = index
    else:
        summary.first, summary.flat = index, new.flat
    summary.latest = max(summary.latest, new.latest)
    previous, rank, dropped = index, rank + 1, False
    while other:
        old = labels[other]
        margin = _margin(new, old) if new.latest >= old.latest else -1.0
        if margin >= 0 and (
            not exact or _covers(problem, terms, stop, bits[index], bits[other], old, margin)
        ):
            old.state = -1
        elif rank >= group.beam_width:
            old.state, dropped = -1, True
        else:
            labels[previous].next = other
            previous, rank = other, rank + 1
        other = old.next
    labels[previous].next = 0
    return True, dropped


@inline
def _cost_at(completion: Completion, time: int) -> float:
    return completion.flat + completion.slope * max(time - completion.knee, 0)


@inline
def _margin(better: Completion, worse: Completion) -> float:
    """The least by which one tail undercuts another at any time that the other allows."""
    margin = worse.flat - better.flat
    if better.slope:
        margin = min(margin, _cost_at(worse, worse.latest) - _cost_at(better, worse.latest))
        margin = min(margin, worse.flat - _cost_at(better, min(worse.knee, worse.latest)))
    return margin + SLACK


@inline
def _covers(
    problem: Problem,
    terms: Terms,
    stop: int,
    bits: Longs,
    worse_bits: Longs,
    worse: Completion,
    margin: float,
) -> bool:
    for word in range(terms.repeats.words):
        extra = bits[word] & ~worse_bits[word]
        while extra:
            if _can_precede(problem, terms, stop, worse.latest, word * WORD + lowest_bit(extra)):
                return False
            extra &= extra - 1
    words = terms.repeats.words
    return cut_duals_within(terms.cut_duals, bits[words:], worse_bits[words:], margin)


@inline
def _still_open(
    problem: Problem, terms: Terms, stop: int, latest: int, word: int, served: int
) -> int:
    unchecked = served
    while unchecked:
        bit = lowest_bit(unchecked)
        unchecked &= unchecked - 1
        if not _can_precede(problem, terms, stop, latest, word * WORD + bit):
            served ^= 1 << bit
    return served


@inline
def _can_precede(problem: Problem, terms: Terms, stop: int, latest: int, bit: int) -> bool:
    delivery = second_stop(terms.repeats.passenger[bit])
    leave = problem.stops[delivery].opens + problem.stops[delivery].service
    arrival = min(leave + least_ticks(problem, delivery, stop), terms.repeats.since[bit])
    return arrival + problem.stops[stop].service <= latest


@inline
def _enqueue(completions: Completions, stage: int, index: int) -> None:
    completions.labels[index].queued = 0
    if completions.stage_first[stage]:
        completions.labels[completions.stage_last[stage]].queued = index
    else:
        completions.stage_first[stage] = index
    completions.stage_last[stage] = index


@inline
def completion_bound(
    terms: Terms, completions: Completions, state: int, time: int, bits: Longs, ceiling: float
) -> float:
    """What finishing costs at least, for a label with these bits; `ceiling` if no less."""
    index, words = completions.summary[state].first, terms.repeats.words
    while index and completions.labels[index].flat < ceiling:
        completion = completions.labels[index]
        if completion.latest >= time:
            cost = _cost_at(completion, time)
            for word in range(len(bits)):
                shared = bits[word] & completions.bits[index, word]
                if word >= words:
                    cost += cut_duals_of(terms.cut_duals, word - words, shared)
                elif shared:
                    cost = np.inf
            ceiling = min(ceiling, cost)
        index = completion.next
    return ceiling
