"""The columns that give a vehicle its own roads and speeds."""

import math
from collections.abc import Sequence

import numpy as np

from vrplite_batch.model.case import Vehicle
from vrplite_batch.model.network import Network, VehicleClass
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading import limits
from vrplite_batch.reading.bookings.roster import Roster
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.roads.units import Units
from vrplite_batch.reading.tables.numbers import BLANKS
from vrplite_batch.reading.tables.table import Table

FACTORS = (0.01, 10.0)
LEAST_SPEED = 0.01


def uses_of(roster: Roster, settings: Settings) -> list[str]:
    """Of each row, as VehicleClass names them."""
    usual, on_roads = settings.allowed_use.strip().lower(), settings.network == "links"
    cells = zip(roster.table.ids("allowed_use"), roster.fleet, strict=True)
    return [
        cell.lower() if used and on_roads and cell not in BLANKS and cell.lower() != usual else ""
        for cell, used in cells
    ]


def read_classes(roster: Roster, settings: Settings) -> list[VehicleClass]:
    """Of each row. A column of one of these names may be the user's own, so a cell that makes no
    sense is only doubted."""
    table, fleet = roster.table, roster.fleet
    if settings.network != "links":
        named = fleet & table.filled("allowed_use")
        table.doubt(named, "allowed_use", "has no effect with `network: straight_lines`")
    units = Units(settings.length_unit or "mile", settings.speed_unit or "mph")
    factor, top = (
        table.legible("speed_factor", fleet, {}),
        table.legible("max_speed", fleet, units.speeds),
    )
    sound = (FACTORS[0] <= factor) & (factor <= FACTORS[1])
    problem = f"is ignored. Give a factor from {FACTORS[0]:g} to {FACTORS[1]:g}, such as 0.8"
    table.doubt(fleet & table.filled("speed_factor") & ~sound, "speed_factor", problem)
    problem = f"is ignored. Give a speed above zero, in {units.speed}"
    table.doubt(fleet & table.filled("max_speed") & ~(top >= LEAST_SPEED), "max_speed", problem)
    factors, tops = np.where(sound, factor, 1.0), np.where(top >= LEAST_SPEED, top, math.inf)
    return [*map(VehicleClass, uses_of(roster, settings), factors.tolist(), tops.tolist())]


def doubt_unnamed_uses(roster: Roster, links: Table, network: Network, settings: Settings) -> None:
    """Where links name their uses, one that none of them names is likely a slip."""
    uses = uses_of(roster, settings)
    if not any(uses):
        return
    naming = links.where("allowed_uses", lambda cell: cell not in BLANKS and cell.lower() != "all")
    arcs = naming[network.arcs.link]
    unnamed = {use for use in set(uses) - {""} if not network.access(use).is_open[arcs].any()}
    roster.table.doubt(
        np.isin(uses, [*unnamed]) & naming.any(),
        "allowed_use",
        f"is in no allowed_uses of {links.file}, so only the links that are open to all admit it",
    )


def check_classes(network: Network, vehicles: Sequence[Vehicle], findings: Findings) -> None:
    classes = {vehicle.vehicle_class: vehicle for vehicle in reversed(vehicles)}
    if len(classes) > limits.VEHICLE_CLASSES:
        findings.error(
            f"The vehicles have {len(classes):,} different sets of allowed_use, speed_factor and "
            f"max_speed, and the limit is {limits.VEHICLE_CLASSES}. Round the speeds."
        )
    for own, vehicle in classes.items():
        if own.max_speed < math.inf:
            links = network.arcs.link[network.access(own.use).is_open]
            if len(blank := links[np.isnan(network.links.length[links])]):
                findings.error(
                    f"max_speed (vehicle {vehicle.id}) needs the length of every link that is open "
                    f"to it, and link {network.links.ids[blank[0]]} has none. Fill in the column "
                    "length, or use speed_factor."
                )
