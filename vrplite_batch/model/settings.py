"""Everything that settings.yml can say."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Method = Literal[
    "auto", "lagrangian", "column_generation", "branch_and_price", "search", "arc_milp"
]
Day = Literal[
    "sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "holiday"
]
Cells = Mapping[str, str]  # by column


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults are those of the GMNS layout. None stands for automatic, or for no limit."""

    method: Method = "auto"
    time_limit_seconds: float = 60.0
    gap_tolerance: float = 0.0
    lagrangian_iterations: int = 20
    step_rule: Literal["polyak", "harmonic"] = "polyak"
    beam_width: int | None = None
    search_iterations: int | None = None
    seed: int = 0
    threads: int | None = None
    travel_cost: float = 1.0
    vehicle_wait_cost: float = 0.5
    passenger_wait_cost: float = 0.3
    unserved_penalty: float = 10_000.0
    fixed_cost: float = 0.0
    time_step_seconds: float = 1.0
    dummy_link_minutes: float = 1.0
    length_unit: Literal["mile", "km", "meter", "foot"] | None = None
    speed_unit: Literal["mph", "kph", "mps"] | None = None
    default_speed: float | None = None
    allowed_use: str = "auto"
    flexible_departure: bool = True
    day: Day = "monday"
    fleet_size: int | None = None
    crs: str | None = None
    encoding: str | None = None
    decimal_mark: Literal["point", "comma"] | None = None
    report: bool = True
    path_log: bool = False
    master_lp: Literal["auto", "linprog", "highspy"] = "auto"
    max_late: float = 0.0
    late_cost: float = 1.0
    distance_cost: float = 0.0
    delay_cost: float = 0.0
    shared_stops: bool = False
    unused_vehicles: Literal["drive", "stay"] = "drive"
    max_ride_factor: float | None = None
    max_ride_extra: float | None = None
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    time_format: Literal["minutes", "seconds", "hhmm", "day_fraction", "hours", "unix"] = "minutes"
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    pickup_window_minutes: float | None = None
    max_snap_meters: float = 1000.0
    network: Literal["links", "straight_lines"] = "links"
    detour_factor: float = 1.0
    conflicts: bool = False
    headway_seconds: float | None = None
    depots: Literal["on_track", "off_track"] = "on_track"
    keep_columns: tuple[str, ...] = ()
    defaults: Mapping[str, Cells] = field(default_factory=dict, hash=False)  # by role
    values: Mapping[str, Mapping[str, Cells]] = field(default_factory=dict, hash=False)
    date_column: str | None = None
    arrival_window_minutes: float | None = None
    time_zone: str | None = None
    travel_time_unit: Literal["minutes", "seconds"] = "minutes"
    bad_rows: Literal["stop", "skip"] = "stop"
    allowed_uses: Literal["by_type", "all"] = "by_type"  # what a blank in that column stands for
    movements: bool = True
    centroids: Literal["marked", "zone_nodes", "none"] = "marked"
    snap_to: Literal["node", "link", "any_node"] = "node"
    balance_cost: float = 0.0
    loaded_breaks: bool = False
    alight_first: bool = False
    dispatch: Literal["ahead", "live"] = "ahead"
    dispatch_interval_seconds: float = 30.0
    reposition: bool = True
    promise_minutes: float | None = None
    change_cost: float = 5.0
    demand_period: str | None = None
    demand_share: float = 1.0
    demand_seed: int = 0
    geopackage: bool = False
    serve_share: float | None = None

    @property
    def limits_detours(self) -> bool:
        return self.max_ride_factor is not None or self.max_ride_extra is not None

    @property
    def splits_links(self) -> bool:
        """With conflicts a link is one section, and stays whole."""
        return self.snap_to == "link" and not self.conflicts

    @property
    def counted(self) -> bool:
        """Whether the search ends by a count of iterations, so that the clock has no say in it."""
        return self.search_iterations is not None
