"""A vehicle's own visits: breaks, reloads and charges."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from vrplite_batch.model.stops import BREAK, CHARGE, RELOAD, agent_of, second_stop

if TYPE_CHECKING:
    from vrplite_batch.model.case import Charger, Stop, Vehicle

MOST_BREAKS = 6  # of a vehicle; the ways to place them grow with this power


class Errand(NamedTuple):
    kind: int
    stop: "Stop"
    charger: "Charger | None" = None


class Errands:
    """All those of a case: the breaks, the reloads, and then the chargers. Vehicles with the same
    list share it. The ranges are indices into `all`."""

    def __init__(
        self, vehicles: Sequence["Vehicle"], chargers: Sequence["Charger"], agents: int
    ) -> None:
        self.all: list[Errand] = []
        self._agents = agents
        self.breaks = self._add(BREAK, (vehicle.breaks for vehicle in vehicles))
        self.reloads = self._add(RELOAD, (vehicle.reloads for vehicle in vehicles))
        first = len(self.all)
        if any(vehicle.battery for vehicle in vehicles):
            by_power = sorted(chargers, key=lambda charger: -charger.power_kw)
            strongest = {charger.stop.node: charger for charger in reversed(by_power)}
            self.all += [Errand(CHARGE, c.stop, c) for c in chargers if strongest[c.stop.node] is c]
        self.chargers = range(first, len(self.all))

    def _add(self, kind: int, lists: Iterable[tuple["Stop", ...]]) -> list[range]:
        known: dict[tuple[Stop, ...], range] = {(): range(0)}
        ranges = []
        for stops in lists:
            if stops not in known:
                known[stops] = range(len(self.all), len(self.all) + len(stops))
                self.all += [Errand(kind, stop) for stop in stops]
            ranges.append(known[stops])
        return ranges

    def stop_number(self, index: int) -> int:
        return second_stop(self._agents + index)

    def at(self, stop: int) -> Errand | None:
        """None for the stop of a passenger or a vehicle."""
        index = agent_of(stop) - self._agents
        return self.all[index] if index >= 0 else None

    def find(self, vehicle: int, kind: int, node: int) -> int | None:
        """The stop at which this vehicle reloads on a node, or at which any charges."""
        own = self.reloads[vehicle] if kind == RELOAD else self.chargers
        return next((self.stop_number(n) for n in own if self.all[n].stop.node == node), None)

    @property
    def nodes(self) -> list[int]:
        """Those that are driven to."""
        return [errand.stop.node for errand in self.all if errand.kind != BREAK]
