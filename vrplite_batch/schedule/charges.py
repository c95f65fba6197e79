"""What each stop of a case allows and charges, once the settings have had their say."""

from collections.abc import Sequence
from dataclasses import dataclass

from vrplite_batch.compile.records import case_stops
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.solution import Visit
from vrplite_batch.model.stops import agent_of, is_errand, is_first


@dataclass(frozen=True)
class Charge:
    late: int = 0  # ticks
    wait_cost: float = 0.0
    late_cost: float = 0.0
    delay_cost: float = 0.0

    def __add__(self, other: "Charge") -> "Charge":
        costs = self.wait_cost + other.wait_cost, self.late_cost + other.late_cost
        return Charge(self.late + other.late, *costs, self.delay_cost + other.delay_cost)


class Tariff:
    """By the case's numbers for the stops."""

    def __init__(self, case: Case, whole: Problem) -> None:
        stops, self._late_rates = whole.stops[case_stops(case)], whole.agents["late_rate"].tolist()
        self.stops, self.kinds = case.all_stops(), case.all_kinds()
        fields = "boarding", "max_ride", "closes", "due", "ready", "wait_rate"
        self.boarding, self.max_ride, self.closes, self._due, self._ready, self._rates = (
            stops[field].tolist() for field in fields
        )

    def served(self, visits: Sequence[Visit]) -> list[Visit]:
        """Those of a trip's visits that are at passengers' stops."""
        return [visit for visit in visits[1:-1] if not is_errand(self.kinds[visit.stop])]

    def charge(self, visit: Visit) -> Charge:
        stop, late = visit.stop, max(visit.start - self._due[visit.stop], 0)
        waited = self._rates[stop] * max(visit.start - self._ready[stop], 0)
        waiting, delay = (waited, 0.0) if is_first(stop) else (0.0, waited)
        return Charge(late, waiting, late * self._late_rates[agent_of(stop)], delay)

    def free_until(self, visit: Visit) -> int:
        """How long it could be put off at no cost, and without being any later than it is."""
        until = min(self._due[visit.stop], self.closes[visit.stop])
        return max(
            visit.start, min(until, self._ready[visit.stop]) if self._rates[visit.stop] else until
        )
