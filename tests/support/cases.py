"""Case folders for the tests."""

import csv
import itertools
import math
import random
from pathlib import Path

import pytest

from vrplite_batch import InputError, read_case, solve
from vrplite_batch.budget import Budget
from vrplite_batch.compile.preparing import prepare
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.solving.road_incumbent import RoadIncumbent

ROOT = Path(__file__).resolve().parents[2]
STUDIES = ROOT / "case_studies"
AGENT_HEADER = (
    "agent_id,agent_type,from_node_id,to_node_id,departure_time_start,departure_time_window,"
    "arrival_time_start,arrival_time_window,capacity"
)
FILES = {
    "node.csv": "node_id,x_coord,y_coord\n1,1000,0\n2,2500.5,0\n3,4000,0\n",
    "link.csv": "link_id,from_node_id,to_node_id,directed,length,free_speed\n"
    "a,1,2,0,1.5,30\nb,2,3,0,2.25,45\n",
    "agent.csv": f"{AGENT_HEADER}\np,0,2,3,450,10,450,40,1\nv,1,1,1,440,0,440,120,4\n",
}
LEGACY_FILES = {
    "input_node.csv": "node_id,x,y\n10,0,0\n20,5,0\n30,10,0\n",
    "input_link.csv": "from_node_id,to_node_id,direction,length,speed_limit_in_mph\n"
    "10,20,1,1,30\n20,30,1,1,30\n",
    "input_agent.csv": f"{AGENT_HEADER},base_profit\n1,0,20,30,8,2,9,9,,1\n1,1,10,30,1,0,1,40,2,\n",
}


def write_case(folder, base=FILES, **changes):
    """Keywords name files: link="..." is link.csv, settings="..." is settings.yml."""
    folder.mkdir(parents=True, exist_ok=True)
    named = {f"{k}.yml" if k == "settings" else f"{k}.csv": v for k, v in changes.items()}
    for name, text in (base | named).items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def agents(*rows, extra=""):
    return "\n".join([AGENT_HEADER + extra, *rows]) + "\n"


def errors_of(folder, **settings):
    with pytest.raises(InputError) as caught:
        read_case(folder, settings)
    return str(caught.value)


def solved(folder, **settings):
    return solve(read_case(folder, settings))


def incumbent_of(folder, **settings):
    """The case, as prepared, and a Progress with nobody served."""
    case, budget = read_case(folder, settings), Budget(60, 2)
    prepared = prepare(case, FleetRoads(case), budget)
    if not len(prepared.passengers):
        pytest.skip("nobody can be served")
    return (
        case,
        prepared,
        RoadIncumbent(
            prepared.problem, case.settings, budget, 0.0, prepared.relaxed, prepared.rules
        ),
    )


def read_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def table(rows):
    names = list(dict.fromkeys(name for row in rows for name in row))
    lines = [names, *([row.get(name, "") for name in names] for row in rows)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def random_case(folder, seed, rules=(), passengers=4, vehicles=2, step=60):
    """`rules` may hold "tod", "ride", "flex", "mixed" (some hauls) and "hauls" (only hauls).
    Windows are narrow, wide or absent."""
    rng, size = random.Random(seed), 6
    ends = [(n, (n + 1) % size) for n in range(size)] + [
        rng.sample(range(size), 2) for _ in range(4)
    ]
    links = [
        {"link_id": k, "from_node_id": a, "to_node_id": b, "directed": rng.randint(0, 1)}
        | {"length": rng.randint(5, 25) / 10, "free_speed": 30}
        for k, (a, b) in enumerate(ends)
    ]
    rows = [_passenger(rng, number, size, rules, passengers) for number in range(passengers)]
    share = 1 if "hauls" in rules else 0.6 * ("mixed" in rules)
    rows = [_haul(rng, row) if share and rng.random() < share else row for row in rows]
    for number in range(vehicles):
        if number == 0 or rng.random() < 0.5:
            vehicle = {
                "agent_type": 1,
                "from_node_id": rng.randrange(size),
                "to_node_id": rng.randrange(size),
                "departure_time_start": rng.choice([0, 4]),
                "departure_time_window": rng.choice([3, 12]) * ("flex" in rules),
                "arrival_time_start": rng.choice([0, 40]),
                "arrival_time_end": rng.choice([60, 30 + 15 * passengers]),
                "capacity": rng.randint(1, 3),
                "fixed_cost": rng.choice([0, 0, 8, 200]),
            }
        rows.append({"agent_id": number} | vehicle)
    settings = {
        "length_unit": "mile",
        "time_step_seconds": step,
        "dummy_link_minutes": rng.randint(0, 1),
        "vehicle_wait_cost": rng.choice([0, 0.5, 1]),
        "passenger_wait_cost": rng.choice([0, 0.3, 2]),
    }
    files = {
        "node": table([{"node_id": n, "x_coord": 500 * n, "y_coord": n % 2} for n in range(size)]),
        "link": table(links),
        "agent": table(rows),
        "settings": "".join(f"{key}: {value}\n" for key, value in settings.items()),
    }
    if "tod" in rules:
        periods = [(k, span) for k in range(len(ends)) for span in ("0008_0020", "0020_0035")]
        files["link_tod"] = table(
            [
                {
                    "link_id": k,
                    "time_day": f"11111111_{span}",
                    "free_speed": rng.choice([10, 15, 60]),
                }
                for k, span in rng.sample(periods, 12)
            ]
        )
    return write_case(folder, {}, **files)


def pooling_case(folder, seed, passengers=10):
    """Many short, tight rides for two-seaters, whose LP is often fractional."""
    rng, rows = random.Random(seed), []
    random_case(folder, seed)
    for number in range(passengers):
        (start, end), ready = rng.sample(range(6), 2), rng.randint(8, 40)
        rows.append(f"{number},0,{start},{end},{ready},6,{ready},19,1")
    depots = rng.choices(range(2), k=5)
    rows += [f"{number},1,{depot},{depot},0,0,,,2" for number, depot in enumerate(depots)]
    return write_case(folder, {}, agent=agents(*rows))


def bus_case(folder, seed, passengers=6):
    """Riders from three stops to two schools with two bells."""
    rng, rows = random.Random(seed), []
    random_case(folder, seed, ("tod",) if seed % 4 == 3 else ())
    for number in range(passengers):
        start, school, bell = rng.randrange(3), rng.choice([3, 4]), rng.choice([35, 50])
        ready, penalty = bell - rng.choice([30, 30, 22]), rng.choice(["", "", "", 13])
        ride = rng.choice(["", "", 20])
        rows.append(f"{number},0,{start},{school},{ready},25,{bell - 8},8,1,{penalty},{ride}")
    rows += [f"{number},1,5,5,0,{seed % 2 * 20},,,{rng.choice([3, 9])},," for number in range(2)]
    settings = "length_unit: mile\ntime_step_seconds: 60\nfixed_cost: 9\n"
    agent = agents(*rows, extra=",unserved_penalty,max_ride_time")
    return write_case(folder, {}, agent=agent, settings=settings)


def delivery_case(folder, seed, hauls=8, windows=True, back_share=0.3):
    """Hauls on a plane, with loads that bind and vans alike or unlike."""
    rng = random.Random(seed)
    points = [(rng.uniform(0, 20), rng.uniform(0, 20)) for _ in range(hauls + 2)]
    links = [
        {
            "from_node_id": a,
            "to_node_id": b,
            "travel_time": round(math.dist(p, q) + rng.random(), 2),
        }
        for (a, p), (b, q) in itertools.permutations(enumerate(points), 2)
    ]
    rows = []
    for number in range(hauls):
        back, opens = rng.random() < back_share, rng.randint(0, 50)
        end, side = ("from", "departure") if back else ("to", "arrival")
        row = {"agent_id": number, "agent_type": "back_haul" if back else "line_haul"}
        row |= {f"{end}_node_id": number + 2, "capacity": rng.randint(1, 5)}
        if windows and rng.random() < 0.6:
            row |= {f"{side}_time_start": opens, f"{side}_time_window": rng.choice([15, 40])}
        rows.append(row | {"unserved_penalty": rng.choice(["", "", "", 14])})
    unlike = rng.random() < 0.4
    for number in range(hauls // 2):
        depot = number % 2 * unlike
        rows.append(
            {"agent_id": number, "agent_type": 1, "from_node_id": depot, "to_node_id": 0}
            | {"capacity": 8 + 3 * depot + seed % 3 * 2, "arrival_time_end": 110 if windows else ""}
        )
    waiting = rng.choice([0, 0, 0.5])
    return write_case(
        folder,
        {},
        node=table([{"node_id": number} for number in range(len(points))]),
        link=table(links),
        agent=table([{"from_node_id": "", "to_node_id": ""} | row for row in rows]),
        settings=f"dummy_link_minutes: 0\nvehicle_wait_cost: {waiting}\n"
        f"passenger_wait_cost: {waiting}\n",
    )


def _haul(rng, row):
    kind, unused = rng.choice(
        [
            ("line_haul", ("from", "departure", "pickup")),
            ("back_haul", ("to", "arrival", "delivery")),
        ]
    )
    return (
        row | {name: "" for name in row if name.startswith((*unused, "max"))} | {"agent_type": kind}
    )


def _passenger(rng, number, size, rules, count):
    (start, end), ready = rng.sample(range(size), 2), rng.randint(2, 8 * count)
    return {
        "agent_id": number,
        "agent_type": 0,
        "from_node_id": start,
        "to_node_id": end,
        "departure_time_start": ready if rng.random() < 0.9 else "",
        "departure_time_end": ready + rng.choice([3, 10, 25]),
        "arrival_time_start": ready + rng.choice([0, 0, 14]),
        "arrival_time_window": rng.choice([14, 30, 30, "" if count < 6 else 20]),
        "capacity": rng.choice([0, 1, 1, 1, 2]),
        "pickup_service_time": rng.choice([0, 0, 1]),
        "delivery_service_time": rng.choice([0, 0, 2]),
        "unserved_penalty": rng.choice(["", "", 11]),
        "max_ride_time": rng.choice([7, 11, 16, ""]) if "ride" in rules else "",
    }


def tune(monkeypatch, tuning, **figures):
    """For those that Python reads. A kernel keeps what it was compiled with."""
    for name, value in figures.items():
        monkeypatch.setattr(type(tuning), name, value)
