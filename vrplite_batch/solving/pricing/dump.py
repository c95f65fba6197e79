"""The DP's labels in readable form, for the original's PathLog.csv."""

import numpy as np

from vrplite_batch.model.solution import DpState
from vrplite_batch.solving.pricing.labels import Labels
from vrplite_batch.solving.pricing.pricer import UNLIMITED, Market, Pricer

MOST_STATES = 200_000


def dump_states(pricer: Pricer, market: Market) -> list[DpState]:
    """For the first vehicle of each kind, in time order."""
    fleet, states = pricer.progress.fleet, []
    for kinds in pricer.groups:
        sweep = pricer.sweep(market, kinds, rough=True, beam_width=UNLIMITED)
        for kind in kinds.tolist() if sweep else ():
            assert sweep is not None
            store, count, _, _ = sweep.forward(kind, np.inf, MOST_STATES // fleet.kinds + 1)
            states += _states(store, count, int(fleet.leader[kind]), pricer.progress.problem.passengers)
    return sorted(states, key=lambda state: (state.vehicle, state.time))


def _states(store: Labels, count: int, vehicle: int, passengers: int) -> list[DpState]:
    states = [DpState(vehicle, 0, 0, (), ())]
    for time, stop, parent in store.labels[["time", "stop", "parent"]][1:count].tolist():
        aboard, delivered = states[parent].aboard, states[parent].delivered
        if stop < 2 * passengers and stop & 1:
            aboard = tuple(rider for rider in aboard if rider != stop >> 1)
            delivered = (*delivered, stop >> 1)
        elif stop < 2 * passengers:
            aboard = (*aboard, stop >> 1)
        states.append(DpState(vehicle, time, stop, aboard, delivered))
    return states[1:]
