"""Writes this case's requests.csv again, from a fixed seed. The roads are those of ../town."""

import random
from pathlib import Path

SEED, REQUESTS, NODES = 1, 90, 176
HUBS = 89, 148, 46  # where half of the rides go
HEADER = "request_id,from_node_id,to_node_id,booking_time,departure_time_start,capacity"


def clock(seconds: int) -> str:
    return f"{seconds // 3600}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"


def requests() -> list[str]:
    rng, rows = random.Random(SEED), []
    calls = sorted(7 * 3600 + rng.randrange(2 * 3600) for _ in range(REQUESTS))
    for number, booked in enumerate(calls, start=1):
        home, goal = rng.sample([node for node in range(1, NODES + 1) if node not in HUBS], 2)
        goal = rng.choice(HUBS) if rng.random() < 0.5 else goal
        ready = 60 * (booked // 60 + rng.choice([1, 1, 1, 20]))
        seats = rng.choice([1, 1, 1, 2])
        rows.append(f"r{number},{home},{goal},{clock(booked)},{clock(ready)},{seats}")
    return rows


if __name__ == "__main__":
    text = "\n".join([HEADER, *requests()]) + "\n"
    Path(__file__).with_name("requests.csv").write_text(text, newline="\n")
