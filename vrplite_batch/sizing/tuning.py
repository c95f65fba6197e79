"""How sizing a fleet shares out the time. A share is of the time left when its step begins."""

from typing import NamedTuple


class SizingTuning(NamedTuple):
    share: float = 0.85  # for the size; the rest is for the plan of that fleet, and its bound
    bound_share: float = 0.5  # where whole runs are tried, for the bound that comes before them
    runs_share: float = 0.85  # and for those runs
    run_share: float = 0.2  # for each, since about five are needed
    first_pass_share: float = 0.25  # at most, for a rough size, which the bound starts from
    one_core_share: float = 0.6  # for the bound, where the search cannot run beside it
    attempt_share: float = 0.06  # at first; this and the next double with the effort
    attempt_rounds: int = 200  # for each passenger
    most_attempt_share: float = 0.6  # so that a late success leaves time for one vehicle fewer
    mild_every: int = 3  # attempt; the others are reheated, which finds room for more
    hot_passengers: int = 1000  # with more, an attempt has no time to cool from that
    strides: tuple[float, float] = (0.01, 0.045)  # of the fleet: the first, and the longest
    last_requests: int = 10  # so few left out are best gone after one by one
    polish_share: float = 0.1  # since an attempt ends the moment that it serves enough
    penalty: float = 1e7  # of everyone, in an attempt: more than serving anyone costs
    provable_passengers: int = 120  # up to here the tree may settle one vehicle fewer


SIZING = SizingTuning()
