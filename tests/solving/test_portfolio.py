"""How time and cores are shared, on a clock that only the tasks move."""

import itertools
import threading

import pytest
from support.cases import STUDIES, incumbent_of, solved

from vrplite_batch.budget import Budget, SpareBudget
from vrplite_batch.model.settings import Settings
from vrplite_batch.solving.incumbent import Incumbent
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.portfolio import Portfolio, Task
from vrplite_batch.solving.search.search import Search
from vrplite_batch.solving.steps import for_seconds


class Clock(Budget):
    elapsed = 0.0


class Plan:
    cost = routing_cost = 100.0
    served = 1


class Standing(Incumbent):
    tolerance = 1e-9


class Searcher:
    is_short_of_time = False

    def __init__(self, budget, gain=0.0, converged=False):
        self.budget, self.gain, self.converged, self.seconds = budget, gain, converged, 0.0

    def spare_seconds(self):
        return self.budget.remaining

    def expected_gain(self, _):
        return self.gain

    def beside(self, job, _):
        job()

    def alone(self, seconds):
        self.budget.elapsed += seconds
        self.seconds += seconds


def run(*tasks, **search):
    """Each task is its promise, and its bound after so many seconds."""
    incumbent = Standing(Plan(), Settings(), budget := Clock(60, 1))

    def steps(name, bound):
        for tenths in itertools.count(1):
            budget.elapsed += 0.1
            if (value := bound(tenths / 10)) is None:
                return
            incumbent.claim(name, value)
            yield None

    portfolio = Portfolio(incumbent, searcher := Searcher(budget, **search))
    made = [Task(steps(str(n), bound), [str(n)], most) for n, (most, bound) in enumerate(tasks)]
    portfolio.tasks += made
    portfolio.run()
    return incumbent, [task.record.seconds for task in made], searcher.seconds


def rising_to(most):
    return lambda seconds: most * seconds / (seconds + 1)


def test_the_bound_that_promises_most_has_the_time():
    incumbent, (weak, strong), _ = run((60, rising_to(60)), (90, rising_to(90)))
    assert weak == 0 and strong > 59
    assert incumbent.lower_bound > 88


def test_a_bound_that_gives_nothing_leaves_time_for_another():
    incumbent, (stuck, other), _ = run((100, lambda _: 0.0), (92, rising_to(92)))
    assert stuck > other > 10
    assert incumbent.lower_bound > 80


def test_a_bound_that_has_converged_gives_its_time_to_the_search():
    _, (seconds,), searched = run((90, lambda seconds: min(seconds * 45, 90)), gain=1.0)
    assert seconds < 6 and searched > 50


def test_the_run_ends_once_no_method_has_anything_left():
    ends = (90, lambda seconds: 80.0 if seconds < 1 else None)
    incumbent, (_, hopeless), _ = run(ends, (70, rising_to(70)), converged=True)
    assert incumbent.budget.elapsed < 2 and hopeless == 0


def test_a_proof_ends_the_run():
    incumbent, _, _ = run((100, lambda seconds: min(seconds * 50, 100)), gain=5.0)
    assert incumbent.proven and incumbent.budget.elapsed < 3


def test_pauses_do_not_count_against_the_seconds_of_some_steps():
    budget, left = Clock(60, 1), []

    def steps():
        while True:
            left.append(budget.remaining)
            budget.elapsed += 1
            yield None

    for _ in for_seconds(budget, 3, steps()):
        budget.elapsed += 10
    assert left == [3, 2, 1]


def test_the_background_gives_its_core_back_while_the_foreground_needs_both():
    foreground = Budget(60, 2)
    with SpareBudget(foreground).core() as pause:
        assert not pause[0]
        both = threading.Barrier(2)

        def look(_):
            both.wait(10)
            paused = bool(pause[0])
            both.wait(10)
            return paused

        assert foreground.map(look, range(2)) == [True, True]
        assert not pause[0]


def test_on_one_thread_the_background_waits_until_the_foreground_rests():
    foreground, ran = Budget(60, 1), threading.Event()

    def work():
        with SpareBudget(foreground).core():
            ran.set()

    threading.Thread(target=work, daemon=True).start()
    assert not ran.wait(0.1)
    with foreground.resting():
        assert ran.wait(10)


def test_a_search_that_is_paused_again_and_again_ends_with_the_same_plan(monkeypatch):
    def searched():
        incumbent = incumbent_of(STUDIES / "town", search_iterations=4000)[2]
        search = Search(incumbent)
        return search.anneal(search.complete(incumbent.plan), 4000).routes

    whole, core, done = searched(), Budget.core, threading.Event()
    flags = []

    def noting(budget):
        flags.append((lent := core(budget)).enter_result)
        return lent

    def pester():
        while not done.wait(1e-4):
            for flag in flags[-2:]:
                flag[0] = True

    monkeypatch.setattr(Budget, "core", noting)
    threading.Thread(target=pester, daemon=True).start()
    try:
        assert searched() == whole
    finally:
        done.set()
    assert len(flags) > 60  # which is more than its epochs


def test_a_fault_in_the_background_is_not_lost(monkeypatch):
    def fail(*_):
        raise ZeroDivisionError

    monkeypatch.setattr(Improver, "anneal_again", fail)
    with pytest.raises(ZeroDivisionError):
        solved(STUDIES / "town", time_limit_seconds=20)
