"""Gives each slice of time to whichever method promises to close most of the gap with it.

A method is judged by its recent past: it is taken to gain from each doubling of its time what it
gained from the last. The search goes on beside it on the cores that it leaves idle, and has a
floor.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, Protocol

from vrplite_batch.solving.incumbent import Incumbent
from vrplite_batch.solving.steps import Steps


class PortfolioTuning(NamedTuple):
    plan_worth: float = 3.0  # beside the same gain in the bound, since plans are what is driven
    doubt: float = 0.12  # of its promise, lost by a bound that has had all its time and not risen
    least_hope: float = 0.2  # of what a bound still lacks, so that one on a plateau gets turns
    slice_share: float = 0.02  # of the time so far; changing methods costs their caches
    head_start: float = 2.0  # seconds before the floors count, in which small cases are proven
    idle_floor: float = 0.3  # a factor on the floor of a task that has gained nothing lately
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
            if search.converged and not self._hopeful_bounds():
                return
            seconds = max(PORTFOLIO.slice_share * self._elapsed, PORTFOLIO.least_slice)
            spare = min(search.spare_seconds(), budget.remaining)
            if task := self._choose(spare):
                search.beside(partial(self._advance, task, seconds, spare), seconds)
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
            floor = task.floor * (1.0 if task.record.expected_rise(1.0) else PORTFOLIO.idle_floor)
            if task.record.seconds < floor * (self._elapsed - PORTFOLIO.head_start):
                return task
        # Gains count up to the gap, and in a tie the bound has the time, since it may end the run.
        most, worth = (
            self._incumbent.upper_bound - self._incumbent.lower_bound,
            PORTFOLIO.plan_worth,
        )
        gains: dict[Task | None, float] = {}
        if bounds := self._hopeful_bounds():
            # Only the highest bound counts in the end.
            best = max(bounds, key=lambda task: (self._prospect(task, spare), -task.record.seconds))
            gains[best] = min(self._bound_gain(best, spare), most)
        gains[None] = min(worth * self._search.expected_gain(spare), most)
        for task in self.tasks:
            if not task.sources:
                gains[task] = min(worth * task.record.expected_rise(spare), most)
        return max(gains, key=gains.__getitem__)

    def _hopeful_bounds(self) -> list[Task]:
        lower = self._incumbent.lower_bound
        return [
            task
            for task in self.tasks
            if task.sources and (task.promise > lower or self._leads(task))
        ]

    def _leads(self, task: Task) -> bool:
        return task.record.value >= self._incumbent.lower_bound > 0

    def _prospect(self, task: Task, spare: float) -> float:
        """The bound that it may reach with the time that is left."""
        record, promise = task.record, min(task.promise, self._incumbent.upper_bound)
        used = 0.0 if record.expected_rise(spare) else record.seconds / (record.seconds + spare)
        doubted = promise * (1 - PORTFOLIO.doubt * used)
        return max(doubted, record.value, min(record.value + record.expected_rise(spare), promise))

    def _bound_gain(self, task: Task, spare: float) -> float:
        lower, upper, record = self._incumbent.lower_bound, self._incumbent.upper_bound, task.record
        hope = PORTFOLIO.least_hope * spare / (record.seconds + spare)
        if self._leads(task):
            return max(record.expected_rise(spare), hope * (upper - lower))
        return max(self._prospect(task, spare) - lower, hope * (min(task.promise, upper) - lower))

    def _advance(self, task: Task, seconds: float, spare: float) -> None:
        incumbent, budget = self._incumbent, self._incumbent.budget
        began, figure = budget.elapsed, None
        with budget.at_most(spare):
            for figure in task.steps:
                if figure is not None or incumbent.finished or budget.elapsed > began + seconds:
                    break
            else:
                self.tasks.remove(task)
        value = task.record.value + (figure or 0.0)
        if task.sources:
            value = max(incumbent.claims.get(source, 0.0) for source in task.sources)
            task.promise = task.promise if figure is None else figure
        task.record.add(budget.elapsed - began, value)
