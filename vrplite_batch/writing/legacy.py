"""The result files of the original executable, in its layout to the byte."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import agent_of, first_stop, is_first
from vrplite_batch.writing.csv_text import cell, cells, number
from vrplite_batch.writing.expanded import dummy_links
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.walk import NONE, Walk, walk

LEGACY_NAMES = (
    *("output_solution.csv", "output_agent.csv", "output_node.csv", "output_link.csv"),
    *("Output_paxprofitLog.csv", "output_VehicleMatrix.csv", "Debug.txt", "PathLog.csv"),
)
LOGGED_PRICES = 10
PICKUP_TYPE, DELIVERY_TYPE, DEPOT_TYPE = 1, 2, 3
DEPOT_LINK_TYPES = {"start": 100, "end": 101}


def legacy_files(layout: Layout) -> dict[str, Iterable[str]]:
    """The original ends two of them without a final line break."""
    files = {
        "output_solution.csv": _ended(_solution(layout)),
        "output_agent.csv": ["\n".join(_agents(layout))],
        "output_node.csv": _ended(_nodes(layout)),
        "output_link.csv": _ended(_links(layout)),
        "Output_paxprofitLog.csv": ["\n".join(_prices(layout))],
        "output_VehicleMatrix.csv": _ended(_vehicle_matrix(layout)),
        "Debug.txt": _ended(_debug(layout)),
    }
    return files | path_log_file(layout)


def path_log_file(layout: Layout) -> dict[str, Iterable[str]]:
    return {"PathLog.csv": _ended(_path_log(layout))} if layout.case.settings.path_log else {}


def _ended(lines: Iterable[str]) -> Iterable[str]:
    return (f"{line}\n" for line in lines)


def _figures(layout: Layout) -> tuple[str, str, str, str, int]:
    solution = layout.solution
    lower, upper = solution.lower_bound, solution.upper_bound
    percent = f"{100 * (upper - lower) / max(1, upper):.3f}%"
    milliseconds = round(1000 * solution.seconds)
    return f"{lower:f}", f"{upper:f}", f"{upper - lower:f}", percent, milliseconds


def _solution(layout: Layout) -> Iterator[str]:
    case = layout.case
    yield f"number of nodes =,{len(case.network.nodes.ids)}"
    yield f"number of links =,{len(case.network.arcs.link)}"
    yield f"number of passengers =,{len(case.passengers)}"
    yield f"number of vehicles =,{len(case.vehicles)}"
    yield "{},{},{},{},CPU Running Time =,{}, milliseconds".format(*_figures(layout))


def _names(layout: Layout, passage: Walk) -> np.ndarray:
    """Physical nodes go by their ids and dummy nodes by their labels."""
    labels = passage.labels(layout.case).astype(str).astype(object)
    return np.where(passage.is_physical(layout.case), layout.node_ids[passage.node], labels)


def _sequences(layout: Layout, trips: Sequence[Trip]) -> str:
    pairs = [",,"] * len(layout.case.vehicles)
    for trip in trips:
        passage = walk(layout.case, layout.stop_nodes, trip)
        entries, times = passage.with_waits()
        nodes = cell(";".join(_names(layout, passage)[entries]) + ";")
        pairs[trip.vehicle] = f"{nodes},{';'.join(cells(layout.minutes(times)))};,"
    return "".join(pairs)


def _agents(layout: Layout) -> Iterator[str]:
    yield "LR_iteration,Stepsize,path_node_seq,path_ime_sequence"
    for iteration, record in enumerate(layout.solution.lagrangian_log):
        yield f"{iteration},{record.step_size:f},{_sequences(layout, record.trips)}"
    yield f"Upperbound:, ,{_sequences(layout, layout.solution.trips)}"


def _nodes(layout: Layout) -> Iterator[str]:
    yield "node_id,node_type"
    yield from (f"{label},0" for label in range(1, layout.case.label(0)))
    for stop in layout.dummies:
        of_passenger = PICKUP_TYPE if is_first(stop) else DELIVERY_TYPE
        node_type = of_passenger if layout.passenger_id(stop) else DEPOT_TYPE
        yield f"{layout.case.label(stop)},{node_type}"


def _links(layout: Layout) -> Iterator[str]:
    arcs = layout.case.network.arcs
    yield "from_node_id,to_node_id,link_type"
    yield from (
        f"{a + 1},{b + 1},0" for a, b in zip(arcs.tail.tolist(), arcs.head.tolist(), strict=True)
    )
    for stop, tail, head in dummy_links(layout).tolist():
        signed_passenger = (agent_of(stop) + 1) * (1 if is_first(stop) else -1)
        yield f"{tail},{head},{DEPOT_LINK_TYPES.get(layout.event(stop), signed_passenger)}"


def _prices(layout: Layout) -> Iterator[str]:
    others = ",".join(f"p{position}'s profit" for position in range(2, LOGGED_PRICES + 1))
    yield f"iteration,stepSize,p1' profit,{others},LowerBoundCost"
    for iteration, record in enumerate(layout.solution.lagrangian_log):
        prices = [*record.prices[:LOGGED_PRICES], *[0.0] * LOGGED_PRICES][:LOGGED_PRICES]
        values = (record.step_size, *prices, record.lower_bound)
        yield f"{iteration}," + "".join(f"{value:f}," for value in values)


def _vehicle_matrix(layout: Layout) -> Iterator[str]:
    yield "vehicle_id,path_id,node_id,visit_time,passenger_id,link_id,path_cost"
    cost, riders = f"{layout.solution.upper_bound:.3f}", first_stop(len(layout.case.passengers))
    for trip, passage in zip(layout.solution.trips, layout.walks, strict=True):
        entries, times = passage.with_waits()
        stops = passage.stop[entries]
        passengers = np.where((stops >= 0) & (stops < riders), agent_of(stops) + 1, NONE)
        columns = (
            _names(layout, passage)[entries],
            layout.minutes(times),
            passengers,
            passage.arc[entries],
        )
        for name, time, passenger, arc in zip(*columns, strict=True):
            yield f"{trip.vehicle + 1},1,{cell(name)},{number(time)},{passenger},{arc},{cost}"


def _debug(layout: Layout) -> Iterator[str]:
    case, solution = layout.case, layout.solution
    links = len(case.network.arcs.link) + len(dummy_links(layout))
    yield (
        f"Network has {len(layout.expanded_ids)} nodes, {links} links, "
        f"{len(case.passengers)}  passengers, {len(case.vehicles)} vehicles"
    )
    yield from ("", *(f"Warning: {warning}" for warning in case.warnings + solution.warnings))
    for record in solution.bound_log:
        bounds = f"{record.lower_bound:f} to {record.upper_bound:f}"
        yield f"{record.seconds:.3f} s, {record.phase}: {bounds} {record.branch}".rstrip()
    for passenger, outcome in zip(case.passengers, solution.outcomes, strict=True):
        yield from [f"Passenger {passenger.id} is unserved: {outcome.reason}"] * outcome.is_left_out
    *bounds_and_gaps, milliseconds = _figures(layout)
    yield "Summary: Lower Bound = {}, upper Bound = {}, gap = {}, relative_gap = {}".format(
        *bounds_and_gaps
    )
    yield from ("*" * 114, "", f"CPU Running Time = {milliseconds} milliseconds")


def _path_log(layout: Layout) -> Iterator[str]:
    yield "vehicle No.,Time,state"
    for state in layout.solution.dp_states:
        stages = sorted([(p, 1) for p in state.aboard] + [(p, 2) for p in state.delivered])
        service = "".join(f"_{passenger + 1}[{stage}]" for passenger, stage in stages)
        time = number(float(layout.minutes(state.time)))
        yield f"{state.vehicle + 1},{time},n{layout.case.label(state.stop)}{service}"
