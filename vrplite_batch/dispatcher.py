"""Live dispatch for a program to feed: it adds and cancels bookings, and moves the clock."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, TypeAlias

from vrplite_batch.budget import Budget, one_blas_thread
from vrplite_batch.dispatch.live import LiveDispatch
from vrplite_batch.dispatch.results import with_bound
from vrplite_batch.interrupts import cooperative_interrupt
from vrplite_batch.model.case import Case, Passenger
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.given_plan import listed
from vrplite_batch.network.row_cache import TimeUpError
from vrplite_batch.reading.moments import read_time
from vrplite_batch.reading.more_bookings import read_bookings
from vrplite_batch.runs.hindsight import with_hindsight
from vrplite_batch.runs.solver import COMPILING, load_solver
from vrplite_batch.writing.columns import texts
from vrplite_batch.writing.result import Result

if TYPE_CHECKING:
    from pandas import DataFrame

Time: TypeAlias = str | float | datetime


class Dispatcher:
    """Its clock starts at minute 0. The case's own requests come in at their booking_time."""

    def __init__(self, case: Case, step_seconds: float = 1.0) -> None:
        """Each step searches for up to `step_seconds`, or for the case's search_iterations."""
        if case.settings.conflicts:
            raise InputError("A Dispatcher cannot be used with `conflicts: true`.")
        if case.settings.dispatch != "live":
            raise InputError("A Dispatcher needs a case that was read with `dispatch: live`.")
        self._case, self._seconds, self._warnings = case, step_seconds, list(case.warnings)
        self._warnings += ["serve_share has no effect on a Dispatcher."] * bool(
            case.settings.serve_share
        )
        load_solver(case, lambda: print(COMPILING, file=sys.stderr))
        self._dispatch, self._now = LiveDispatch(case), 0
        self._numbers: dict[str, int] = {}
        self._book(case.passengers)

    @property
    def now(self) -> float:
        """In minutes."""
        return self._case.clock.minutes(self._now)

    def add(self, requests: "DataFrame") -> None:
        """Rows as in requests.csv. Each is answered at the next step, or after its booking_time."""
        passengers, warnings = read_bookings(self._case, requests)
        if taken := [passenger.id for passenger in passengers if passenger.id in self._numbers]:
            raise InputError(f"Booked already: {listed(taken)}. Give each request a new id.")
        bundles = {passenger.all_or_none for passenger in passengers} - {""}
        if bundles and (begun := bundles & {own.all_or_none for own in self._dispatch.requests}):
            raise InputError(
                f"The all_or_none {listed(sorted(begun))} is booked already. Add all its rows at "
                "once, or give these another."
            )
        self._warnings += [text for text in warnings if text not in self._warnings]
        self._book(tuple(replace(p, booked=max(p.booked, self._now)) for p in passengers))

    def cancel(self, passenger_id: str) -> None:
        """It leaves the results, and its id is free again. One who has boarded cannot cancel."""
        if (number := self._numbers.get(name := str(passenger_id))) is None:
            raise InputError(f"There is no booking {name} to cancel.")
        if self._dispatch.has_boarded(number):
            raise InputError(f"Passenger {name} has boarded, and cannot cancel.")
        with cooperative_interrupt(), Budget(math.inf, self._case.settings.threads) as budget:
            self._dispatch.cancel(number, self._seconds, budget)
        del self._numbers[name]

    def advance(self, time: Time) -> "DataFrame":
        """Takes every step up to this time, and returns their answers. After Ctrl-C the clock
        stands at the last step that was taken."""
        dispatch, until = self._dispatch, read_time(self._case, time, "advance")
        if until < self._now:
            clocks = map(self._case.time_text, (until, self._now))
            raise InputError(
                "advance: {} is before {}, and the clock runs forward.".format(*clocks)
            )
        dispatch.check_span(until)
        answered = list[int]()
        with self._budget(math.inf) as budget, suppress(TimeUpError):
            while (now := dispatch.next_step) is not None and now <= until and not budget.spent:
                answered += dispatch.step(self._seconds, budget)
        if not budget.interrupt.is_set():
            dispatch.pass_time(until)
        self._now = dispatch.day.now
        return self._answers(answered)

    def plan(self, bound: bool = False) -> Result:
        """The whole day, were nothing more to be booked. With `bound`, up to time_limit_seconds go
        into the lower_bound and most_served of the same requests planned ahead."""
        case, solution = self._dispatch.solution(with_unanswered=False)
        case = replace(case, warnings=tuple(self._warnings))
        if not bound:
            return Result(case, with_bound(solution, 0.0, case.group_count()))
        with self._budget(case.settings.time_limit_seconds) as budget:
            return Result(case, with_hindsight(case, solution, budget))

    @contextmanager
    def _budget(self, seconds: float) -> Iterator[Budget]:
        """Which Ctrl-C ends early."""
        with (
            cooperative_interrupt() as interrupt,
            one_blas_thread(),
            Budget(seconds, self._case.settings.threads, interrupt=interrupt) as budget,
        ):
            yield budget

    def _book(self, passengers: tuple[Passenger, ...]) -> None:
        first = len(self._dispatch.requests)
        self._dispatch.book(passengers)
        self._numbers |= {passenger.id: first + n for n, passenger in enumerate(passengers)}

    def _answers(self, requests: list[int]) -> "DataFrame":
        from pandas import DataFrame

        dispatch, case = self._dispatch, self._case
        times = [dispatch.answers[request] for request in requests]
        answered, promised = (
            [math.nan if own[n] is None else case.clock.minutes(own[n] or 0) for own in times]
            for n in range(2)
        )
        return DataFrame(
            {
                "passenger_id": texts(dispatch.requests[request].id for request in requests),
                "accepted": [answer.promised is not None for answer in times],
                "answer_time": answered,
                "promised_time": promised,
                "reason": texts(dispatch.reasons.get(request, "") for request in requests),
            }
        ).astype({"accepted": bool, "answer_time": float, "promised_time": float})
