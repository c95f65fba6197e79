"""The Solution of a day whose journeys are complete."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vrplite_batch.compile.detours import apply_direct_legs
from vrplite_batch.compile.records import whole_problem
from vrplite_batch.dispatch.day import Day
from vrplite_batch.dispatch.journey import Journey
from vrplite_batch.explain.advice import stranded_vehicles, with_advice
from vrplite_batch.explain.outcomes import outcomes_of
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.solution import (
    BoundRecord,
    PassengerOutcome,
    Solution,
    StoppedBy,
    Trip,
    Visit,
    relative_gap,
)
from vrplite_batch.model.stops import agent_of, first_stop
from vrplite_batch.schedule.cargo import Charging, charges_along, loads_on_leaving
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.driving import costed_trip


class Ledger(NamedTuple):
    """For each passenger of the case that is written."""

    entries: Sequence[int | None]  # its number in the Book
    reasons: Sequence[str]  # should it be unserved


class Recorder:
    """Turns journeys into the trips of a case."""

    def __init__(self, case: Case, day: Day, entries: Sequence[int | None]) -> None:
        self._case, whole = case, whole_problem(case)
        self.direct = [UNREACHABLE if n is None else day.book.direct[n] for n in entries]
        apply_direct_legs(case, whole, np.array(self.direct, np.int64))
        self.tariff = Tariff(case, whole)
        self._numbers = {entry: number for number, entry in enumerate(entries)}

    def has_trip(self, journey: Journey) -> bool:
        return journey.is_sent_out or self._case.settings.unused_vehicles == "drive"

    def cost(self, journey: Journey) -> float:
        return self.trip(journey).cost if self.has_trip(journey) else 0.0

    def trip(self, journey: Journey) -> Trip:
        """Of one that has ended."""
        case, count = self._case, len(self.tariff.stops)
        stops = [
            stop + count if stop < 0 else first_stop(self._numbers[agent_of(stop)]) + (stop & 1)
            for stop, *_ in journey.calls
        ]
        charges = [Charging()] * len(stops)
        if battery := journey.vehicle.battery:
            lengths = [case.network.length_of(leg.arcs) for leg in journey.legs]
            charges = charges_along(case, battery, stops[1:], lengths, journey.on_idle is not None)
        rows = zip(stops, journey.calls, loads_on_leaving(case, stops[1:-1]), charges, strict=True)
        visits = [
            Visit(stop, *call[1:], *loads, charge.kwh, charge.added)
            for stop, call, loads, charge in rows
        ]
        return costed_trip(case, self.tariff, journey.number, visits, journey.legs, journey.breaks)


def solution_of(case: Case, day: Day, journeys: Iterable[Journey], ledger: Ledger) -> Solution:
    """Its bound is zero."""
    recorder = Recorder(case, day, ledger.entries)
    trips = tuple(map(recorder.trip, filter(recorder.has_trip, journeys)))
    outcomes = outcomes_of(case, recorder.tariff, trips, recorder.direct, ledger.reasons)
    routing_cost = sum(trip.cost for trip in trips)
    upper = routing_cost + sum(case.penalties_beside(served_in(outcomes)))
    warnings = *day.warnings, *stranded_vehicles(case, day.could_run, day.atlas.roads)
    stayed = tuple(sorted(day.could_run - {trip.vehicle for trip in trips}))
    solution = Solution(trips, outcomes, 0.0, upper, routing_cost, "converged", 0.0)
    solution = with_advice(case, replace(solution, warnings=warnings, stayed=stayed))
    return with_bound(solution, 0.0, case.group_count())


def served_in(outcomes: Sequence[PassengerOutcome]) -> list[int]:
    return [n for n, own in enumerate(outcomes) if own.vehicle is not None and not own.replaced]


def with_bound(
    solution: Solution,
    lower: float,
    most_served: int,
    seconds: float = 0.0,
    ending: StoppedBy = "converged",
) -> Solution:
    upper = solution.upper_bound
    lower = upper if lower >= upper - 1e-6 * max(solution.routing_cost, 1.0) else lower
    gap = relative_gap(lower, upper, solution.routing_cost)
    return replace(
        solution,
        lower_bound=lower,
        stopped_by=ending if gap > 0 or ending == "interrupt" else "proof",
        seconds=seconds,
        bound_log=(BoundRecord("final", seconds, lower, upper, gap, served=solution.served),),
        most_served=max(most_served, solution.served),
    )
