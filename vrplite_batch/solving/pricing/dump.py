"""The DP's labels in readable form, for the original's PathLog.csv."""

import numpy as np

from vrplite_batch.model.solution import DpState
from vrplite_batch.solving.pricing.pricer import Pricer
from vrplite_batch.solving.pricing.sweep import Effort, Found, Goal, Market, Sweep

MOST_STATES = 200_000


def dump_states(pricer: Pricer, market: Market) -> list[DpState]:
    """For the first vehicle of each kind, in time order."""
    fleet, passengers = pricer.progress.fleet, pricer.progress.problem.passengers
    goal = Goal(np.inf, MOST_STATES // fleet.kinds + 1)

    def dump(sweep: Sweep, kind: int) -> list[DpState]:
        return sorted(_states(sweep.forward(kind, goal), passengers), key=lambda state: state.time)

    everyone = [np.arange(fleet.kinds, dtype=np.int32)]
    dumped, _, _ = pricer.each_kind(market, dump, Effort(True, True), everyone)
    return [state for states in dumped.values() for state in states]


def _states(found: Found, passengers: int) -> list[DpState]:
    states = [DpState(found.vehicle, 0, 0, (), ())]
    for time, stop, parent in found.store.labels[["time", "stop", "parent"]][
        1 : found.count
    ].tolist():
        aboard, delivered = states[parent].aboard, states[parent].delivered
        if stop < 2 * passengers and stop & 1:
            aboard = tuple(rider for rider in aboard if rider != stop >> 1)
            delivered = (*delivered, stop >> 1)
        elif stop < 2 * passengers:
            aboard = (*aboard, stop >> 1)
        states.append(DpState(found.vehicle, time, stop, aboard, delivered))
    return states[1:]
