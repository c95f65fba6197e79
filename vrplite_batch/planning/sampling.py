"""Time-dependent legs: a fastest-path tree from each stop at sample times through its window.

Leaving later never arrives earlier, so between two samples the earlier one is never too late and
the later one never too early. Bounds use the first, plans the second. On a small network every
tick is a sample, and both are exact.
"""

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Ints, Longs, ints
from vrplite_batch.model.problem import NO_BREAK, Problem, shifts
from vrplite_batch.model.stops import ABSENT, DESTINATION, PICKUP
from vrplite_batch.model.ticks import LAST_TICK, NO_LIMIT
from vrplite_batch.network.joints import Joints
from vrplite_batch.network.roads import Roads, at_extreme_speed
from vrplite_batch.network.travel_table import Departures, travel_tables

ROADS_PER_SECOND = 12e6  # that one thread's Dijkstra scans, on the low side
TIME_SHARE = 0.15  # of the time limit
EXACT_SHARE = 0.4  # with ride limits, whose bound is weak unless every tick is a sample
MOST_ENTRIES = 150_000_000
MOST_SAMPLES = 2_000_000
DAY_SECONDS = 86_400


def sample_legs(
    problem: Problem, roads: Roads, nodes: Ints, joints: Joints, seconds: float, budget: Budget
) -> tuple[Problem, Problem] | None:
    """The problem for plans and the one for bounds; None if time runs out first.

    `nodes` has the node of each place. `seconds` is the whole run's time limit.
    """
    stops = problem.stops.copy()
    used, stops["column"] = np.unique(stops["place"], return_inverse=True)
    first = stops["opens"].astype(np.int64) + stops["service"]
    last = np.minimum(_last_leaves(problem), _horizon(problem, roads))
    never_left = np.isin(stops["kind"], (DESTINATION, ABSENT))
    spans = np.where(never_left, 0, np.maximum(last - first, 0))
    per_share = seconds * budget.threads * ROADS_PER_SECOND / (len(roads.roads) + len(used) + 20)
    room = min(MOST_ENTRIES / len(used), MOST_SAMPLES)
    step = _step(spans, min(TIME_SHARE * per_share, room), problem.departure_step)
    if problem.has_ride_limits and (spans + 1).sum() <= min(EXACT_SHARE * per_share, room):
        step = 1
    counts = -(-spans // step) + 1
    stops["sample_count"], stops["first_sample"] = counts, np.cumsum(counts) - counts
    owner = np.repeat(np.arange(len(stops)), counts)
    times = np.minimum(
        first[owner] + step * (np.arange(len(owner)) - stops["first_sample"][owner]), 2 * NO_LIMIT
    )
    reach = np.where(never_left[owner], 0, int(stops["closes"].max()) - times)
    departures = Departures(nodes[stops["place"][owner]], ints(times), ints(reach))
    table, _, filled = travel_tables(roads, departures, nodes[used], joints, budget)
    if not filled.all():
        return None
    hopeful = problem._replace(stops=stops, timed_travel=table, sample_step=step, plain=False)
    cautious = hopeful._replace(cautious=True)
    if step > 1 and problem.has_ride_limits:
        # A hold can make a route cheaper, so arriving early proves nothing; the best speeds do.
        return cautious, problem
    return cautious, hopeful


def _last_leaves(problem: Problem) -> Longs:
    """When each stop is left at the latest, after any break that may follow it."""
    stops, rests = problem.stops, shifts(problem)[shifts(problem)["break_ticks"] != NO_BREAK]
    last = stops["closes"].astype(np.int64) + stops["service"]
    if not len(rests):
        return last
    rested = (
        np.clip(last, rests["break_opens"].max(), rests["break_closes"].max())
        + rests["break_ticks"].max()
    )
    may_rest = (stops["kind"] != PICKUP) & (stops["opens"] <= rests["break_closes"].max())
    return np.where(may_rest, np.maximum(last, rested), last)


def _horizon(problem: Problem, roads: Roads) -> int:
    """Where windows never close, samples end when any route must have, or after a day."""
    stops, day = problem.stops, DAY_SECONDS // 60 * problem.departure_step
    closes = stops["closes"][stops["closes"] < LAST_TICK]
    rested = (shifts(problem)["break_opens"] + shifts(problem)["break_ticks"]).max()
    last_stated = int(max(stops["opens"].max(), closes.max(initial=0), rested))
    slowest = at_extreme_speed(roads, fastest=False).roads["ticks"]
    fastest = np.maximum(at_extreme_speed(roads, fastest=True).roads["ticks"], 0.5)
    longest = problem.travel[np.ix_(*[np.unique(stops["place"])] * 2)]
    leg = (
        float((slowest / fastest).max(initial=1)) * longest[longest <= NO_LIMIT].max(initial=0) + 1
    )
    route = (2 * problem.passengers + 1) * (leg + int(stops["service"].max()))
    return last_stated + int(min(route, max(day, 3 * leg)))


def _step(spans: Longs, most_samples: float, minute: int) -> int:
    """The least that the samples allow. Below a minute it divides one, so departures are exact."""
    least = int(np.ceil(spans.sum() / max(most_samples - len(spans), len(spans) / 2)))
    return next(
        (step for step in range(max(least, 1), minute + 1) if minute % step == 0), max(least, 1)
    )
