"""What a stop is, and how stops are numbered.

Agents are the passengers and then the vehicles. Agent a has the stops 2a and 2a+1, which is the
order of the paper's labels. A haul visits only one of its two; the other is ABSENT. A Case keeps a
line haul's delivery under its second label, and a Problem has every haul's visit first.

The errands follow the vehicles, and are numbered as if they were further agents. Each visits only
its second stop, so that no route earns a price there. Many routes may visit it, and more than once.

These helpers take numbers or arrays, in Python or in a kernel.
"""

from typing import Any

PICKUP, DELIVERY, ORIGIN, DESTINATION, LINE_HAUL, BACK_HAUL, ABSENT = range(7)
BREAK, RELOAD, CHARGE = range(7, 10)
"""The kinds of visit. PICKUP and DELIVERY are those of a passenger who has both."""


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


def is_haul(kind: Any) -> Any:
    return (kind == LINE_HAUL) | (kind == BACK_HAUL)


def is_errand(kind: Any) -> Any:
    return kind >= BREAK


HELPERS = first_stop, second_stop, agent_of, partner_of, is_first, is_haul, is_errand
