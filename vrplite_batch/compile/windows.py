"""What follows from the windows alone: narrower windows, and who can be served at all."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags, FlagTable, Ints, ints
from vrplite_batch.model.network import Periods
from vrplite_batch.model.problem import Problem, Stops, one_at_each_place
from vrplite_batch.model.stops import RELOAD, is_haul
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.skills import eligible

PAIRS_AT_ONCE = 20_000  # of a vehicle and a passenger


def narrow_windows(problem: Problem, periods: Periods | None) -> None:
    """In place: those of the passengers and of the vehicles."""
    tighten_windows(problem)
    limit_departures(problem, periods)
    limit_shifts(problem)


def close_the_unreachable(problem: Problem) -> None:
    """In place. A time beyond all others would only stretch the slices of rush hours."""
    problem.stops[["opens", "closes"]][problem.stops["opens"] >= NO_LIMIT] = 0, -1


def tighten_windows(problem: Problem) -> None:
    """In place. No feasible route is lost, and none is timed or costed differently."""
    first, second = problem.first_stops, problem.second_stops
    horizon, hauls = problem.destinations["closes"].max(initial=0), is_haul(first["kind"])
    latest = np.minimum(first["closes"], horizon - first["service"])
    first["closes"][hauls] = second["closes"][hauls] = latest[hauls]
    pickup, delivery = first[~hauls], second[~hauls]
    _tighten_pairs(problem, pickup, delivery, horizon)
    first[~hauls], second[~hauls] = pickup, delivery
    if problem.vehicles:
        _wait_for_releases(problem)
        reloads = problem.errands["kind"] == RELOAD
        problem.errands["closes"][reloads] = horizon


def _wait_for_releases(problem: Problem) -> None:
    releases = problem.agents["release"][: problem.passengers].astype(np.int64)
    if len(late := np.flatnonzero(releases)):
        reloads = problem.errands[problem.errands["kind"] == RELOAD]
        depots = one_at_each_place(np.append(problem.origins, reloads))
        hauls = problem.first_stops[late]
        soonest = releases[late] + problem.tick_table(depots, hauls).min(axis=0)
        opens = np.clip(soonest, hauls["opens"], NO_LIMIT + 1)
        problem.first_stops["opens"][late] = problem.second_stops["opens"][late] = opens


def _tighten_pairs(problem: Problem, pickup: Stops, delivery: Stops, horizon: int) -> None:
    service = pickup["service"].astype(np.int64)
    direct = problem.ticks(pickup, delivery) + service
    longest = pickup["max_ride"] + service
    pickup["opens"] = np.maximum(pickup["opens"], delivery["opens"] - longest)
    delivery["opens"] = np.clip(pickup["opens"] + direct, delivery["opens"], NO_LIMIT + 1)
    latest = np.minimum(pickup["closes"] + longest, horizon - delivery["service"])
    delivery["closes"] = np.minimum(delivery["closes"], latest)
    pickup["closes"] = np.clip(delivery["closes"] - direct, -1, pickup["closes"])
    pickup["closes"][direct > longest] = -1
    never_binds = delivery["closes"].astype(np.int64) - pickup["opens"] <= longest
    pickup["max_ride"][never_binds] = delivery["max_ride"][never_binds] = NO_LIMIT


def limit_departures(problem: Problem, periods: Periods | None) -> None:
    """In place. Once all windows are open and speeds have settled, leaving later gains nothing."""
    last_change = max(problem.stops["opens"].max(initial=0), periods.end.max() if periods else 0)
    latest = np.minimum(
        problem.destinations["closes"], min(int(last_change) + problem.departure_step, NO_LIMIT)
    )
    problem.origins["closes"] = np.minimum(problem.origins["closes"], latest)


def limit_shifts(problem: Problem) -> None:
    """In place. A max_duration closes the destination, and may then be no rule of its own."""
    starts, ends, longest = problem.origins, problem.destinations, problem.shifts["max_duration"]
    ends["closes"] = np.minimum(ends["closes"], starts["closes"].astype(np.int64) + longest)
    longest[ends["closes"] - starts["opens"] <= longest] = NO_LIMIT


def can_be_served(problem: Problem) -> Flags:
    """Whether some vehicle could serve each passenger alone. Others only ever get in the way,
    except as to breaks and distance, which are left out."""
    servable, done = np.zeros(problem.passengers, dtype=np.bool_), 0
    while done < problem.vehicles and len(left := np.flatnonzero(~servable)):
        # The first vehicles leave few passengers, so later ones are taken many at a time.
        vehicles = ints(range(done, min(done + PAIRS_AT_ONCE // len(left) + 1, problem.vehicles)))
        servable[left] = _can_serve(problem, vehicles, left).any(axis=0)
        done += len(vehicles)
    return servable


def _can_serve(problem: Problem, vehicles: Ints, passengers: NDArray[np.intp]) -> FlagTable:
    there, then = problem.first_stops[passengers], problem.second_stops[passengers]
    origin, destination = problem.origins[vehicles, None], problem.destinations[vehicles, None]
    # Where the way through other stops may be quicker, only the bounds' layer is never too long.
    ticks = partial(problem.own_ticks, vehicles[:, None]) if problem.triangular else problem.ticks
    direct = ticks(there, then).astype(np.int64)
    onward = np.where(is_haul(there["kind"]), 0, there["service"] + direct)
    fits = eligible(problem, vehicles, passengers) & (np.abs(there["seats"]) <= origin["seats"])
    released = problem.agents["release"][passengers] <= origin["closes"]
    fits &= released | (problem.shifts["reloads"][vehicles, None] > 0)
    approach = ticks(origin, there).astype(np.int64)
    start = np.maximum(origin["opens"] + approach, there["opens"])
    end = np.maximum(start + onward, then["opens"])
    back = then["service"].astype(np.int64) + ticks(then, destination)
    on_time = (start <= there["closes"]) & (end <= then["closes"])
    last_leave = np.minimum(there["closes"] - approach, origin["closes"])
    out = np.maximum(approach + onward + back, end + back - last_leave)
    brief = out <= problem.shifts["max_duration"][vehicles, None]
    return fits & on_time & brief & (end + back <= destination["closes"])


def opens_after_hours(problem: Problem) -> Flags:
    """The passengers who cannot be done before the last shift has ended. It needs no legs."""
    done = np.maximum(problem.first_stops["opens"], problem.second_stops["opens"])
    return done > problem.destinations["closes"].max(initial=0)
