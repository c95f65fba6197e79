"""Every stop by itself: a pickup and its delivery have a price each, and need not share a vehicle.

This is the paper's splitting of variables. The pairs still rule out links, and loads are left out.
"""

import itertools
from functools import partial
from typing import NamedTuple

import numpy as np

from vrplite_batch.model.arrays import FlagTable, Floats, Ints, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import ABSENT, BACK_HAUL, DELIVERY, PICKUP, agent_of, partner_of
from vrplite_batch.solving.bounds.flow.network import Visits, links_where, network_of
from vrplite_batch.solving.bounds.relaxations.relaxation import (
    FlowRelaxation,
    most_visits,
    out_of_order,
    spaced_out,
    stop_penalties,
    usual_leg,
    visiting,
    visiting_costs,
)
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.route.plan import Plan

MOST_STOPS = 3000  # the tables grow with the square


class Visited(NamedTuple):
    """The stops that are not skipped."""

    stops: Ints
    kinds: Ints  # of all stops; one whose partner is skipped is like a haul
    grid: int
    follows: FlagTable
    beyond: Floats  # what each passenger's skipped stops cost at least
    price: float  # a first guess for each stop


def visited_stops(problem: Problem, plan: Plan) -> Visited:
    every = np.flatnonzero(problem.passenger_stops["kind"] != ABSENT)
    some = np.sort(np.random.default_rng(0).permutation(every)[: most_visits(problem, MOST_STOPS)])
    own = problem.stops[some]
    ticks = problem.tick_table(own, own) + own["service"][:, None]
    wanted = usual_leg(problem, plan) / RELAX.steps_per_leg
    grid, kept = spaced_out(own["opens"], own["closes"], ticks, wanted)
    stops, kinds = ints(some[kept]), problem.stops["kind"].copy()
    kinds[stops[~np.isin(partner_of(stops), stops)]] = BACK_HAUL
    skipped = np.setdiff1d(every, stops)
    saved = np.minimum(visiting_costs(problem), stop_penalties(problem))[skipped]
    beyond = np.bincount(agent_of(skipped), saved, problem.passengers).astype(np.float64)
    price = RELAX.unpaired_share * plan.routing_cost / len(every)
    return Visited(stops, kinds, grid, _may_follow(problem, stops, kinds), beyond, price)


def unpaired(problem: Problem, plan: Plan) -> FlowRelaxation:
    stops, kinds, grid, follows, beyond, price = visited_stops(problem, plan)
    rows, own = ints(np.arange(len(stops))), problem.stops[stops]
    own["kind"] = kinds[stops]
    swaps, row_of = out_of_order(own), {stop: row for row, stop in enumerate(stops.tolist())}
    legs = links_where(follows & ~swaps, problem.tick_table(own, own), rows, rows, len(rows))
    ends = kinds[stops] != DELIVERY, kinds[stops] != PICKUP
    visits = Visits(stops, stops, ints(own["opens"]), rows, *ends, legs)
    network = network_of(problem, visits, stop_penalties(problem)[stops])
    paths_of = partial(map, partial(visiting, stops, row_of, swaps))
    prices = np.full(len(stops), price)
    return FlowRelaxation(
        Bound.UNPAIRED,
        network,
        grid,
        agent_of(stops),
        prices,
        beyond,
        paths_of,
        counts_vehicles=True,
        stops=stops,
    )


def _may_follow(problem: Problem, stops: Ints, kinds: Ints) -> FlagTable:
    """Whether some order of the two stops' partners around them keeps the windows and the seats."""
    tails, heads = stops[:, None], stops[None, :]

    def in_time(*order: np.ndarray) -> FlagTable:
        fitting = np.ones((1, 1), dtype=np.bool_)
        time = problem.stops["opens"][order[0]].astype(np.int64)
        for here, there in itertools.pairwise(order):
            legs = problem.place_ticks(problem.stops["place"][here], problem.stops["place"][there])
            time = time + (problem.stops["service"][here] + legs) * (here != there)
            time = np.maximum(time, problem.stops["opens"][there])
            fitting = fitting & (time <= problem.stops["closes"][there])
        return fitting

    def partner_if(stop: np.ndarray, kind: int, otherwise: np.ndarray) -> np.ndarray:
        return np.where(kinds[stop] == kind, partner_of(stop), otherwise)

    # A partner that need not come before, or after, stands in as the stop next to it.
    follows = np.zeros((len(stops),) * 2, dtype=np.bool_)
    for one, other in ((tails, heads), (heads, tails)):
        second = partner_if(one, DELIVERY, tails)
        for early, late in ((tails, heads), (heads, tails)):
            third = partner_if(early, PICKUP, heads)
            first, last = partner_if(other, DELIVERY, second), partner_if(late, PICKUP, third)
            follows |= in_time(first, second, tails, heads, third, last)
    seats = np.abs(problem.stops["seats"].astype(np.int64))
    together = (kinds[tails] == PICKUP) | (kinds[heads] == DELIVERY)
    follows &= ~together | (seats[tails] + seats[heads] <= problem.most_seats)
    own = agent_of(tails) == agent_of(heads)
    return np.where(own, (kinds[tails] == PICKUP) & (kinds[heads] == DELIVERY), follows)
