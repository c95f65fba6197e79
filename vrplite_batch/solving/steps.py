"""Work that can be put down and taken up again, as a generator.

It pauses only outside `Budget.share` and its like. Within a step, `Budget.remaining` is what the
whole work can still expect.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

from vrplite_batch.budget import Budget

Argument = TypeVar("Argument")

Steps = Iterator[float | None]
"""A step may yield a figure: a new estimate of the bound that the work will reach, or where it
makes plans, what it has just saved."""


def for_seconds(budget: Budget, seconds: float, steps: Steps) -> Steps:
    """Its pauses do not count."""
    while seconds > 0:
        began = budget.elapsed
        with budget.at_most(seconds):
            try:
                promise = next(steps)
            except StopIteration:
                return
        seconds -= budget.elapsed - began
        yield promise


def for_a_share(budget: Budget, share: float, steps: Steps) -> Steps:
    """Of the time left."""
    return for_seconds(budget, share * budget.remaining, steps)


def at_once(work: Callable[[Argument], object], argument: Argument) -> Steps:
    work(argument)
    yield from ()


def in_time(budget: Budget, steps: Steps) -> None:
    """Runs them until they end, or the time does."""
    for _ in steps:
        if budget.spent:
            return
