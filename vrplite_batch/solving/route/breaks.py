"""Where a vehicle's breaks go: in their order, each at its origin or after a stop.

Methods hand over routes without them, and the evaluator puts them where they cost least. A branch
and bound finds those places. Time-window segments (Vidal and others 2013) bound each choice in
constant time, and exactly unless a passenger's time has a price or a limit, or speeds change.
"""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.decorators import helper, inline, view
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import Agent, Problem
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.alighting import sets_down_first
from vrplite_batch.solving.route.departures import (
    EQUAL_COST,
    cheapest_departure,
    first_departure,
    least_duration,
)
from vrplite_batch.solving.route.scratch import NOT_TAKEN, NOTED, START, VISIT, Scratch
from vrplite_batch.solving.route.timing import time_visits
from vrplite_batch.solving.route.travel import fixed_ticks
from vrplite_batch.solving.route.underway import is_on_the_road
from vrplite_batch.solving.route.visits import break_of, duration_cost, service_at, shift_on

MOST_CHOICES = 100_000  # for one route, after which the best so far must do
GUESS, CHEAPER, TIDIER = range(3)


class Placing(NamedTuple):
    cost: float
    leave: int
    early: int  # see LEVEL


class Timed(NamedTuple):
    """The route without its breaks."""

    floor: float  # what it costs at least, but for its duration
    skips: bool  # whether a break can always move on to a later place that is reached in time


@inline
def last_end_with(problem: Problem, shift: Agent, taken: int) -> int:
    """For a route that takes only the first so many breaks."""
    last_end = NO_LIMIT
    for number in range(taken, shift.breaks):
        last_end = min(last_end, problem.stops[break_of(problem, shift, number)].closes)
    return last_end


@inline
def ticks_of_breaks_due(problem: Problem, shift: Agent, end: int) -> int:
    """Of those that a route must take if it ends no earlier than this."""
    ticks = due = 0
    for number in range(shift.breaks):
        rest = problem.stops[break_of(problem, shift, number)]
        ticks += rest.service
        due = ticks if end > rest.closes else due
    return due


@view
def with_breaks(problem: Problem, route: Ints, scratch: Scratch) -> Ints:
    """The route as it was last evaluated. Its row NOTED is brought into line."""
    taken = 0
    while scratch.levels[taken].chosen != NOT_TAKEN:
        scratch.levels[taken].position, taken = scratch.levels[taken].chosen, taken + 1
    _write_visits(problem, route, scratch, taken)
    return scratch.times[VISIT][: len(route) + taken]


@inline
def _write_visits(problem: Problem, route: Ints, scratch: Scratch, taken: int) -> None:
    times, number = scratch.times, 0
    for position in range(len(route)):
        times[VISIT, position + number] = route[position]
        if shift_on(problem, route).breaks and len(route) > 2:
            times[NOTED, position + number] = scratch.steps[position].noted
            times[START, position + number] = scratch.steps[position].earliest
        while number < taken and scratch.levels[number].position == position:
            rest = break_of(problem, shift_on(problem, route), number)
            number += 1
            times[VISIT, position + number], times[START, position + number] = rest, 0


@inline
def place_breaks(problem: Problem, route: Ints, scratch: Scratch, tidy: bool) -> tuple[float, int]:
    """The least cost of the route's times, and if it is to be `tidy` its departure."""
    floor, best = _note_steps(problem, route, scratch), Placing(np.inf, 0, 0)
    if floor == np.inf:
        return np.inf, int(problem.stops[route[0]].opens)
    may_hold = problem.loaded_breaks and problem.has_ride_limits
    timed = Timed(floor, not (problem.sample_step or may_hold) and sets_down_first(problem, route))
    in_doubt = problem.has_priced_stops or problem.has_ride_limits or not timed.skips
    if in_doubt and not tidy and shift_on(problem, route).breaks == 1:  # few places, and no guess
        scratch.levels[0].guessed = len(route)
        return _branch(problem, route, scratch, timed, best, CHEAPER).cost, 0
    guess = _branch(problem, route, scratch, timed, best, GUESS)
    if not (in_doubt or tidy):
        return guess.cost, 0
    if guess.cost < np.inf:
        taken = 0
        for level in scratch.levels:
            level.position = level.guessed = level.chosen
        while scratch.levels[taken].chosen != NOT_TAKEN:
            taken += 1
        best = Placing(*_time_choice(problem, route, scratch, taken), guess.early)
        if best.cost > guess.cost + EQUAL_COST:
            best = _branch(problem, route, scratch, timed, best, CHEAPER)
        if tidy and best.cost < np.inf:
            best = _branch(problem, route, scratch, timed, best, TIDIER)
    return best.cost, best.leave if best.cost < np.inf else int(problem.stops[route[0]].opens)


@inline
def _note_steps(problem: Problem, route: Ints, scratch: Scratch) -> float:
    """Returns the floor of `Timed`; infinite if the route is too late even without breaks."""
    times, steps, profile = scratch.times, scratch.steps, shift_on(problem, route).profile
    leave = times[START, 0] = first_departure(problem, route, times)
    last, aboard, busy, latest = len(route) - 1, 0, 0, NO_LIMIT
    for position in range(len(route)):
        steps[position].noted = times[NOTED, position]
    cost, driven = time_visits(problem, profile, route, leave, times, 0)
    if cost == np.inf or leave > problem.stops[route[0]].closes:
        return np.inf
    for position in range(last, -1, -1):
        step, stop = steps[position], problem.stops[route[position]]
        step.leg = fixed_ticks(problem, profile, route[max(position - 1, 0)], route[position])
        step.earliest, step.closes = times[START, position], stop.closes
        step.service, step.aboard = service_at(problem, route, position, times), aboard
        step.busy_ahead, step.last_leave = busy, latest
        if position:
            busy += step.leg + step.service
            aboard -= stop.boarding
            driven -= step.leg
            latest = min(latest - step.service, stop.closes) - step.leg
    cost -= (problem.travel_rate - problem.wait_rate) * driven  # what slow periods add
    return cost - problem.wait_rate * (steps[last].earliest - leave)


@helper
def _branch(
    problem: Problem, route: Ints, scratch: Scratch, timed: Timed, best: Placing, aim: int
) -> Placing:
    """Depth first. To GUESS is to go by the bounds alone; the other aims time what may beat `best`.
    A route is TIDIER if it does not begin with a break, and would wait less for them if it left at
    once."""
    shift, levels, steps = shift_on(problem, route), scratch.levels, scratch.steps
    margin = EQUAL_COST if aim == TIDIER else -EQUAL_COST
    root, taken, is_new = levels[0], 0, True
    root.position, root.busy, root.time, root.early = 0, 0, steps[0].earliest, 0
    root.departure = min(steps[0].closes, steps[0].last_leave)
    for _ in range(MOST_CHOICES):
        level = levels[taken]
        if is_new:
            cost = _least_cost(
                problem, route, scratch, taken, last_end_with(problem, shift, taken), 0
            )
            cost, leave = cost + timed.floor, 0
            if cost < best.cost + margin and (aim != TIDIER or level.early < best.early):
                if aim != GUESS:
                    known = aim == CHEAPER and _was_guessed(scratch, taken)
                    cost, leave = (
                        (np.inf, 0) if known else _time_choice(problem, route, scratch, taken)
                    )
                if cost < best.cost + margin:
                    best = Placing(min(cost, best.cost), leave, level.early)
                    for number in range(len(levels)):
                        levels[number].chosen = (
                            levels[number].position if number < taken else NOT_TAKEN
                        )
            level.least = np.inf
            if taken < shift.breaks:
                rest = problem.stops[break_of(problem, shift, taken)]
                level.least = _least_cost(problem, route, scratch, taken, NO_LIMIT, rest.service)
                _skip_ahead(route, scratch, taken, rest.opens if timed.skips else -1)
        is_new = level.least + timed.floor < best.cost + margin and _next_place(
            problem, route, scratch, taken, is_new
        )
        taken += 1 if is_new else -1
        if taken < 0:
            break
    return best


@inline
def _least_cost(
    problem: Problem, route: Ints, scratch: Scratch, taken: int, last_end: int, resting: int
) -> float:
    """Of the duration, for a route that goes on from a level and rests so many ticks more."""
    level, shift = scratch.levels[taken], shift_on(problem, route)
    step = scratch.steps[level.position]
    busy = level.busy + step.busy_ahead + resting
    end = max(level.time + step.busy_ahead, scratch.steps[len(route) - 1].earliest)
    departure = min(level.departure, step.last_leave - level.busy, last_end - busy)
    duration = least_duration(problem, route[0], busy, departure, end)
    if end > last_end or departure < scratch.steps[0].earliest or duration > shift.max_duration:
        return np.inf
    return problem.wait_rate * duration + duration_cost(shift, duration, True)


@inline
def _advance(scratch: Scratch, taken: int) -> None:
    level = scratch.levels[taken]
    level.position += 1
    step = scratch.steps[level.position]
    level.departure = min(level.departure, step.closes - level.busy - step.leg)
    level.busy += step.leg + step.service
    level.time = max(level.time + step.leg, step.earliest) + step.service


@inline
def _skip_ahead(route: Ints, scratch: Scratch, taken: int, opens: int) -> None:
    """There is no gain in waiting for a break where the next place is reached in time."""
    level = scratch.levels[taken]
    time, last = max(level.time, level.departure + level.busy), level.position
    for position in range(level.position + 1, len(route) - 1):
        step = scratch.steps[position]
        time = max(time + step.leg, step.earliest) + step.service
        if time > opens:
            break
        last = last if step.aboard else position
    while level.position < last:
        _advance(scratch, taken)


@inline
def _next_place(problem: Problem, route: Ints, scratch: Scratch, taken: int, here: bool) -> bool:
    """Moves a level on to where its break fits, which may be `here`, and fills the next level."""
    level, rested = scratch.levels[taken], scratch.levels[taken + 1]
    rest = problem.stops[break_of(problem, shift_on(problem, route), taken)]
    while here or level.position < len(route) - 2:
        if not here:
            _advance(scratch, taken)
        step, here = scratch.steps[level.position], False
        if level.time > rest.closes:
            break
        rested.time = max(level.time, rest.opens) + rest.service
        may_rest = (problem.loaded_breaks or not step.aboard) and not is_on_the_road(
            problem, route, level.position
        )
        if rested.time <= step.last_leave and may_rest:
            rested.position, rested.busy = level.position, level.busy + rest.service
            rested.departure = min(level.departure, rest.closes - level.busy)
            rested.early = level.early + (
                max(rest.opens - level.time, 0) if level.position else NO_LIMIT
            )
            return True
    return False


@inline
def _was_guessed(scratch: Scratch, taken: int) -> bool:
    for number in range(taken):
        if scratch.levels[number].guessed != scratch.levels[number].position:
            return False
    return scratch.levels[taken].guessed == NOT_TAKEN


@inline
def _time_choice(problem: Problem, route: Ints, scratch: Scratch, taken: int) -> tuple[float, int]:
    """With so many breaks, each after the position of its level. No stop is earlier for them, so
    the holds that are known need not be found again."""
    _write_visits(problem, route, scratch, taken)
    visits = scratch.times[VISIT][: len(route) + taken]
    if not sets_down_first(problem, visits):
        return np.inf, 0
    last_end = last_end_with(problem, shift_on(problem, route), taken)
    return cheapest_departure(problem, visits, last_end, scratch.times, len(visits))
