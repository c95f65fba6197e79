"""Copies a GMNS case with fewer agents, with a morning peak, classes or turns, or costed on driving
alone.

python benchmarks/derive_case.py CASE NEW [--share 0.1] [--seed 1] [--vehicles 24]
    [--peak] [--driving] [--classes] [--turns no_u_turns|mixed]
"""

import argparse
import random
import shutil
from collections import defaultdict
from pathlib import Path

from harness import read_rows, write_rows

CLASSES = (
    {},
    {"allowed_use": "truck", "speed_factor": "0.8"},
    {"allowed_use": "bike", "max_speed": "25"},
)


def add_classes(links: list[dict[str, str]], fleet: list[dict[str, str]]) -> None:
    """No bikes where the speed is above 80, and no trucks on one in thirty of the other links."""
    for number, link in enumerate(links):
        fast = float(link["free_speed"]) > 80
        link["allowed_uses"] = "auto;truck" if fast else "auto;bike" * (number % 30 == 0)
    for number, vehicle in enumerate(fleet):
        vehicle |= CLASSES[number % len(CLASSES)]


def movements(links: list[dict[str, str]], mixed: bool) -> list[dict[str, object]]:
    """Of one-way links. A dead end gets no row, so a vehicle may turn round there."""
    rng, leaving = random.Random(0), defaultdict(list)
    for link in links:
        leaving[link["from_node_id"]].append(link)
    return [
        {"node_id": link["to_node_id"], "ib_link_id": link["link_id"], "ob_link_id": out["link_id"]}
        | {"penalty": 10 * (mixed and rng.random() < 0.3)}
        for link in links
        for out in leaving[link["to_node_id"]]
        if out["to_node_id"] != link["from_node_id"]
        and not (mixed and len(leaving[link["to_node_id"]]) > 2 and rng.random() < 0.05)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("new", type=Path)
    parser.add_argument("--share", type=float, default=1.0, help="of the passengers and vehicles")
    parser.add_argument("--vehicles", type=int, help="how many to keep, instead of that share")
    parser.add_argument("--seed", type=int, help="draw that share at random, not from the top")
    parser.add_argument(
        "--peak", action="store_true", help="halve every third link's speed, 07:30-09:00"
    )
    parser.add_argument("--driving", action="store_true", help="make all waiting free")
    parser.add_argument("--classes", action="store_true", help="vans, trucks and cargo bikes")
    parser.add_argument(
        "--turns",
        choices=("no_u_turns", "mixed"),
        help="bar U-turns at every junction; mixed also bars 5%% of the other turns and slows 30%%",
    )
    arguments = parser.parse_args()
    arguments.new.mkdir(parents=True)
    for file in arguments.case.glob("*.*"):
        shutil.copyfile(file, arguments.new / file.name)
    agents = read_rows(arguments.case / "agent.csv")
    kinds = [[row for row in agents if (row["agent_type"] == "1") == fleet] for fleet in (0, 1)]
    for rows in kinds if arguments.seed is not None else ():
        random.Random(arguments.seed).shuffle(rows)
    passengers, vehicles = (round(arguments.share * len(rows)) for rows in kinds)
    kept = kinds[0][:passengers] + kinds[1][: arguments.vehicles or vehicles]
    links = read_rows(arguments.case / "link.csv")
    if arguments.classes:
        add_classes(links, [row for row in kept if row["agent_type"] == "1"])
        write_rows(arguments.new / "link.csv", links)
    if arguments.turns:
        write_rows(arguments.new / "movement.csv", movements(links, arguments.turns == "mixed"))
    write_rows(arguments.new / "agent.csv", kept)
    if arguments.driving:
        with (arguments.new / "settings.yml").open("a", encoding="utf-8") as settings:
            settings.write("\nvehicle_wait_cost: 0\npassenger_wait_cost: 0\n")
    if arguments.peak:
        slowed = [
            {
                "link_id": link["link_id"],
                "time_day": "01111100_0730_0900",
                "free_speed": str(float(link["free_speed"]) / 2),
            }
            for link in links[::3]
        ]
        write_rows(arguments.new / "link_tod.csv", slowed)


if __name__ == "__main__":
    main()
