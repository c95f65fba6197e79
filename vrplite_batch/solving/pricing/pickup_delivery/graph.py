"""The paper's space-state network: a state is a stop and the passengers on board on leaving it.

Time is not part of a state; the labels of the DP carry it.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from vrplite_batch.model.arrays import Flags, FlagTable, Ints, ints, record
from vrplite_batch.model.stops import agent_of
from vrplite_batch.solving.route.packed import offsets_of

STATE = record(
    stop=np.int32,
    aboard=np.int32,  # how many passengers
    load=np.int32,  # of those passengers; hauls are in no state, and labels carry their load
    earliest=np.int32,  # departure
)
LINK = record(state=np.int32, ticks=np.int32)
States = Annotated[NDArray[np.void], STATE, 1]
Links = Annotated[NDArray[np.void], LINK, 1]


class StateGraph(NamedTuple):
    """State p is passenger p's first stop in an empty vehicle. Routes end from any empty state."""

    states: States
    first_out: Ints
    out: Links
    first_in: Ints
    into: Links
    empty: Ints  # the states with nobody aboard
    complete: bool  # holds every route that matters, so that the DP on it gives bounds

    def tails(self) -> Ints:
        return np.repeat(np.arange(len(self.states), dtype=np.int32), np.diff(self.first_out))

    def keeping(self, permitted: FlagTable) -> "StateGraph":
        """`permitted` is stops by stops."""
        stops = self.states["stop"]
        kept = permitted[stops[self.tails()], stops[self.out["state"]]]
        return keep_links(self, kept, agent_of(len(permitted)))


def link_states(states: States, tails: Ints, out: Links, complete: bool) -> StateGraph:
    """`tails` must be sorted."""
    size = len(states)
    first_out = ints(offsets_of(np.bincount(tails, minlength=size)))
    by_head = csr_array((out["ticks"], out["state"], first_out), (size, size)).tocsc()
    into = np.empty(len(out), dtype=LINK)
    into["state"], into["ticks"] = by_head.indices, by_head.data
    empty = ints(np.flatnonzero(states["aboard"] == 0))
    return StateGraph(states, first_out, out, ints(by_head.indptr), into, empty, complete)


def keep_links(graph: StateGraph, kept: Flags, passengers: int) -> StateGraph:
    """Also drops the states that no kept link leads to."""
    tails, out = graph.tails()[kept], graph.out[kept]
    alive = np.arange(len(graph.states)) < passengers
    alive[out["state"]] = True
    from_alive = alive[tails]
    renumbered = ints(np.cumsum(alive) - 1)
    tails, out = renumbered[tails[from_alive]], out[from_alive]
    out["state"] = renumbered[out["state"]]
    return link_states(graph.states[alive], tails, out, graph.complete)
