"""Gives each slice of time to whichever method promises to close most of the gap with it.

A method is judged by its recent past: it is taken to gain from each doubling of its time what it
gained from the last. The search goes on beside it on the cores that it leaves idle, and has a
floor.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from vrplite_batch.solving.incumbent import Incumbent
from vrplite_batch.solving.steps import Steps


class PortfolioTuning(NamedTuple):
    plan_worth: float = 3.0  # beside the same gain in the bound, since plans are what is driven
    doubt: float = 0.25  # the share of its promise that a bound has lost once all its time is gone
    least_hope: float = 0.1  # of what a bound still lacks, so that one on a plateau gets turns
    slice_share: float = 0.02  # of the time so far; changing methods costs their caches
    least_slice: float = 0.02  # seconds


PORTFOLIO = PortfolioTuning()


@dataclass
class Record:
    """How a figure has risen with the seconds spent on it."""

    times: list[float] = field(default_factory=lambda: [0.0])
    values: list[float] = field(default_factory=lambda: [0.0])

    @property
    def seconds(self) -> float:
        return self.times[-1]

    @property
    def value(self) -> float:
        return self.values[-1]

    def add(self, seconds: float, value: float) -> None:
        self.times.append(self.seconds + seconds)
        self.values.append(value)

    def expected_rise(self, seconds: float) -> float:
        """From so many more."""
        halfway = self.values[bisect_right(self.times, self.seconds / 2) - 1]
        return (self.value - halfway) * math.log2(1 + seconds / max(self.seconds, 1e-3))


@dataclass(eq=False)
class Task:
    steps: Steps
    sources: Collection[str] = ()  # of the bounds that it claims
    promise: float = math.inf  # a guess at the bound that it will reach
    floor: float = 0.0  # the share of the time that it has whatever it gains
    record: Record = field(default_factory=Record)  # of its bound, or else of what its plans saved


class Searcher(Protocol):
    """The search, as it runs beside the tasks."""

    @property
    def converged(self) -> bool: ...

    @property
    def is_short_of_time(self) -> bool:
        """Whether it has had less than its floor."""

    def spare_seconds(self) -> float:
        """How long the tasks may still run."""

    def expected_gain(self, seconds: float) -> float: ...

    def beside(self, job: Callable[[], None], seconds: float) -> None:
        """The job takes about so long."""

    def alone(self, seconds: float) -> None: ...


class Portfolio:
    def __init__(self, incumbent: Incumbent, search: Searcher) -> None:
        self.tasks: list[Task] = []  # a task may add others
        self._incumbent, self._search = incumbent, search
        self._began = incumbent.budget.elapsed

    def run(self) -> None:
        """Until the run is finished, or no method has anything left to try."""
        incumbent, search, budget = self._incumbent, self._search, self._incumbent.budget
        while not incumbent.finished:
            self.tasks = [task for task in self.tasks if all(map(incumbent.trusts, task.sources))]
            if search.converged and not any(self._hope(task) > 0 for task in self.tasks):
                return
            seconds = max(PORTFOLIO.slice_share * self._elapsed, PORTFOLIO.least_slice)
            spare = min(search.spare_seconds(), budget.remaining)
            if task := self._choose(spare):
                search.beside(lambda: self._advance(task, seconds, spare), seconds)  # noqa: B023
            else:
                search.alone(seconds)

    @property
    def _elapsed(self) -> float:
        return self._incumbent.budget.elapsed - self._began

    def _choose(self, spare: float) -> Task | None:
        """None for the search."""
        if spare <= 0 or self._search.is_short_of_time:
            return None
        for task in self.tasks:
            if task.record.seconds < task.floor * self._elapsed:
                return task
        gains = {task: self._gain(task, spare) for task in self.tasks}
        best = max(gains, key=lambda task: (gains[task], -task.record.seconds), default=None)
        rival = PORTFOLIO.plan_worth * self._search.expected_gain(spare)
        return best if best and gains[best] > min(rival, self._open_gap) * (1 - 1e-9) else None

    @property
    def _open_gap(self) -> float:
        return self._incumbent.upper_bound - self._incumbent.lower_bound

    def _hope(self, task: Task) -> float:
        """The most that it may still add to the lower bound."""
        lower, leads = self._incumbent.lower_bound, self._leads(task)
        return bool(task.sources) and (self._open_gap if leads else task.promise - lower)

    def _leads(self, task: Task) -> bool:
        return task.record.value >= self._incumbent.lower_bound > 0

    def _gain(self, task: Task, spare: float) -> float:
        record, lower = task.record, self._incumbent.lower_bound
        if not task.sources:
            return min(PORTFOLIO.plan_worth * record.expected_rise(spare), self._open_gap / 2)
        prospect = record.value + record.expected_rise(spare)
        if not self._leads(task):
            used = record.seconds / (record.seconds + spare)
            promise = min(task.promise, self._incumbent.upper_bound)
            prospect = min(max(prospect, promise * (1 - PORTFOLIO.doubt * used)), promise)
        least = PORTFOLIO.least_hope * min(self._hope(task), self._open_gap)
        return min(max(prospect - lower, least * spare / (record.seconds + spare)), self._open_gap)

    def _advance(self, task: Task, seconds: float, spare: float) -> None:
        incumbent, budget = self._incumbent, self._incumbent.budget
        began, upper, promise = budget.elapsed, incumbent.upper_bound, None
        with budget.at_most(spare):
            try:
                while promise is None and budget.elapsed < began + seconds:
                    promise = next(task.steps)
                    if incumbent.finished:
                        break
            except StopIteration:
                self.tasks.remove(task)
        task.promise = task.promise if promise is None else promise
        claims = [incumbent.claims.get(source, 0.0) for source in task.sources]
        saved = task.record.value + upper - incumbent.upper_bound
        task.record.add(budget.elapsed - began, max(claims, default=saved))
