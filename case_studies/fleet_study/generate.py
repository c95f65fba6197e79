"""Writes this case's node.csv and demand.csv again. The roads are those of ../town."""

import itertools
import math
from pathlib import Path

HERE, COLUMNS, BLOCKS = Path(__file__).parent, 16, 4  # a zone is four blocks each way
JOBS = {7: 6.0, 4: 3.0, 9: 3.0}  # times those of the other zones
TRIPS = 4000


def zone_of(node: int) -> int:
    row, column = divmod(node - 1, COLUMNS)
    return 1 + row // BLOCKS * (COLUMNS // BLOCKS) + column // BLOCKS


def demand(zones: list[int]) -> list[str]:
    """By a gravity model."""
    place = {zone: divmod(zone - 1, COLUMNS // BLOCKS) for zone in zones}
    pulls = {
        (home, work): JOBS.get(work, 1.0) * math.exp(-0.6 * math.dist(place[home], place[work]))
        for home, work in itertools.permutations(zones, 2)
    }
    scale = TRIPS / sum(pulls.values())
    return [f"{home},{work},{scale * pull:.1f}" for (home, work), pull in pulls.items()]


if __name__ == "__main__":
    header, *nodes = (HERE.parent / "town" / "node.csv").read_text().splitlines()
    zones = [zone_of(int(node.split(",")[0])) for node in nodes]
    files = {
        "node.csv": [f"{header},zone_id", *map("{},{}".format, nodes, zones)],
        "demand.csv": ["o_zone_id,d_zone_id,volume", *demand(sorted(set(zones)))],
    }
    for name, lines in files.items():
        (HERE / name).write_text("\n".join(lines) + "\n", newline="\n")
