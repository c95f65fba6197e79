"""How sizing a fleet shares out the time. A share is of the time left when its step begins."""

from typing import NamedTuple


class SizingTuning(NamedTuple):
    share: float = 0.75  # for the size; the rest is for the plan of that fleet, and its bound
    bound_share: float = 0.5  # where whole runs are tried, for the bound that comes before them
    runs_share: float = 0.85  # and for those runs
    run_share: float = 0.2  # for each, since about five are needed
    first_pass_share: float = 0.25  # at most, for a rough size, which the bound starts from
    attempt_share: float = 0.06  # at first; this and the next double with the effort
    attempt_rounds: int = 200  # for each passenger
    most_attempt_share: float = 0.6  # so that a late success leaves time for one vehicle fewer
    polish_share: float = 0.1  # since an attempt ends the moment that it serves enough
    penalty: float = 1e7  # of everyone, in an attempt: more than serving anyone costs
    provable_passengers: int = 120  # up to here the tree may settle one vehicle fewer


class CountingTuning(NamedTuple):
    """For the bound by prices. A request's penalty is 1."""

    one_core_share: float = 0.6  # where the search cannot run beside it
    first_price: float = 0.5  # on average; the dearest then reach the penalty
    least_typical_price: float = 0.02  # so that prices of nothing can rise again
    first_states: int = 60_000  # their rounds are so quick that the prices can start from a guess
    crowding: float = (
        2.0  # the power of a rider's companions, who multiply the states
    )
    sample_rounds: int = 16  # on each, before a larger one
    newcomer_price: float = 0.6  # of the usual: too low costs the bound less than too high
    growth: float = 3.5  # of the states, from one sample to the next
    least_growth: float = 1.5  # less would not pay for starting again
    last_rounds: int = 10  # that must fit into the time left, on the last
    leeway: float = 2.0  # a factor on the states, since probes may be wrong
    retreat: float = 0.9  # a factor on the passengers, if even that overflows
    graph_share: float = 0.4  # for a sample's states
    rounds_share: float = 0.7  # for quick rounds on hauls; the rest is for an exact one
    most_rounds: int = 100  # in case it never settles


SIZING, COUNTING = SizingTuning(), CountingTuning()
