"""What is in a vehicle's way on the roads: a link that is closed to it, a centroid or a turn."""

from functools import cache
from itertools import pairwise

from vrplite_batch.model.case import Case
from vrplite_batch.model.network import VehicleClass
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.paths import PathFinder

ANY_USE = ","  # no use has this name, so every arc is open to it


class Barriers:
    """For one thread."""

    def __init__(self, case: Case, roads: FleetRoads) -> None:
        self._case, self._paths = case, roads.by_vehicle(PathFinder)
        self._free_paths = cache(lambda own: PathFinder(roads.without_turns(own), roads.joints))
        self._listed = cache(self._list_turns)

    def ticks(self, vehicle: int, here: int, there: int, leave: int = 0) -> int | None:
        return self._paths(vehicle).ticks(here, there, leave)

    def why_no_path(self, vehicle: int, here: int, there: int) -> str:
        """To follow the words that there is none. Empty where the roads simply end."""
        own = self._case.vehicles[vehicle].vehicle_class
        barrier = self._on_free_path(own, own, here, there) or self.on_the_way(vehicle, here, there)
        use = f" for {own.use or self._case.settings.allowed_use}" * self._case.has_classes
        return use + f": {barrier}" * bool(barrier)

    def on_the_way(self, vehicle: int, here: int, there: int) -> str:
        """What keeps it off the path that would be fastest. Empty if nothing does."""
        own = self._case.vehicles[vehicle].vehicle_class
        anywhere = own._replace(use=ANY_USE)
        if self._free_paths(anywhere).ticks(here, there, 0) == self.ticks(vehicle, here, there):
            return ""
        return self._on_free_path(own, anywhere, here, there)

    def _on_free_path(self, own: VehicleClass, free: VehicleClass, here: int, there: int) -> str:
        """The first barrier to one class, on another's path without turn rules."""
        case, network, leg = (
            self._case,
            self._case.network,
            self._free_paths(free).leg(here, there, 0),
        )
        arcs, access = [] if leg is None else leg.arcs.tolist(), network.access(own.use)

        def link(arc: int) -> str:
            return f"link {network.links.ids[network.arcs.link[arc]]}"

        for arc in arcs:
            if not access.is_open[arc]:
                return f"{link(arc)} is closed to {own.use or case.settings.allowed_use}"
        slowest = 0, ""
        for pair in pairwise(arcs):
            name = network.nodes.ids[node := network.arcs.head[pair[0]]]
            if node in network.nodes.centroids:
                return f"node {name} is a centroid, and is not driven through"
            if access.turns and access.turns.ruled[node]:
                turn = f"the turn from {link(pair[0])} to {link(pair[1])} at node {name}"
                if (ticks := self._listed(own.use).get(pair)) is None:
                    return f"{turn} is not in movement.csv"
                if ticks > slowest[0]:
                    slowest = ticks, f"{turn} takes {case.minutes_text(ticks)} minutes"
        return slowest[1]

    def _list_turns(self, use: str) -> dict[tuple[int, int], int]:
        turns = self._case.network.access(use).turns
        assert turns is not None
        pairs = zip(turns.inbound.tolist(), turns.outbound.tolist(), strict=True)
        return dict(zip(pairs, turns.ticks.tolist(), strict=True))
