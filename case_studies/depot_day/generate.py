"""Draws the orders of requests.csv. Run it in this folder."""

import csv
import math
import random
from pathlib import Path

DEPOT = -98.58, 39.83
SLOTS = [("", "")] * 5 + [("8:00", "12:00"), ("12:00", "16:00")]
HEADER = "id", "to_lon", "to_lat", "capacity_kg", "arrival_time_start", "arrival_time_end"

rng = random.Random(1)
with Path("requests.csv").open("w", newline="") as file:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow((*HEADER, "release_time"))
    for number in range(1, 81):
        km, bearing = rng.uniform(1, rng.choice([8, 22])), rng.uniform(0, 2 * math.pi)
        lon = DEPOT[0] + km * math.cos(bearing) / 85.5
        lat = DEPOT[1] + km * math.sin(bearing) / 111.0
        kg, is_late = rng.choice([10, 25, 60, 120, 200]), rng.random() < 0.2
        slot = ("", "") if is_late else rng.choice(SLOTS)
        writer.writerow((f"o{number}", f"{lon:.4f}", f"{lat:.4f}", kg, *slot, "11:00" * is_late))
