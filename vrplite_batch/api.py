"""The public Python interface."""

import sys
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from vrplite_batch.budget import one_blas_thread
from vrplite_batch.interrupts import cooperative_interrupt
from vrplite_batch.model.case import Case
from vrplite_batch.model.earlier_plan import EarlierPlan
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading.case import read_case
from vrplite_batch.reading.earlier_plan import EarlierFiles, read_earlier_plan
from vrplite_batch.reading.plan_file import read_plan
from vrplite_batch.reading.tables.frame import Frame
from vrplite_batch.runner import result_of
from vrplite_batch.runs.solver import Watcher, find_solution
from vrplite_batch.writing.files import write_results
from vrplite_batch.writing.result import Result

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = [
    "Case",
    "InputError",
    "Result",
    "Settings",
    "evaluate",
    "read_case",
    "solve",
    "write_results",
]

PlanSource: TypeAlias = "str | PathLike[str] | DataFrame | Result"


def solve(
    case: Case,
    start_from: "PlanSource | None" = None,
    now: "str | float | datetime | None" = None,
    scheduler: str | None = None,
) -> Result:
    """Solves by the case's settings, and never ends worse than a plan that it starts from. With
    `now`, that plan is being driven: what it did before stays, and the rest is replanned. With the
    address of a Dask `scheduler`, the case is spread over its workers.
    Ctrl-C ends the run early with the best plan so far."""
    if now is None:
        given = None if start_from is None else _read(case, start_from, evaluated=False)
        return _run(case, given, None, scheduler)
    if start_from is None:
        raise InputError("now needs start_from, with the plan that is being driven.")
    earlier = read_earlier_plan(case, _earlier_files(start_from), now, "now")
    return _run(case, None, earlier, scheduler)


def evaluate(case: Case, plan: PlanSource) -> Result:
    """The results of this plan, with the solver's bound. InputError names each broken rule."""
    return _run(case, _read(case, plan, evaluated=True))


def _read(case: Case, plan: PlanSource, evaluated: bool) -> GivenPlan:
    if isinstance(plan, Result):
        plan = plan.trajectory if case.settings.conflicts else plan.itinerary
    source = Path(plan) if isinstance(plan, str | PathLike) else Frame.of("plan", plan)
    return read_plan(case, source, evaluated)


def _earlier_files(plan: PlanSource) -> EarlierFiles:
    if isinstance(plan, str | PathLike):
        return EarlierFiles.beside(Path(plan))
    if isinstance(plan, Result):
        tables = plan.itinerary, plan.trajectory, plan.passengers
        return EarlierFiles(*map(Frame.of, EarlierFiles._fields, tables))
    return EarlierFiles(Frame.of("itinerary", plan))


def _run(
    case: Case,
    given: GivenPlan | None,
    earlier: EarlierPlan | None = None,
    scheduler: str | None = None,
) -> Result:
    with cooperative_interrupt() as interrupt, one_blas_thread():
        watcher = Watcher(interrupt=interrupt, announce=lambda text: print(text, file=sys.stderr))
        solution = find_solution(case, watcher, given, earlier, scheduler)
        return result_of(case, solution, given, earlier)
