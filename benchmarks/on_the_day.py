"""Live dispatch beside greedy insertion, and a day that is replanned at noon.

python benchmarks/on_the_day.py live CASE --seconds 120
python benchmarks/on_the_day.py replan CASE --seconds 10
"""

import argparse
import random
import shutil
import statistics
from pathlib import Path

from greedy_dispatch import play
from harness import (
    add_keep_option,
    compile_first,
    measure,
    print_header,
    print_row,
    read_rows,
    workspace,
    write_rows,
)

NOON, PROMISE, NEW_BOOKINGS, MORNING_SECONDS = 720, 10, 5, 30


def live(case: Path, seconds: float, scratch: Path) -> None:
    greedy, out = play(case), scratch / "results" / case.name
    run = measure(case, out, ["--time-limit", str(seconds)])
    steps, requests = read_rows(out / "dispatch_log.csv"), greedy.requests
    quarters = [steps[n * len(steps) // 4 : (n + 1) * len(steps) // 4] for n in range(4)]
    paces = (statistics.mean(float(step["seconds"]) for step in own) for own in quarters)
    print_header(
        "Case", "Served", "Greedy", "Mean wait", "Seconds a step, by quarter", "Seconds", "MB"
    )
    print_row(
        case.name,
        f"{int(run.summary['served']) / requests:.1%}",
        f"{greedy.served / requests:.1%}",
        f"{float(run.summary['mean_wait']):.1f}",
        ", ".join(f"{pace:.2f}" for pace in paces),
        f"{run.seconds:.0f}",
        f"{run.megabytes:,.0f}",
    )


def replan(case: Path, seconds: float, scratch: Path) -> None:
    """Each draw takes a van with riders out of service, cancels a ride and books five more."""
    morning = scratch / "results" / "morning"
    measure(case, morning, ["--time-limit", str(MORNING_SECONDS)])
    planned = [row for row in read_rows(morning / "passenger.csv") if row["vehicle_id"]]
    aboard = [r for r in planned if float(r["pickup_time"]) < NOON < float(r["delivery_time"]) - 5]
    coming = [row for row in planned if float(row["pickup_time"]) > NOON + 60]
    print_header(
        *("Draw", "Of the van", "Others to come", "Change vehicle", "Dropped", "New served"),
        *("Most moved", "Seconds"),
    )
    for draw in range(1, 4):
        rng, folder = random.Random(draw), scratch / f"noon_{draw}"
        van = rng.choice(aboard)["vehicle_id"]
        shutil.copytree(case, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
        write_rows(folder / "agent.csv", _at_noon(read_rows(case / "agent.csv"), van, coming, rng))
        options = ["--start-from", str(morning / "itinerary.csv"), "--now", str(NOON)]
        options += ["--time-limit", str(seconds), "--set", f"promise_minutes={PROMISE}"]
        run = measure(folder, out := scratch / "results" / folder.name, options)
        changes = read_rows(out / "changes.csv")
        riding = {row["passenger_id"] for row in planned if float(row["pickup_time"]) < NOON}
        left = [row for row in planned if float(row["pickup_time"]) >= NOON]
        others = [row for row in changes if row["old_vehicle_id"] != van]
        moves = [
            abs(float(row[f"new_{stop}_time"]) - float(row[f"old_{stop}_time"]))
            for row in changes
            for stop in ("pickup", "delivery")
            if row["change"] in ("time", "vehicle")
            and not (stop == "pickup" and row["passenger_id"] in riding)  # collected anew
        ]
        print_row(
            draw,
            len(changes) - len(others),
            sum(row["vehicle_id"] != van for row in left),
            sum(row["change"] == "vehicle" for row in others),
            sum(row["change"] == "dropped" for row in changes),
            sum(row["change"] == "new" and bool(row["new_vehicle_id"]) for row in changes),
            f"{max(moves, default=0):.1f}",
            f"{run.seconds:.1f}",
        )


def _at_noon(
    agents: list[dict[str, str]], van: str, coming: list[dict[str, str]], rng: random.Random
) -> list[dict[str, str]]:
    """A new booking has the times of one ride of the afternoon, and goes the other way."""
    riders = {row["agent_id"]: row for row in agents if row["agent_type"] != "1"}
    cancelled, *models = (riders[r["passenger_id"]] for r in rng.sample(coming, 1 + NEW_BOOKINGS))
    new = [
        row
        | {
            "agent_id": f"new{n}",
            "from_node_id": row["to_node_id"],
            "to_node_id": row["from_node_id"],
        }
        for n, row in enumerate(models, start=1)
    ]
    broken = [row for row in agents if row["agent_type"] == "1" and row["agent_id"] == van]
    kept = (row for row in agents if row is not cancelled)
    return [row | {"out_of_service": "true" * (row in broken)} for row in (*kept, *new)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("form", choices=("live", "replan"))
    parser.add_argument("case", type=Path)
    parser.add_argument("--seconds", type=float, default=60)
    add_keep_option(parser)
    arguments = parser.parse_args()
    compile_first()
    with workspace(arguments.keep) as scratch:
        (live if arguments.form == "live" else replan)(arguments.case, arguments.seconds, scratch)


if __name__ == "__main__":
    main()
