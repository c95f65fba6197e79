"""Live dispatch: one plan is kept alive, and each step answers the bookings since the last."""

import heapq
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from vrplite_batch.budget import Budget
from vrplite_batch.dispatch.day import Day
from vrplite_batch.dispatch.outlook import Outlook
from vrplite_batch.dispatch.refusals import why_refused
from vrplite_batch.dispatch.results import Ledger, solution_of
from vrplite_batch.dispatch.standby import stand_by
from vrplite_batch.dispatch.steering import priced_ends
from vrplite_batch.dispatch.step import Step, keep_promises
from vrplite_batch.dispatch.tuning import LIVE
from vrplite_batch.model.case import Case, Passenger
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.on_the_day import Answer, DispatchStep, LiveDay
from vrplite_batch.model.solution import Solution
from vrplite_batch.model.stops import agent_of
from vrplite_batch.network.row_cache import TimeUpError
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.search.search import Search

UNANSWERED = "the day was cut short before it was booked"


class LiveDispatch:
    """Requests are numbered in the order in which it was told of them."""

    def __init__(self, case: Case) -> None:
        self.day, self.settings = Day(case, LIVE.pace_seconds), case.settings
        self.interval = max(case.clock.ticks(case.settings.dispatch_interval_seconds / 60), 1)
        self.requests: list[Passenger] = []
        self.answers: dict[int, Answer] = {}
        self.reasons: dict[int, str] = {}  # of those who were refused
        self.cancelled: set[int] = set()
        self.steps: list[DispatchStep] = []
        self.searched_seconds = 0.0  # in the latest step
        self._rounds_per_second = LIVE.first_rounds_per_second
        self._next_time = 0  # no step is earlier
        self._waiting: list[tuple[int, int]] = []  # a heap of steps' times and requests
        self._entries: dict[int, int] = {}  # each request's number in the Book
        self._chosen: set[str] = set()  # the groups of which one was accepted
        self._outlook = Outlook(self.day)
        for journey in self.day.journeys.values():
            journey.on_idle = stand_by

    def book(self, passengers: Sequence[Passenger]) -> None:
        """Each becomes known at its booking time, and an all_or_none at its last."""
        last = defaultdict[str, int](int)
        for passenger in passengers:
            last[passenger.all_or_none] = max(last[passenger.all_or_none], passenger.booked)
        for number, passenger in enumerate(passengers, len(self.requests)):
            booked = last[passenger.all_or_none] if passenger.all_or_none else passenger.booked
            heapq.heappush(self._waiting, (self._step_from(booked), number))
        self.requests += passengers

    def has_boarded(self, request: int) -> bool:
        entry = self._entries.get(request, -1)
        return any(
            entry in journey.loaded_hauls() or any(agent_of(c.stop) == entry for c in journey.calls)
            for journey in (self.day.journeys.values() if entry >= 0 else ())
        )

    def cancel(self, request: int, search_seconds: float, budget: Budget) -> None:
        """Of one who has not boarded."""
        self.cancelled.add(request)
        self._waiting = sorted(entry for entry in self._waiting if entry[1] != request)
        if request in self._entries and request not in self.reasons:
            self._chosen.discard(self.requests[request].group)
            self.day.withdraw({self._entries[request]})
            effort = partial(self._search, search_seconds)
            for entry in keep_promises(self.day, [], (), effort, budget):
                lost = next(own for own, known in self._entries.items() if known == entry)
                self.reasons[lost] = why = "no route that serves it was left after a cancellation"
                self.day.warnings.append(f"Passenger {self.requests[lost].id} is dropped: {why}.")

    @property
    def next_step(self) -> int | None:
        """When there is next something to answer, or a vehicle may have to move."""
        if self._outlook.is_active(self._next_time):
            return self._next_time
        return self._waiting[0][0] if self._waiting else None

    def coming_steps(self) -> dict[int, int]:
        """The number of bookings at each time that has any."""
        counts = defaultdict[int, int](int)
        for when, _ in self._waiting:
            counts[when] += 1
        return dict(sorted(counts.items()))

    def step(self, search_seconds: float, budget: Budget) -> list[int]:
        """The next one. Returns whom it has answered; after a TimeUpError they still wait."""
        now, began, self.searched_seconds = self.next_step, time.monotonic(), 0.0
        assert now is not None
        self.pass_time(now)
        taken = []
        while self._waiting and self._waiting[0][0] <= now:
            taken.append(heapq.heappop(self._waiting))
        booked = [request for _, request in taken]
        try:
            accepted = self._answer(booked, search_seconds, budget) if booked else 0
        except TimeUpError:
            self._waiting = sorted(self._waiting + taken)
            raise
        self._next_time = now + self.interval
        with suppress(TimeUpError):
            self._outlook.move(budget)
        seconds = time.monotonic() - began
        self.steps.append(DispatchStep(now, len(booked), accepted, self._idle(), seconds))
        return booked

    def check_span(self, until: int) -> None:
        """Raises InputError where the steps up to then are too many."""
        case, first = self.day.book.case, self.steps[0].time if self.steps else self.next_step
        if first is not None and (steps := (until - first) // self.interval) > LIVE.most_steps:
            raise InputError(
                f"From {case.time_text(first)} to {case.time_text(until)} there are {steps:,} "
                f"steps, and the limit is {LIVE.most_steps:,}. Raise dispatch_interval_seconds, or "
                "correct that time."
            )

    def pass_time(self, until: int) -> None:
        """There must be no step to take before."""
        for now in range(self._next_time, until if self.steps else 0, self.interval):
            self.day.advance(now)
            self.steps.append(DispatchStep(now, 0, 0, self._idle(), 0.0))
        self.day.advance(until)
        self._next_time = self._step_from(until)

    def solution(self, with_unanswered: bool) -> tuple[Case, Solution]:
        """The day as it will be if nothing more is booked, without a bound."""
        known = range(len(self.requests)) if with_unanswered else sorted(self.answers)
        kept = [number for number in known if number not in self.cancelled]
        case = replace(self.day.book.case, passengers=tuple(self.requests[n] for n in kept))
        entries = [self._entries.get(number) for number in kept]
        reasons = [self.reasons.get(number, UNANSWERED) for number in kept]
        journeys = [journey.finished() for journey in self.day.journeys.values()]
        solution = solution_of(case, self.day, journeys, Ledger(entries, reasons))
        answers = tuple(self.answers.get(number, Answer(None, None)) for number in kept)
        last = max((n + 1 for n, step in enumerate(self.steps) if step.booked), default=0)
        live = LiveDay(answers, tuple(self.steps[:last]))
        return case, replace(solution, live=live)

    def _step_from(self, time: int) -> int:
        return max(-(-time // self.interval) * self.interval, self._next_time)

    def _idle(self) -> int:
        """Those that are on duty and have no work."""
        now, journeys = self.day.now, self.day.journeys.values()
        return sum(
            journey.is_idle and journey.free <= max(now, journey.departure)
            for journey in journeys
            if journey.vehicle.origin.opens <= now and not journey.has_ended
        )

    def _answer(self, booked: list[int], search_seconds: float, budget: Budget) -> int:
        day, requests = self.day, self.requests
        for request in booked:
            if request not in self._entries:
                (self._entries[request],) = day.add([requests[request]], budget)
        lost = {requests[n].all_or_none for n in booked if requests[n].off_network} - {""}
        open_ones = [
            self._entries[number]
            for number in booked
            if not requests[number].off_network
            and requests[number].all_or_none not in lost
            and requests[number].group not in self._chosen
        ]
        step = Step(day, open_ones, budget)
        prices = self._outlook.prices(step.snapshot.nodes_of_places, budget)
        ends = None if prices is None else priced_ends(step, prices)
        step.solve(partial(self._search, search_seconds), ends=ends)
        promised = day.accept(set(open_ones).difference(step.left_out()))
        refused = {n: self._entries[n] for n in booked if self._entries[n] not in promised}
        self.reasons |= zip(refused, why_refused(step, list(refused.values())), strict=True)
        for request in booked:
            first_time = promised.get(self._entries[request])
            self.answers[request] = Answer(day.now, first_time)
            if first_time is not None and requests[request].group:
                self._chosen.add(requests[request].group)
        for request in booked:
            if request in refused and (group := requests[request].group) in self._chosen:
                self.reasons[request] = f"another of its group {group} is accepted"
            elif self._entries[request] in step.snapshot.places:
                self._outlook.note(requests[request], request in refused)
        return len(promised)

    def _search(self, seconds: float, incumbent: RoadIncumbent) -> None:
        """With search_iterations, the clock has no say."""
        began, rounds = time.monotonic(), self.settings.search_iterations
        if rounds is not None:
            Search(incumbent).polish(rounds * incumbent.budget.threads, LIVE.warmth)
        elif seconds > 0:
            most, affordable = incumbent.problem.passengers**2, seconds * self._rounds_per_second
            rounds = int(min(LIVE.rounds * most, affordable))
            with incumbent.budget.at_most(LIVE.overrun * seconds):
                Search(incumbent).polish(rounds, LIVE.warmth)
            if rounds < LIVE.rounds * most:
                rate = (
                    self._rounds_per_second * (seconds / (time.monotonic() - began + 1e-6)) ** 0.5
                )
                self._rounds_per_second = max(rate, 1 / seconds)
        self.searched_seconds += time.monotonic() - began
