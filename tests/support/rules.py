"""Random operating rules, added to a random case."""

import random

from support.cases import random_case, read_rows, table

# For each rule: the choices for passengers' columns, for vehicles' columns, and for settings.
CHOICES = {
    "loads": (
        {"capacity": [0.5, 1, 1.25], "capacity_kg": ["", 7.5, 20]},
        {"capacity": [1.75, 3], "capacity_kg": [20, 27.5, 60]},
        {},
    ),
    "skills": (
        {"skills": ["", "ramp", "ramp;aide"], "vehicle_id": ["", "", 0, "0;1"]},
        {"skills": ["", "RAMP", "aide;ramp"]},
        {},
    ),
    "groups": ({"group": ["", "x", "x", "y"]}, {}, {}),
    "soft": ({"max_late": ["", 2, 9], "late_cost": ["", 0, 3]}, {}, {"max_late": [0, 4]}),
    "open": ({}, {"from_node_id": ["", 1], "to_node_id": ["", "", 2]}, {}),
    "shift": ({}, {"max_duration": ["", 25, 42], "departure_time_window": [0, 14]}, {}),
    "break": (
        {},
        {"break_minutes": [0, 4, 9], "break_time_start": [8, 22], "break_time_window": [3, 16]},
        {},
    ),
    "distance": (
        {},
        {"max_distance": ["", 7, 12], "distance_cost": ["", 0, 4]},
        {"distance_cost": [0, 1]},
    ),
    "shared": ({}, {}, {"shared_stops": [True], "dummy_link_minutes": [1, 2]}),
    "stay": ({}, {}, {"unused_vehicles": ["stay"]}),
    "detour": ({}, {}, {"max_ride_factor": [1, 1.4], "max_ride_extra": [0, 5]}),
    "delay": ({}, {}, {"delay_cost": [0.2, 1.5]}),
}


def random_mix(seed):
    rng = random.Random(f"mix {seed}")
    rules = rng.sample(sorted(CHOICES), rng.randint(2, 6))
    rules += rng.choice([[], ["ride"], ["flex"], ["mixed", "ride", "flex"], ["hauls"]])
    return rules + ["tod"] * ("distance" not in rules and seed % 4 == 0)


def add_road_rules(folder, seed, rules):
    """`rules` may hold "classes" and "turns"."""
    rng = random.Random(f"roads {seed}")
    nodes, links, rows = (read_rows(folder / f"{name}.csv") for name in ("node", "link", "agent"))
    if "classes" in rules:
        for link in links:
            link["allowed_uses"] = rng.choice(
                [""] * 6 + ["auto", "bike", "auto;bike", "truck;bike"]
            )
        for row in (row for row in rows if row["agent_type"] == "1"):
            row["allowed_use"] = rng.choice(["", "truck", "bike"])
            row["speed_factor"] = rng.choice(["", 0.7, 1.5])
            row["max_speed"] = rng.choice(["", "", 24]) if "length" in links[0] else ""
    if "turns" in rules:
        ways = [(link["link_id"], link["from_node_id"], link["to_node_id"]) for link in links]
        ways += [
            (k, b, a)
            for (k, a, b), link in zip(ways, links, strict=True)
            if link.get("directed") == "0"
        ]
        ruled, share = (
            {node["node_id"] for node in nodes if rng.random() < 0.6},
            rng.choice([0.7, 0.9]),
        )
        turns = [
            {"node_id": node, "ib_link_id": inbound, "ob_link_id": outbound}
            | {
                "penalty": rng.choice(["", "", 60, 300]),
                "allowed_uses": rng.choice([""] * 5 + ["auto"]),
            }
            for inbound, _, node in ways
            for outbound, tail, _ in ways
            if tail == node and node in ruled and rng.random() < share
        ]
        (folder / "movement.csv").write_text(table(turns))
        for node in nodes:
            node["node_type"] = "centroid" * (rng.random() < 0.1)
    if {"classes", "turns"} & set(rules):
        for name, own in (("node", nodes), ("link", links), ("agent", rows)):
            (folder / f"{name}.csv").write_text(table(own))


def ruled_case(folder, seed, rules, **sizes):
    rng, rows = (
        random.Random(f"rules {seed}"),
        read_rows(random_case(folder, seed, rules, **sizes) / "agent.csv"),
    )
    settings = dict(line.split(": ") for line in (folder / "settings.yml").read_text().splitlines())
    for for_riders, for_vehicles, for_settings in (
        CHOICES[rule] for rule in rules if rule in CHOICES
    ):
        for row in rows:
            choices = for_vehicles if row["agent_type"] == "1" else for_riders
            row |= {column: rng.choice(values) for column, values in choices.items()}
        settings |= {key: rng.choice(values) for key, values in for_settings.items()}
    (folder / "agent.csv").write_text(table(rows))
    add_road_rules(folder, seed, rules)
    (folder / "settings.yml").write_text(
        "".join(f"{key}: {value}\n" for key, value in settings.items())
    )
    return folder
