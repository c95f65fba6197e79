"""routes.geojson and stops.geojson, by RFC 7946."""

import json
from collections.abc import Iterable, Iterator

import numpy as np

from vrplite_batch.model.stops import ABSENT, agent_of
from vrplite_batch.writing.columns import to_rows
from vrplite_batch.writing.coordinates import Coordinates
from vrplite_batch.writing.layout import driven
from vrplite_batch.writing.result import Result

DECIMALS = 7  # about a centimetre
NOT_PROPERTIES = ["node_sequence", "link_sequence", "time_sequence", "geometry"]


def geojson_files(result: Result, coordinates: Coordinates) -> dict[str, Iterable[str]]:
    degrees = coordinates.degrees(result.layout.shapes.points).round(DECIMALS)
    return {
        "routes.geojson": _collection(_routes(result, degrees)),
        "stops.geojson": _collection(_stops(result, degrees)),
    }


def _routes(result: Result, degrees: np.ndarray) -> Iterator[tuple[dict | None, dict]]:
    layout, table = result.layout, result.table("vehicle.csv")
    rows = to_rows({name: table[name] for name in table if name not in NOT_PROPERTIES})
    for trip, passage in zip(result.solution.trips, layout.walks, strict=True):
        arcs = driven(passage)
        if len(arcs) or trip.is_used:
            line = degrees[layout.shapes.line(passage.node[0], arcs)]
            yield _geometry("LineString", line), rows[trip.vehicle]


def _stops(result: Result, degrees: np.ndarray) -> Iterator[tuple[dict | None, dict]]:
    layout, case = result.layout, result.case
    visits = {visit.stop: (trip, visit) for trip in result.solution.trips for visit in trip.visits}
    for stop, node in enumerate(layout.stop_nodes):
        passenger_id = layout.passenger_id(stop)
        trip, visit = visits.get(stop, (None, None))
        if visit is None and (passenger_id is None or layout.kinds[stop] == ABSENT):
            continue
        times = [None] * 3
        if visit is not None:
            times = layout.minutes((visit.arrival, visit.start, visit.departure)).tolist()
        yield (
            _geometry("Point", degrees[node]),
            {
                "event": layout.event(stop),
                "passenger_id": passenger_id,
                "vehicle_id": case.vehicles[trip.vehicle].id if trip else None,
                "label": case.label(stop),
                "node_id": layout.node_ids[node],
                **dict(zip(("arrival_time", "start_time", "departure_time"), times, strict=True)),
                "load": visit.load if visit else None,
                "reason": None if visit else result.solution.outcomes[agent_of(stop)].reason,
            },
        )


def _geometry(kind: str, points: np.ndarray) -> dict | None:
    """None where coordinates are missing."""
    if not points.size or not np.isfinite(points).all():
        return None
    return {"type": kind, "coordinates": points.tolist()}


def _collection(features: Iterable[tuple[dict | None, dict]]) -> Iterator[str]:
    yield '{"type":"FeatureCollection","features":['
    for index, (geometry, properties) in enumerate(features):
        feature = {"type": "Feature", "properties": properties, "geometry": geometry}
        text = json.dumps(feature, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
        yield f"{',' * bool(index)}\n{text}"
    yield "\n]}\n"
