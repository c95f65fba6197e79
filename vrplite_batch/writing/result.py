"""A solved case, with its results as DataFrames."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from vrplite_batch.model.case import Case
from vrplite_batch.model.solution import Solution
from vrplite_batch.writing import expanded, log_tables, plan_tables
from vrplite_batch.writing.layout import Layout


@dataclass(frozen=True, eq=False)
class Result:
    """Each table has the columns of the CSV file that docs/results.md describes."""

    case: Case
    solution: Solution

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.case, self.solution)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.case.warnings + self.solution.warnings

    @cached_property
    def summary(self) -> pd.DataFrame:
        return plan_tables.summary_table(self.layout)

    @cached_property
    def trajectory(self) -> pd.DataFrame:
        return plan_tables.trajectory_table(self.layout)

    @cached_property
    def vehicles(self) -> pd.DataFrame:
        return plan_tables.vehicle_table(self.layout)

    @cached_property
    def passengers(self) -> pd.DataFrame:
        return plan_tables.passenger_table(self.layout)

    @cached_property
    def bound_log(self) -> pd.DataFrame:
        return log_tables.bound_log_table(self.layout)

    @cached_property
    def price_log(self) -> pd.DataFrame:
        return log_tables.price_log_table(self.layout)

    @cached_property
    def expanded_nodes(self) -> pd.DataFrame:
        return expanded.expanded_node_table(self.layout)

    @cached_property
    def expanded_links(self) -> pd.DataFrame:
        return expanded.expanded_link_table(self.layout)
