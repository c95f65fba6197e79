"""The lines and places of the report's map, as small whole numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Longs
from vrplite_batch.writing.coordinates import Coordinates
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.shapes import Points, Shapes

GRID = 200_000  # steps across the plan: half a meter in a city of 100 km
SURROUNDINGS = 0.3  # of the plan's width, on each side
MOST_STREETS, MOST_CURVED_STREETS = 60_000, 8_000
COMPLETE_NETWORK = 10  # links for each node, from which they would bury the map
MOST_NAMED_NODES = 40
WIDEST_PLAN = 300  # degrees across; such a plan lies on both sides of the antimeridian


def map_data(
    layout: Layout, roads: Longs, places: Longs, zones: list[str]
) -> dict[str, Any] | None:
    """`roads` are arcs and `places` are nodes. None without coordinates."""
    network, coordinates, shapes = layout.case.network, Coordinates(layout.case), layout.shapes
    driven = shapes.pieces(roads)
    shown = shapes.points[np.append(driven[1], places)]
    if not len(shown := shown[np.isfinite(shown).all(axis=1)]):
        return None
    streets = _streets(layout, shown)
    curves = Shapes(network, streets if len(streets) <= MOST_CURVED_STREETS else streets[:0])
    on_earth = coordinates.obstacle is None
    straddles = on_earth and np.ptp(coordinates.degrees(shown)[:, 0]) > WIDEST_PLAN

    def flat(points: Points) -> Points:
        if not on_earth:
            return points
        degrees = coordinates.degrees(points)
        return np.column_stack((degrees[:, 0] % 360, degrees[:, 1])) if straddles else degrees

    corner, step = flat(shown).min(axis=0), (np.ptp(flat(shown), axis=0).max() or 1.0) / GRID

    def packed(own: Shapes, sizes: Longs, points: Longs) -> dict[str, list[int]]:
        return _packed(sizes, (flat(own.points[points]) - corner) / step)

    named = np.arange(len(network.nodes.ids) * (len(network.nodes.ids) <= MOST_NAMED_NODES))
    return {
        "onEarth": on_earth,
        "corner": corner.tolist(),
        "step": step,
        "stepLength": None if on_earth else _length_of_step(layout, step),
        "roads": packed(shapes, *driven),
        "streets": packed(curves, *curves.pieces(streets)),
        "places": packed(shapes, np.ones_like(places), places),
        "nodes": packed(shapes, np.ones_like(named), named),
        "zones": _packed(
            np.ones(len(zones), np.int64), (flat(_middles(layout, zones)) - corner) / step
        ),
        "nodeIds": layout.node_ids[named].tolist(),
    }


def _middles(layout: Layout, zones: list[str]) -> Points:
    """Of each one's nodes. NaN where none has coordinates."""
    every = (layout.shapes.points[layout.case.zones[zone]] for zone in zones)
    placed = (own[np.isfinite(own).all(axis=1)] for own in every)
    return np.reshape([own.mean(axis=0) if len(own) else [np.nan] * 2 for own in placed], (-1, 2))


def _packed(sizes: Longs, points: Points) -> dict[str, list[int]]:
    """Each point as its difference from the last. A line that lacks one has none."""
    line = np.repeat(np.arange(len(sizes)), sizes)
    whole = np.bincount(line, ~np.isfinite(points).all(axis=1), len(sizes)) == 0
    steps = np.diff(points[whole[line]].round().astype(np.int64), axis=0, prepend=0)
    return {"sizes": (sizes * whole).tolist(), "steps": steps.ravel().tolist()}


def _ends(layout: Layout, arcs: NDArray[np.integer] | slice) -> tuple[Points, Points]:
    every, points = layout.case.network.arcs, layout.shapes.points
    return points[every.tail[arcs]], points[every.head[arcs]]


def _streets(layout: Layout, shown: Points) -> Longs:
    """An arc for each pair of neighbours near the plan; of too many, the longest."""
    arcs, nodes = layout.case.network.arcs, len(layout.node_ids)
    if layout.case.settings.network != "links" or len(arcs.tail) > COMPLETE_NETWORK * nodes:
        return np.empty(0, np.int64)
    margin = SURROUNDINGS * np.ptp(shown, axis=0).max() if nodes > MOST_NAMED_NODES else np.inf
    low, high = shown.min(axis=0) - margin, shown.max(axis=0) + margin
    tails, heads = (((low <= e) & (e <= high)).all(axis=1) for e in _ends(layout, slice(None)))
    near = np.flatnonzero(tails | heads)
    pairs = np.sort(np.column_stack((arcs.tail[near], arcs.head[near])).astype(np.int64), axis=1)
    near = near[np.unique(pairs @ (nodes, 1), return_index=True)[1]]
    lengths = np.hypot(*np.subtract(*_ends(layout, near)).T)
    return near[np.sort(np.argsort(-lengths)[:MOST_STREETS])]


def _length_of_step(layout: Layout, step: float) -> float | None:
    """On a plane, in the case's length unit, if the links roughly agree on it."""
    network, arcs = layout.case.network, layout.driven_arcs
    apart = np.hypot(*np.subtract(*_ends(layout, arcs)).T)
    lengths = network.links.length[network.arcs.link[arcs]]
    if not (known := (apart > 0) & (lengths > 0)).any():
        return None
    low, usual, high = np.percentile(lengths[known] / apart[known], (25, 50, 75))
    return usual * step if high < 1.5 * low else None
