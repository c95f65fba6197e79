"""Writes this case's node.csv, link.csv and agent.csv again, from a fixed seed."""

import math
import random
from pathlib import Path

SEED, COLUMNS, ROWS, REQUESTS = 1, 16, 11, 60
WEST, SOUTH, BLOCK_METERS = -98.62, 39.78, 800  # farmland in Kansas; the town is invented
RIVER_ROW, BRIDGES = 6, (2, 8, 13)
DEPOTS, HUBS = ((1, 1), (14, 9)), ((8, 5), (3, 9), (13, 2))

rng = random.Random(SEED)
meters = {
    (x, y): (
        BLOCK_METERS * (x + rng.uniform(-0.25, 0.25)),
        BLOCK_METERS * (y + rng.uniform(-0.25, 0.25)),
    )
    for y in range(ROWS)
    for x in range(COLUMNS)
}
ids = {corner: number for number, corner in enumerate(meters, start=1)}


def nodes() -> list[str]:
    per_degree = 111_195
    across = per_degree * math.cos(math.radians(SOUTH))
    return [
        f"{ids[c]},{WEST + x / across:.6f},{SOUTH + y / per_degree:.6f}"
        for c, (x, y) in meters.items()
    ]


def links() -> list[str]:
    rows: list[str] = []
    for x, y in meters:
        for other, main in (((x + 1, y), y in (1, 5, 9)), ((x, y + 1), x in BRIDGES)):
            crosses_river = y == RIVER_ROW and other[1] > y
            if other in meters and (main or not (crosses_river or rng.random() < 0.08)):
                length = math.dist(meters[x, y], meters[other])
                rows.append(
                    f"{len(rows) + 1},{ids[x, y]},{ids[other]},0,{length:.0f},{50 if main else 25}"
                )
    return rows


def agents() -> list[str]:
    rows = []
    for number in range(1, REQUESTS + 1):
        home, goal = rng.sample([corner for corner in meters if corner not in HUBS], 2)
        goal = rng.choice(HUBS) if rng.random() < 0.5 else goal
        seats = rng.choice([1, 1, 1, 2])
        ready = 7 * 60 + rng.randrange(150)
        start, end = (f"{minute // 60}:{minute % 60:02d}" for minute in (ready, ready + 40))
        rows.append(f"p{number},passenger,{ids[home]},{ids[goal]},{start},10,{end},{seats}")
    for number in range(10):
        depot = ids[DEPOTS[number % 2]]
        rows.append(f"van{number + 1},vehicle,{depot},{depot},6:45,0,10:45,4")
    return rows


if __name__ == "__main__":
    agent_columns = "departure_time_start,departure_time_window,arrival_time_end,capacity"
    for name, header, lines in (
        ("node.csv", "node_id,x_coord,y_coord", nodes()),
        ("link.csv", "link_id,from_node_id,to_node_id,directed,length,free_speed", links()),
        ("agent.csv", f"agent_id,agent_type,from_node_id,to_node_id,{agent_columns}", agents()),
    ):
        Path(__file__).with_name(name).write_text("\n".join([header, *lines]) + "\n", newline="\n")
