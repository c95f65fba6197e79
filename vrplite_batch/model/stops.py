"""What a stop is, and how stops are numbered.

Agents are the passengers and then the vehicles. Agent a has the stops 2a and 2a+1, which is the
order of the paper's labels. These helpers take numbers or arrays, in Python or in a kernel.
"""

from typing import Any

PICKUP, DELIVERY, ORIGIN, DESTINATION = range(4)
"""The kinds of stop."""


def first_stop(agent: Any) -> Any:
    return 2 * agent


def second_stop(agent: Any) -> Any:
    return 2 * agent + 1


def agent_of(stop: Any) -> Any:
    return stop >> 1


def partner_of(stop: Any) -> Any:
    return stop ^ 1


def is_first(stop: Any) -> Any:
    """A route earns a passenger's price at their first stop."""
    return stop & 1 == 0


def boarding_change(kind: Any) -> Any:
    """In the number of passengers who are between their pickup and their delivery."""
    return 1 * (kind == PICKUP) - 1 * (kind == DELIVERY)


HELPERS = first_stop, second_stop, agent_of, partner_of, is_first, boarding_change
