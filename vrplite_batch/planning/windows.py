"""What follows from the windows alone: narrower windows, and who can be served at all."""

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags, ints
from vrplite_batch.model.network import Periods
from vrplite_batch.model.problem import (
    Problem,
    Stops,
    destinations,
    first_stops,
    origins,
    second_stops,
    shifts,
)
from vrplite_batch.model.stops import is_haul
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.rules.skills import eligible


def tighten_windows(problem: Problem) -> None:
    """In place. No feasible route is lost, and none is timed or costed differently."""
    first, second = first_stops(problem), second_stops(problem)
    horizon, hauls = destinations(problem)["closes"].max(initial=0), is_haul(first["kind"])
    latest = np.minimum(first["closes"], horizon - first["service"])
    first["closes"][hauls] = second["closes"][hauls] = latest[hauls]
    pickup, delivery = first[~hauls], second[~hauls]
    _tighten_pairs(problem, pickup, delivery, horizon)
    first[~hauls], second[~hauls] = pickup, delivery


def _tighten_pairs(problem: Problem, pickup: Stops, delivery: Stops, horizon: int) -> None:
    service = pickup["service"].astype(np.int64)
    direct = problem.travel[pickup["place"], delivery["place"]] + service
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
    last_opens = max(
        problem.stops["opens"].max(initial=0), shifts(problem)["break_opens"].max(initial=0)
    )
    last_change = max(last_opens, periods.end.max() if periods else 0)
    latest = np.minimum(
        destinations(problem)["closes"], min(int(last_change) + problem.departure_step, NO_LIMIT)
    )
    origins(problem)["closes"] = np.minimum(origins(problem)["closes"], latest)


def limit_shifts(problem: Problem) -> None:
    """In place. A max_duration closes the destination, and may then be no rule of its own."""
    starts, ends, longest = origins(problem), destinations(problem), shifts(problem)["max_duration"]
    ends["closes"] = np.minimum(ends["closes"], starts["closes"].astype(np.int64) + longest)
    longest[ends["closes"] - starts["opens"] <= longest] = NO_LIMIT


def can_be_served(problem: Problem) -> Flags:
    """Whether some vehicle could serve each passenger alone. Others only ever get in the way,
    except as to breaks and distance, which are left out."""
    pickup, delivery = first_stops(problem), second_stops(problem)
    servable = np.zeros(problem.passengers, dtype=np.bool_)
    direct = problem.travel[pickup["place"], delivery["place"]].astype(np.int64)
    onward = np.where(is_haul(pickup["kind"]), 0, pickup["service"] + direct)
    seats = np.abs(pickup["seats"])
    for vehicle, (origin, destination) in enumerate(
        zip(origins(problem), destinations(problem), strict=True)
    ):
        fitting = eligible(problem, ints([vehicle]))[0] & (seats <= origin["seats"])
        left: NDArray[np.intp] = np.flatnonzero(~servable & fitting)
        there, then = pickup[left], delivery[left]
        approach = problem.travel[origin["place"], there["place"]].astype(np.int64)
        start = np.maximum(origin["opens"] + approach, there["opens"])
        end = np.maximum(start + onward[left], then["opens"])
        back = (
            then["service"].astype(np.int64) + problem.travel[then["place"], destination["place"]]
        )
        on_time = (start <= there["closes"]) & (end <= then["closes"])
        last_leave = np.minimum(there["closes"] - approach, origin["closes"])
        out = np.maximum(approach + onward[left] + back, end + back - last_leave)
        brief = out <= shifts(problem)["max_duration"][vehicle]
        servable[left] = on_time & brief & (end + back <= destination["closes"])
        if servable.all():
            break
    return servable
