"""Random rules of the working day, added to a random case."""

import random

from support.cases import read_rows, table, write_case
from support.rules import ruled_case

DAY_RULES = (
    *("reloads", "releases", "breaks", "overtime", "stops", "battery"),
    *("bundles", "balance", "loaded", "alight"),
)
OTHERS = (
    *("loads", "skills", "groups", "soft", "open", "shift", "distance", "shared", "stay"),
    *("detour", "delay", "ride", "flex", "tod", "classes", "turns", "twins"),
)


def day_mix(seed):
    rng = random.Random(f"day mix {seed}")
    rules = rng.sample(DAY_RULES, rng.randint(1, 4)) + rng.sample(OTHERS, rng.randint(0, 4))
    rules += rng.choice([[], ["reloads"], ["battery"]]) + ["breaks"] * ("loaded" in rules)
    rules += rng.choice([["hauls"], ["mixed"], ["mixed"] * ("reloads" in rules)])
    measured = "battery" in rules or "distance" in rules
    return [rule for rule in dict.fromkeys(rules) if rule != "tod" or not measured]


def day_case(folder, seed, rules, passengers=3, **sizes):
    ruled_case(folder, seed, rules, passengers=passengers, **sizes)
    return add_day_rules(folder, seed, rules, span=15 + 8 * passengers, reach=7)


def add_day_rules(folder, seed, rules, span, reach):
    """Requests come up for about `span` minutes, and a trip is about `reach` long. `rules` may also
    hold "twins"."""
    rng, rows = random.Random(f"day {seed}"), read_rows(folder / "agent.csv")
    nodes = [node["node_id"] for node in read_rows(folder / "node.csv")]
    vehicles = [row for row in rows if row["agent_type"] in ("1", "vehicle")]
    requests = [row for row in rows if row not in vehicles]
    begin = min(int(row["departure_time_start"]) for row in vehicles)
    if "alight" in rules:
        _share_a_node(rng, requests, rng.choice(nodes))
    for row in requests:
        if "releases" in rules and row["agent_type"] == "line_haul":
            row["release_time"] = rng.choice(["", begin + 2, begin + rng.randrange(span // 2)])
        if "bundles" in rules and not row.get("group"):
            row["all_or_none"] = rng.choice(
                ["", *[f"b{rng.randrange(len(requests) // 4 + 1)}"] * 3]
            )
    if "twins" in rules:
        requests[-1] = requests[0] | {"agent_id": requests[-1]["agent_id"]}
    for number, row in enumerate(vehicles):
        if number == 0 or rng.random() < 0.5:
            columns = _vehicle_columns(rng, rules, nodes, begin, span, reach)
        row |= columns
        if row.get("reload_minutes", "") != "" and not (
            row["reload_node_id"] or row["from_node_id"]
        ):
            row["reload_node_id"] = nodes[0]
    settings = {"balance_cost": rng.choice([3, 40])} if "balance" in rules else {}
    settings |= {"loaded_breaks": True} if "loaded" in rules else {}
    settings |= {"alight_first": True} if "alight" in rules else {}
    lines = "".join(f"{key}: {value}\n" for key, value in settings.items())
    files = {"settings": (folder / "settings.yml").read_text() + lines}
    if "battery" in rules and (places := rng.sample(nodes, rng.choice([0, 1, 2, 2, 3]))):
        files["chargers"] = table(
            [
                {"charger_id": f"c{node}", "node_id": node, "power_kw": rng.choice([25, 70, 400])}
                for node in places
            ]
        )
    return write_case(folder, {}, agent=table(requests + vehicles), **files)


def _share_a_node(rng, requests, node):
    for row in requests:
        if rng.random() < 0.85:
            row[rng.choice([end for end in ("from_node_id", "to_node_id") if row[end]])] = node


def _vehicle_columns(rng, rules, nodes, begin, span, reach):
    columns = {}
    if "reloads" in rules:
        columns["reload_minutes"] = rng.choice([0, 1, 4])
        columns["reload_node_id"] = ";".join(rng.sample(nodes, rng.randint(0, 2)))
        columns["max_reloads"] = rng.choice(["", "", 1, 2])
    if "breaks" in rules:
        starts = sorted(rng.sample(range(begin + 4, begin + span), rng.choice([1, 2, 3, 3])))
        width = rng.choice([4, 12, span])
        lists = {
            "break_minutes": [rng.choice([1, 2, 6]) for _ in starts],
            "break_time_start": starts,
            "break_time_end": [start + width for start in starts],
        }
        columns |= {name: ";".join(map(str, values)) for name, values in lists.items()}
        columns["break_time_window"] = ""
    if "overtime" in rules:
        columns["overtime_after"] = rng.choice([0, span // 3, span])
        columns["overtime_cost"] = rng.choice(["", 0.4, 5])
    if "stops" in rules:
        columns["max_stops"] = rng.choice(["", 1, 2, 3, 4, span // 8])
    if "battery" in rules:
        columns["battery_kwh"] = (full := rng.choice([1, 1.5, 2]) * reach)
        columns["kwh_per_distance"] = rng.choice([1, 1.7])
        columns["start_kwh"] = rng.choice(["", "", 0.75 * full])
    return columns
