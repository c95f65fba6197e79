"""Why a line haul's release_time leaves no vehicle a way to deliver it, even alone."""

from collections.abc import Iterator

import numpy as np

from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.explain.takers import takers
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import Problem


def why_released_late(case: Case, prepared: Prepared, number: int) -> str:
    passenger, whole, time = case.passengers[number], prepared.whole, case.time_text
    vehicles = takers(case, prepared, number)
    released = f"its release_time is {time(passenger.release)}"
    arrivals = [arrival for own in vehicles for arrival in _arrivals(case, whole, own, number)]
    if not arrivals:
        return (
            f"{released}, after the last departure at "
            f"{time(whole.origins['closes'][vehicles].max())}, and no vehicle that could take it "
            "may reload. Give one reload_minutes, or a later departure"
        )
    if min(arrivals) > (latest := passenger.delivery.closes + passenger.max_late):
        return (
            f"{released}, too late for its window: it could arrive at {time(min(arrivals))} and "
            f"the delivery must start by {time(latest)}"
        )
    return (
        f"{released}, too late for any shift: it could arrive at {time(min(arrivals))} at best, "
        "and no vehicle can then reach its destination within its limits"
    )


def _arrivals(case: Case, whole: Problem, vehicle: int, number: int) -> Iterator[int]:
    """At the earliest, if it goes on at the origin or at each place to reload."""
    origin, haul = whole.origins[vehicle], whole.first_stops[number]
    release, leave = case.passengers[number].release, int(origin["opens"])

    def ticks(tail: np.ndarray, head: np.ndarray) -> int:
        return int(whole.own_ticks(np.array(vehicle), tail, head))

    if release <= origin["closes"]:
        yield max(release, leave) + ticks(origin, haul)
    for reload in whole.errands[list(case.errands.reloads[vehicle])]:
        loaded = max(release, leave + ticks(origin, reload)) + int(reload["service"])
        yield loaded + ticks(reload, haul)
