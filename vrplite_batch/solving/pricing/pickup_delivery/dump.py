"""The DP's labels in readable form, for the original's PathLog.csv."""

import numpy as np

from vrplite_batch.model.solution import DpState
from vrplite_batch.model.stops import BACK_HAUL, DELIVERY, LINE_HAUL, PICKUP, agent_of
from vrplite_batch.solving.pricing.pickup_delivery.pricer import StatePricer
from vrplite_batch.solving.pricing.pickup_delivery.rounds import Effort, Found, Goal, PricingRound
from vrplite_batch.solving.pricing.subproblem import Subproblem

MOST_STATES = 200_000


def dump_states(pricer: StatePricer, subproblem: Subproblem) -> list[DpState]:
    """For the first vehicle of each kind, in time order."""
    fleet, kinds = pricer.incumbent.fleet, pricer.incumbent.problem.stops["kind"].tolist()
    goal = Goal(np.inf, MOST_STATES // fleet.kinds + 1)

    def dump(round_: PricingRound, kind: int) -> list[DpState]:
        return sorted(_states(round_.forward(kind, goal), kinds), key=lambda state: state.time)

    everyone = [np.arange(fleet.kinds, dtype=np.int32)]
    dumped, _, _ = pricer.each_kind(subproblem, dump, Effort(True, True), everyone)
    return [state for states in dumped.values() for state in states]


def _states(found: Found, kinds: list[int]) -> list[DpState]:
    states = [DpState(found.vehicle, 0, 0, (), ())]
    for time, stop, parent in found.store.labels[["time", "stop", "parent"]][
        1 : found.count
    ].tolist():
        aboard, delivered = states[parent].aboard, states[parent].delivered
        if kinds[stop] in (DELIVERY, LINE_HAUL):
            aboard = tuple(rider for rider in aboard if rider != agent_of(stop))
            delivered = (*delivered, agent_of(stop))
        elif kinds[stop] in (PICKUP, BACK_HAUL):
            aboard = (*aboard, agent_of(stop))
        states.append(DpState(found.vehicle, time, stop, aboard, delivered))
    return states[1:]
