"""A solved case, with its tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from vrplite_batch.model.case import Case
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.solution import Solution
from vrplite_batch.writing import (
    expanded,
    itinerary,
    log_tables,
    on_the_day,
    plan_tables,
    study_tables,
    track_tables,
    trajectory,
)
from vrplite_batch.writing.columns import Columns, made, texts, to_rows
from vrplite_batch.writing.layout import Layout

if TYPE_CHECKING:
    from pandas import DataFrame

TABLES: dict[str, Callable[[Layout], Columns]] = {
    "summary.csv": plan_tables.summary_table,
    "itinerary.csv": itinerary.itinerary_table,
    "trajectory.csv": trajectory.trajectory_table,
    "vehicle.csv": plan_tables.vehicle_table,
    "passenger.csv": plan_tables.passenger_table,
    "bound_log.csv": log_tables.bound_log_table,
    "price_log.csv": log_tables.price_log_table,
    "expanded_node.csv": expanded.expanded_node_table,
    "expanded_link.csv": expanded.expanded_link_table,
}
TRACK_TABLES: dict[str, Callable[[Layout], Columns]] = {
    "passing_order.csv": track_tables.passing_order_table,
    "conflict_price_log.csv": track_tables.conflict_price_table,
}
BY_HOUR, BY_ZONE, LINK_VOLUME = "service_by_hour.csv", "service_by_zone.csv", "link_volume.csv"
DRAWN = "drawn_requests.csv"
STUDY_TABLES: dict[str, Callable[[Layout], Columns]] = {
    BY_HOUR: study_tables.service_by_hour_table,
    BY_ZONE: study_tables.service_by_zone_table,
    LINK_VOLUME: study_tables.link_volume_table,
    DRAWN: lambda layout: {name: texts(cells) for name, cells in layout.case.drawn.items()},
}
CHANGES, DISPATCH_LOG = "changes.csv", "dispatch_log.csv"
DAY_TABLES: dict[str, Callable[[Layout], Columns]] = {
    CHANGES: on_the_day.changes_table,
    DISPATCH_LOG: on_the_day.dispatch_log_table,
}


def _frame(file: str) -> "cached_property[DataFrame]":
    def build(result: "Result") -> "DataFrame":
        import pandas as pd

        return pd.DataFrame(result.table(file))

    return cached_property(build)


@dataclass(frozen=True, eq=False)
class Result:
    """Each DataFrame has the columns of the CSV file that docs/results.md describes."""

    case: Case
    solution: Solution
    given: GivenPlan | None = None
    # The plan that a replan began from: by file name, its columns of cells as they were read.
    earlier: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)
    _tables: dict[str, Columns] = field(default_factory=dict, init=False, repr=False)

    summary = _frame("summary.csv")
    itinerary = _frame("itinerary.csv")
    trajectory = _frame("trajectory.csv")
    vehicles = _frame("vehicle.csv")
    passengers = _frame("passenger.csv")
    bound_log = _frame("bound_log.csv")
    price_log = _frame("price_log.csv")
    expanded_nodes = _frame("expanded_node.csv")
    expanded_links = _frame("expanded_link.csv")
    passing_order = _frame("passing_order.csv")
    conflict_price_log = _frame("conflict_price_log.csv")
    changes = _frame(CHANGES)
    dispatch_log = _frame(DISPATCH_LOG)
    service_by_hour = _frame(BY_HOUR)
    service_by_zone = _frame(BY_ZONE)
    link_volumes = _frame(LINK_VOLUME)
    drawn_requests = _frame(DRAWN)

    @property
    def warnings(self) -> tuple[str, ...]:
        of_plan = self.given.warnings if self.given else ()
        return self.case.warnings + of_plan + self.solution.warnings

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.case, self.solution)

    @property
    def summary_row(self) -> dict[str, Any]:
        return to_rows(self.table("summary.csv"))[0]

    def table(self, file: str) -> Columns:
        self._tables[file] = made(self.outline(file))
        return self._tables[file]

    def outline(self, file: str) -> Columns:
        """The same with its long texts deferred, unless they have been made."""
        if file not in self._tables:
            self._tables[file] = (TABLES | TRACK_TABLES | DAY_TABLES | STUDY_TABLES)[file](
                self.layout
            )
        return self._tables[file]
