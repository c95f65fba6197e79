"""Seeded cases with odd but legal values: shared places, tight pairs, loads up to the limit, legs
that take no time, unlike vehicles, and any mix of the rules."""

import random

from support.cases import table, write_case
from support.day_rules import DAY_RULES, add_day_rules
from support.rules import add_road_rules

RULES = (
    *("loads", "skills", "groups", "soft", "open", "shift", "break", "distance"),
    *("shared", "stay", "detour", "delay", "ride", "flex", "tod"),
)
# A vehicle's capacity, and the decimals of a load.
CAPACITIES = [(1, 0), (2, 0), (4, 0), (4, 0), (20, 0), (24_000, 3), (10**6, 3), (10**9, 0)]


def odd_case(folder, seed, requests, working_day=False):
    maker = _Maker(random.Random(f"odd {seed} {requests}"), requests)
    maker.write(folder)
    roads = [[], [], [], ["classes"], ["turns"], ["classes", "turns"]]
    add_road_rules(folder, seed, random.Random(f"odd roads {seed}").choice(roads))
    if working_day:
        rules = set(maker.rng.sample(DAY_RULES, maker.rng.choice([1, 2, 3, 6])))
        rules |= {"reloads"} if maker.hauls and maker.rng.random() < 0.6 else set()
        rules |= {"breaks"} if "loaded" in rules else set()
        rules -= {"battery"} if "tod" in maker.rules else set()
        add_day_rules(folder, seed, rules, maker.span, 3 * maker.side)
    return folder


class _Maker:
    def __init__(self, rng, requests):
        self.rng, self.requests, tiny = rng, requests, requests < 10
        self.side = rng.choice([2, 2, 3] if tiny else [2, 4, 7, 12])
        self.rules = set(rng.sample(RULES, rng.choice([0, 0, 1, 2, 4, 7])))
        self.rules -= {"tod"} if "distance" in self.rules else set()
        self.steps = [60, 60, 90, 20] if tiny else [1, 1, 7, 60, 90]
        self.steps += [] if "tod" in self.rules else [1, 0.06]
        self.begin = 0 if "tod" in self.rules else rng.choice([0, 0, 400, 20_000])
        self.span = rng.choice([20, 45] if tiny else [30, 150, 600])
        self.capacity, self.decimals = rng.choice(CAPACITIES)
        self.fullness = rng.choice([(0, 0.3), (0, 1), (0.4, 0.6), (0.51, 1)])
        self.widths = rng.choice([[0, 2, 10], [10], [10, 30], [5, 30, None], [240], [None]])
        self.hauls = rng.choice([0, 0, 0, 0, 0.4, 1])
        self.services = rng.choice([[0], [0], [1], [0, 0, 1, 10]])
        self.penalties = rng.choice([[""], [""], ["", "", 3, 25], ["", 0, 10**9]])
        self.hubs = [self.place() for _ in range(rng.choice([1, 3]))]
        self.hub_share = rng.choice([0, 0, 0.5]), rng.choice([0, 0, 0.5, 1])
        self.bells = rng.random() < 0.25

    def place(self):
        return self.rng.randrange(self.side**2)

    def write(self, folder):
        rng, rows = self.rng, []
        twins = rng.choice([0, 0, 0.3])
        for number in range(self.requests):
            row = rng.choice(rows) if rows and rng.random() < twins else self.request()
            rows.append(row | {"agent_id": f"p{number}"})
        alike, vehicle = rng.choice([1, 1, 0.7, 0]), self.vehicle()
        for number in range(rng.randint(1, 2 if self.requests < 10 else self.requests // 2)):
            vehicle = vehicle if rng.random() < alike else self.vehicle()
            rows.append(vehicle | {"agent_id": f"v{number}"})
        links = self.links()
        files = {
            "node": table([{"node_id": node} for node in range(self.side**2)]),
            "link": table(links),
            "agent": table([{"from_node_id": "", "to_node_id": ""} | row for row in rows]),
            "settings": "".join(f"{key}: {value}\n" for key, value in self.settings().items()),
        }
        if "tod" in self.rules:
            files["link_tod"] = table(self.periods(links))
        return write_case(folder, {}, **files)

    def links(self):
        rng, side = self.rng, self.side
        lengths = rng.choice([[1], [0.5, 1, 1.7, 4], [0.001, 0.001, 2]])
        ends = [(n, n + 1) for n in range(side**2) if (n + 1) % side]
        ends += [(n, n + side) for n in range(side**2 - side)]
        return [
            {"link_id": number, "from_node_id": tail, "to_node_id": head}
            | {"length": rng.choice(lengths), "free_speed": rng.choice([30, 30, 60])}
            for number, (tail, head) in enumerate(ends + [pair[::-1] for pair in ends])
        ]

    def periods(self, links):
        return [
            {"link_id": link["link_id"], "time_day": f"11111111_{span}"}
            | {"free_speed": self.rng.choice([10, 15, 70])}
            for span in ("0015_0030", "0030_0045", "0130_0300")
            for link in self.rng.sample(links, len(links) // 2)
        ]

    def amount(self, low, high):
        amount = round(self.capacity * self.rng.uniform(low, high), self.decimals)
        return amount if self.decimals else int(amount)

    def request(self):
        rng, rules = self.rng, self.rules
        start, goal = (
            rng.choice(self.hubs) if rng.random() < share else self.place()
            for share in self.hub_share
        )
        ready, width = self.begin + rng.randrange(0, self.span, 5), rng.choice(self.widths)
        due = "" if width is None else ready + width + rng.choice([1, 3, 6]) * self.side + 4
        if self.bells:
            due = self.begin + self.span + rng.choice([20, 40])
        pickup = {"from_node_id": start, "pickup_service_time": rng.choice(self.services)}
        pickup["departure_time_start"] = ready if rng.random() < 0.9 else ""
        pickup["departure_time_end"] = "" if width is None else ready + width
        delivery = {"to_node_id": goal, "arrival_time_end": due}
        delivery["delivery_service_time"] = rng.choice(
            self.services[:1] if self.bells else self.services
        )
        delivery["arrival_time_start"] = due - 4 if due and rng.random() < 0.2 else ""
        row = {"agent_type": "passenger"} | pickup | delivery
        if rng.random() < self.hauls:
            row = rng.choice(
                [{"agent_type": "line_haul"} | delivery] * 2
                + [{"agent_type": "back_haul"} | pickup]
            )
        elif "ride" in rules:
            row["max_ride_time"] = rng.choice(["", 3 * self.side, 6 * self.side])
        row["capacity"] = max(self.amount(*self.fullness), int(rng.random() < 0.9))
        row["unserved_penalty"] = rng.choice(self.penalties)
        choices = {
            "loads": {"capacity_kg": ["", 0.001, 400_000.5]},
            "skills": {"skills": ["", "", "ramp"], "vehicle_id": ["", "", "", "v0"]},
            "groups": {"group": ["", "", f"g{rng.randrange(self.requests // 4 + 1)}"]},
            "soft": {"max_late": ["", 3, 20], "late_cost": ["", 0, 4]},
        }
        return row | self.chosen(choices)

    def vehicle(self):
        rng, leaves = self.rng, self.begin + self.rng.choice([0, 0, 0, self.span // 3])
        row = {"agent_type": "vehicle", "from_node_id": self.place(), "to_node_id": self.place()}
        row["departure_time_start"] = leaves
        row["arrival_time_start"] = rng.choice(["", "", "", leaves + self.span // 2])
        row["arrival_time_end"] = rng.choice(
            ["", self.begin + self.span + rng.choice([1, 60, 300])]
        )
        row["capacity"] = rng.choice([self.capacity] * 3 + [self.amount(0.3, 1)])
        row["fixed_cost"] = rng.choice(["", "", "", 0, 200])
        choices = {
            "loads": {"capacity_kg": [500_000, 10**6]},
            "skills": {"skills": ["", "ramp"]},
            "open": {"from_node_id": ["", self.place()], "to_node_id": ["", "", self.place()]},
            "flex": {"departure_time_window": [3, 12 if self.requests < 10 else self.span]},
            "shift": {"max_duration": ["", self.span, 2 * self.span]},
            "break": {
                "break_minutes": [0, 4, 30],
                "break_time_start": [leaves + self.span // 2],
                "break_time_window": [3, 60],
            },
            "distance": {"max_distance": ["", 6 * self.side], "distance_cost": [0, 0.5, 4]},
        }
        return row | self.chosen(choices)

    def settings(self):
        rng = self.rng
        choices = {
            "shared": {"shared_stops": [True]},
            "stay": {"unused_vehicles": ["stay"]},
            "detour": {"max_ride_factor": [1, 1.5], "max_ride_extra": [0, 10]},
            "delay": {"delay_cost": [0.1, 2]},
        }
        return self.chosen(choices) | {
            "length_unit": "mile",
            "speed_unit": "mph",
            "report": False,
            "time_step_seconds": rng.choice(self.steps),
            "dummy_link_minutes": rng.choice([0, 1, 1]),
            "vehicle_wait_cost": rng.choice([0, 0.5, 0.5, 1]),
            "passenger_wait_cost": rng.choice([0, 0.3, 2]),
            "fixed_cost": rng.choice([0, 0, 8, 3000]),
        }

    def chosen(self, choices):
        return {
            name: self.rng.choice(values)
            for rule, columns in choices.items()
            if rule in self.rules
            for name, values in columns.items()
        }
