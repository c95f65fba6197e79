"""Our solver, PyVRP and VROOM on the same cases, time and cores. Prints a Markdown table.

    pip install pyvrp pyvroom
    python benchmarks/peers.py CASE... [--seconds 30] [--cores 2]

Our time includes starting, reading, travel times and writing. The peers get their matrix free.
"""

import argparse
import statistics
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from functools import partial
from pathlib import Path

import numpy as np
import pyvrp
import vroom
from harness import as_case, compile_first, measure, print_header, print_row, read_rows
from instance import Instance, Plan, load_instance
from pyvrp.stop import MaxRuntime

VROOM_COST_LIMIT = 2**31
# The deepest exploration whose searches each get a useful share of the time, by requests a second.
VROOM_LEVELS = ((10, 5), (20, 3), (40, 1))


def run_ours(instance: Instance, out: Path, seconds: float, cores: int) -> tuple[Plan, float, str]:
    assert instance.case.folder is not None
    run = measure(
        instance.case.folder, out, ["--time-limit", str(seconds), "--threads", str(cores)]
    )
    numbers = {vehicle.id: number for number, vehicle in enumerate(instance.case.vehicles)}
    plan: Plan = {}
    for row in read_rows(out / "trajectory.csv"):
        if row["event"] in ("pickup", "delivery"):
            plan.setdefault(numbers[row["vehicle_id"]], []).append(
                int(row["label"]) - instance.case.label(0)
            )
    return plan, run.seconds, f"{float(run.summary['gap']):.1%}"


def run_pyvrp(instance: Instance, seconds: float, seed: int) -> Plan:
    case, stops = instance.case, instance.stops
    per_tick = case.settings.travel_cost * case.clock.tick_minutes
    # With loads far smaller than the costs, its penalties cannot keep routes within capacity.
    scale = max(int(np.median(instance.ticks) / np.mean([p.seats for p in case.passengers])), 1)
    kinds: dict[tuple, list[int]] = {}
    for number, v in enumerate(case.vehicles):
        kinds.setdefault((v.origin, v.destination, v.seats, v.fixed_cost), []).append(number)
    types = [
        pyvrp.VehicleType(
            len(numbers),
            [seats * scale],
            2 * kind,
            2 * kind + 1,
            round(fixed / per_tick),
            start.opens,
            end.closes,
        )
        for kind, ((start, end, seats, fixed), numbers) in enumerate(kinds.items())
    ]
    shipments = [
        pyvrp.Shipment(
            *(2 * number, 2 * number + 1),
            *(p.pickup.opens, p.pickup.closes, p.pickup.service),
            *(p.delivery.opens, p.delivery.closes, p.delivery.service),
            amount=[p.seats * scale],
        )
        for number, p in enumerate(case.passengers)
    ]
    depots = [
        pyvrp.Depot(instance.origin(numbers[0]) + end)
        for numbers in kinds.values()
        for end in (0, 1)
    ]
    locations = [pyvrp.Location(0, 0) for _ in stops]
    data = pyvrp.ProblemData(
        locations, [], depots, types, [instance.added_ticks()], [instance.ticks], [], shipments
    )
    with warnings.catch_warnings(action="ignore"):
        best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    free = list(kinds.values())
    return {
        free[route.vehicle_type()].pop(): [
            2 * a.idx + a.is_delivery() for a in route if a.is_shipment()
        ]
        for route in best.routes()
    }


def run_vroom(instance: Instance, seconds: float, cores: int) -> Plan:
    case, problem, costs = instance.case, vroom.Input(), instance.added_ticks()
    divisor = 1 + int(costs.max(axis=1).sum()) // VROOM_COST_LIMIT
    per_unit = divisor * case.settings.travel_cost * case.clock.tick_minutes
    problem.set_durations_matrix("car", instance.ticks.astype(np.uint32))
    problem.set_costs_matrix("car", (costs / divisor).round().astype(np.uint32))
    for number, v in enumerate(case.vehicles):
        shift = vroom.TimeWindow(v.origin.opens, v.destination.closes)
        origin = instance.origin(number)
        charges = vroom.VehicleCosts(fixed=round(v.fixed_cost / per_unit))
        problem.add_vehicle(
            vroom.Vehicle(
                number, origin, origin + 1, capacity=[v.seats], time_window=shift, costs=charges
            )
        )
    steps = [
        vroom.ShipmentStep(
            index,
            index,
            default_service=stop.service,
            time_windows=[vroom.TimeWindow(stop.opens, stop.closes)],
        )
        for index, stop in enumerate(instance.stops[: instance.origin(0)])
    ]
    for number, passenger in enumerate(case.passengers):
        problem.add_shipment(
            steps[2 * number], steps[2 * number + 1], vroom.Amount([passenger.seats])
        )
    level = next(
        (level for most, level in VROOM_LEVELS if len(case.passengers) / seconds <= most), 0
    )
    routes = problem.solve(level, cores, timedelta(seconds=seconds)).routes
    visits = routes[routes["type"].isin(["pickup", "delivery"])]
    return {
        int(vehicle): rows["id"].astype(int).tolist()
        for vehicle, rows in visits.groupby("vehicle_id")
    }


def compare(instance: Instance, out: Path, seconds: float, cores: int) -> float:
    plan, our_seconds, gap = run_ours(instance, out, seconds, cores)
    with ProcessPoolExecutor(cores) as pool:
        by_pyvrp = min(
            map(instance.cost, pool.map(partial(run_pyvrp, instance, seconds), range(cores)))
        )
    began = time.monotonic()
    by_vroom = instance.cost(run_vroom(instance, seconds, cores))
    vroom_seconds, ours = time.monotonic() - began, instance.cost(plan)
    ratio = ours / min(by_pyvrp, by_vroom)
    costs = (f"{cost:.2f}" for cost in (ours, by_pyvrp, by_vroom))
    print_row(out.name, *costs, f"{ratio:.4f}", gap, f"{our_seconds:.0f}", f"{vroom_seconds:.0f}")
    return ratio


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Path, help="case folders or benchmark files")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--cores", type=int, default=2)
    arguments, ratios = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        compile_first(scratch)
        print_header(
            "case", "ours", "PyVRP", "VROOM", "ours / better peer", "our gap", "our s", "VROOM s"
        )
        for path in arguments.cases:
            instance = load_instance(as_case(path, scratch))
            ratios.append(
                compare(
                    instance, scratch / "results" / path.stem, arguments.seconds, arguments.cores
                )
            )
    print(f"\nMean ratio {statistics.mean(ratios):.4f}, worst {max(ratios):.4f}.")


if __name__ == "__main__":
    main()
