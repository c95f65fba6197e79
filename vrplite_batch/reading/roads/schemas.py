"""The columns of the files of nodes and links."""

from collections.abc import Mapping
from dataclasses import replace

from vrplite_batch.reading.tables.header import Schema

ENDS = ("from_node_id", "to_node_id")
SHARING = ("vehicle_limit", "block_id")
FREE_FLOW_TIMES = ("vdf_fftt1", "vdf_fftt")  # as traffic assignment tools name them

NODE_SCHEMA = Schema(
    ("node_id",),
    ("x_coord", "y_coord", *SHARING),
    {"x": "x_coord", "y": "y_coord"},
    exact=("zone_id", "node_type"),
)
GMNS_LINK_SCHEMA = Schema(
    ENDS,
    (
        *("link_id", "travel_time", "length", "free_speed", "directed", "allowed_uses"),
        *("geometry", "geometry_id", "dir_flag", "facility_type", *SHARING),
    ),
    {"wkt": "geometry"},
    exact=("oneway", "one_way", "link_type_name", "lanes"),
    watched=FREE_FLOW_TIMES,
)
LEGACY_LINK_SCHEMA = Schema(
    ENDS,
    (
        *("link_id", "direction", "travel_time", "length", "length_in_mile"),
        *("speed_limit_in_mph", "speed_limit", *SHARING),
    ),
)
NETWORK_COLUMNS = (*NODE_SCHEMA.columns, *NODE_SCHEMA.exact, *GMNS_LINK_SCHEMA.columns, "lanes")


def renamed(schema: Schema, renames: Mapping[str, tuple[str, ...]]) -> Schema:
    """The agents have ends too, so a link's own from_node_id and to_node_id come first. So does
    the node_id of a table that only refers to nodes."""
    shared = ENDS + ("node_id",) * ("node_id" not in schema.required)
    own = {
        column: (column,) * (column in shared) + headers
        for column, headers in renames.items()
        if column in schema.columns + schema.exact
    }
    return replace(schema, renames=own)
