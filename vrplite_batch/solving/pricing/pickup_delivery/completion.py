"""Completion bounds: a backward labelling, in time order, that bounds the cost from each state on.

One pass serves a group of vehicle types, by letting a route end at any of their destinations. A
completion is one way to finish. Begun at time t it costs at least flat + slope x max(0, t - knee),
counting the vehicle's waiting rate from time 0. Left out are ride limits, slow periods, the limits
on a whole route, and any lateness that could be avoided.
"""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.bits import WORD, clear_bits, copy_bits, lowest_bit
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Flags, Floats, Ints, Longs, LongTable, record
from vrplite_batch.model.problem import FASTEST, Problem
from vrplite_batch.model.stops import agent_of, is_first, second_stop
from vrplite_batch.solving.pricing.duals import cut_duals_of, cut_duals_within
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.pickup_delivery.terms import Terms, has_served, pick_up
from vrplite_batch.solving.pricing.subproblem import SLACK
from vrplite_batch.solving.route.travel import least_ticks, leg_distance
from vrplite_batch.solving.route.visits import (
    destination_of,
    origin_of,
    passenger_cost,
    service_start,
)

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


class Backward(NamedTuple):
    graph: StateGraph
    terms: Terms
    completions: Completions
    vehicles: Ints  # one of each type in the group
    end_charges: Floats  # added for ending at each one's destination
    seats: int
    distance_rate: float
    last_rest: int  # when the latest break ends: until then an empty vehicle may stay at any stop
    elementary: bool  # False lets a completion serve a passenger twice: weaker, but far fewer
    rough: bool  # ignore the bits in dominance: quick, and no longer a bound
    beam_width: int


@kernel
def find_completions(problem: Problem, dp: Backward, halt: Flags) -> tuple[int, bool]:
    """Their number, -1 if room or time ran out; and whether the beam dropped any."""
    graph, terms, completions = dp.graph, dp.terms, dp.completions
    labels, bits, states = completions.labels, completions.bits, graph.states
    end, begin = 0, states[0].earliest
    for stop in range(origin_of(problem, 0)):
        end, begin = max(end, problem.stops[stop].closes), min(begin, problem.stops[stop].opens)
    stage_ticks = (end - begin) // (TIME_STAGES - 1) + 1
    count, dropped, after = 1, False, labels[0]  # row 0 holds the one that is being extended
    # Stage -1 extends the destinations to the empty states.
    for stage in range(-1, TIME_STAGES):
        index = completions.stage_first[stage] if stage >= 0 else len(dp.vehicles)
        while index:
            if stage < 0:
                index -= 1
                stop, link, last_link = (
                    destination_of(problem, dp.vehicles[index]),
                    0,
                    len(graph.empty),
                )
                after.slope, after.knee, after.latest = (
                    problem.wait_rate,
                    0,
                    problem.stops[stop].closes,
                )
                flat = 0.0
                clear_bits(bits[0])
            elif labels[index].state < 0:
                index = labels[index].queued
                continue
            else:
                labels[0] = labels[index]
                stop, flat = states[after.state].stop, after.flat
                link, last_link = graph.first_in[after.state], graph.first_in[after.state + 1]
                copy_bits(bits[index], bits[0])
                if is_first(stop):
                    flat += pick_up(terms, bits[0], agent_of(stop))
            if halt[0]:
                return -1, dropped
            last_start = min(after.latest - problem.stops[stop].service, problem.stops[stop].closes)
            for position in range(link, last_link):
                if stage >= 0:
                    state, ticks = graph.into[position].state, graph.into[position].ticks
                else:
                    state = graph.empty[position]
                    ticks = least_ticks(problem, states[state].stop, stop)
                    flat = dp.end_charges[index] + terms.end_costs[agent_of(states[state].stop)]
                source, passenger = states[state], agent_of(states[state].stop)
                if terms.prices[passenger] == -np.inf or flat == np.inf:
                    continue
                if source.earliest + ticks > last_start or source.load > dp.seats:
                    continue
                if has_served(terms.repeats, bits[0], passenger):
                    continue
                if count == len(labels):
                    return -1, dropped
                new, here = labels[count], problem.stops[source.stop]
                last_leave = max(here.closes + here.service, 0 if source.aboard else dp.last_rest)
                new.state, new.latest = state, min(last_start - ticks, last_leave)
                new.flat = flat + dp.distance_rate * leg_distance(
                    problem, FASTEST, source.stop, stop
                )
                _step_back(problem, new, after, stop, source.earliest, ticks)
                kept, cut_short = _keep(problem, dp, count)
                dropped |= cut_short
                if kept:
                    _enqueue(completions, max((end - new.latest) // stage_ticks, stage, 0), count)
                    count += 1
            if stage >= 0:
                index = labels[index].queued
    return count, dropped


@inline
def _step_back(
    problem: Problem, new: Completion, after: Completion, stop: int, leave: int, ticks: int
) -> None:
    """Adds the drive to `stop`, from `leave` at the earliest, and the times of finishing there."""
    there = problem.stops[stop]
    start = service_start(there, leave + ticks)
    new.flat += (problem.travel_rate - problem.wait_rate) * ticks
    new.flat += passenger_cost(problem, stop, start)
    new.flat += after.slope * max(start + there.service - after.knee, 0)
    own_knee = max(start, there.ready) - ticks
    later_knee = max(start, after.knee - there.service) - ticks
    own = there.wait_rate if own_knee < new.latest else 0.0
    later = after.slope if later_knee < new.latest else 0.0
    new.slope, new.knee = own + later, later_knee if later else own_knee
    if own and later:
        # One knee at the weighted mean lies below the two, because both are convex.
        new.knee -= math.floor(own * (later_knee - own_knee) / (own + later))


@inline
def _keep(problem: Problem, dp: Backward, index: int) -> tuple[bool, bool]:
    """Files the new completion unless it is dominated. Also says whether the beam dropped one."""
    labels, bits, new = dp.completions.labels, dp.completions.bits, dp.completions.labels[index]
    summary, terms, stop = (
        dp.completions.summary[new.state],
        dp.terms,
        dp.graph.states[new.state].stop,
    )
    compared = 0 if dp.rough else bits.shape[1]
    previous, other, rank = 0, summary.first, 0
    while other and labels[other].flat <= new.flat + SLACK:
        if _dominates(problem, terms, stop, labels[other], new, bits[other][:compared], bits[0]):
            return False, False
        previous, other, rank = other, labels[other].next, rank + 1
    if rank >= dp.beam_width:
        return False, True
    copy_bits(bits[0], bits[index])
    for word in range(terms.repeats.words):
        served = bits[index, word] = bits[index, word] * dp.elementary
        while served:
            bit, served = lowest_bit(served), served & served - 1
            if not _can_precede(problem, terms, stop, new.latest, word * WORD + bit):
                bits[index, word] ^= 1 << bit
    if previous:
        labels[previous].next = index
    else:
        summary.first, summary.flat = index, new.flat
    summary.latest = max(summary.latest, new.latest)
    previous, rank, dropped = index, rank + 1, False
    while other:
        old = labels[other]
        if _dominates(problem, terms, stop, new, old, bits[index][:compared], bits[other]):
            old.state = -1
        elif rank >= dp.beam_width:
            old.state, dropped = -1, True
        else:
            labels[previous].next = other
            previous, rank = other, rank + 1
        other = old.next
    labels[previous].next = 0
    return True, dropped


@inline
def _dominates(
    problem: Problem,
    terms: Terms,
    stop: int,
    one: Completion,
    other: Completion,
    bits: Longs,
    theirs: Longs,
) -> bool:
    """At every time that the other allows. With no `bits`, by time and cost alone."""
    if one.latest < other.latest:
        return False
    margin, words = other.flat - one.flat, terms.repeats.words
    if one.slope:
        margin = min(margin, _cost_at(other, other.latest) - _cost_at(one, other.latest))
        margin = min(margin, other.flat - _cost_at(one, min(other.knee, other.latest)))
    if margin + SLACK < 0 or not len(bits):
        return margin + SLACK >= 0
    for word in range(words):
        extra = bits[word] & ~theirs[word]
        while extra:
            if _can_precede(problem, terms, stop, other.latest, word * WORD + lowest_bit(extra)):
                return False
            extra &= extra - 1
    return cut_duals_within(terms.cut_duals, bits[words:], theirs[words:], margin + SLACK)


@inline
def _cost_at(completion: Completion, time: int) -> float:
    return completion.flat + completion.slope * max(time - completion.knee, 0)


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
