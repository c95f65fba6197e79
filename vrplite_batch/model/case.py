"""A case as read and checked. Times are in ticks and nodes are indices into the network."""

from dataclasses import dataclass
from pathlib import Path

from vrplite_batch.model.network import Network
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.stops import DELIVERY, DESTINATION, ORIGIN, PICKUP
from vrplite_batch.model.ticks import NO_LIMIT, Clock


@dataclass(frozen=True)
class Stop:
    """A dummy node: where it hangs on the network, and when service may start there."""

    node: int
    opens: int = 0
    closes: int = NO_LIMIT
    service: int = 0


@dataclass(frozen=True)
class Passenger:
    id: str
    pickup: Stop
    delivery: Stop
    seats: int
    penalty: float
    waiting_counts: bool  # departure_time_start was given, so a later pickup has a cost
    max_ride: int = NO_LIMIT
    base_profit: float = 0.0


@dataclass(frozen=True)
class Vehicle:
    id: str
    origin: Stop  # its window as stated, even where flexible_departure is off
    destination: Stop
    seats: int
    fixed_cost: float = 0.0


@dataclass(frozen=True, eq=False)
class Case:
    """Its stops are numbered as model/stops.py says."""

    network: Network
    passengers: tuple[Passenger, ...]
    vehicles: tuple[Vehicle, ...]  # already cut to fleet_size
    settings: Settings  # with the units and the crs that reading settled on
    legacy: bool = False
    folder: Path | None = None
    input_files: tuple[Path, ...] = ()  # never to be overwritten
    warnings: tuple[str, ...] = ()

    @property
    def clock(self) -> Clock:
        return Clock(self.settings.time_step_seconds)

    @property
    def dummy_ticks(self) -> int:
        return self.clock.ticks(self.settings.dummy_link_minutes)

    def stops(self) -> list[Stop]:
        riders = [stop for p in self.passengers for stop in (p.pickup, p.delivery)]
        return riders + [stop for v in self.vehicles for stop in (v.origin, v.destination)]

    def stop_kinds(self) -> list[int]:
        return [PICKUP, DELIVERY] * len(self.passengers) + [ORIGIN, DESTINATION] * len(
            self.vehicles
        )

    def label(self, stop: int) -> int:
        """The paper's N+2P+2M number of a stop. Physical node i has label i+1."""
        return len(self.network.nodes.ids) + 1 + stop
