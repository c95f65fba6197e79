"""The methods that `method` names, put together from the search, the DP and the master."""

import numpy as np

from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.validity import Bound
from vrplite_batch.solving.bounds.bounder import Bounder
from vrplite_batch.solving.bounds.subgradient import relax
from vrplite_batch.solving.bounds.successors import bound_by_successors
from vrplite_batch.solving.master.generation import generate_columns
from vrplite_batch.solving.master.integer import solve_integer
from vrplite_batch.solving.master.lp import Duals, Master, plain_master
from vrplite_batch.solving.methods.auto import solve_automatically
from vrplite_batch.solving.methods.deliveries import solve_deliveries
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.pricing.choosing import exact_graph, suits_haul_dp
from vrplite_batch.solving.pricing.hauls.graph import MOST_HAULS
from vrplite_batch.solving.pricing.states.exploring import thinned_graph
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes.packed import costed

WARM_START_PASSENGERS = 80  # from here the ascent reaches good prices sooner than the LP
INTEGER_COLUMNS = 3000


def run_method(progress: Progress, first_prices: Floats) -> None:
    """Any method but arc_milp. `first_prices` are where the subgradient steps begin."""
    method, improver = progress.settings.method, Improver(progress)
    if method == "lagrangian":
        progress.offer(improver.search.complete(progress.plan))
    else:
        improver.first_plan()
    bounder = None
    if method == "search":
        _search(progress, improver)
    elif method == "auto":
        bounder = _auto(progress, improver)
    elif bounder := _bounder(progress):
        if method == "lagrangian":
            relax(bounder.pricer, bounder.graph, improver.search, first_prices)
        elif method == "column_generation":
            _generate_columns(bounder)
        else:
            _branch_and_price(bounder)
    if bounder:
        bounder.log_states()


def _search(progress: Progress, improver: Improver) -> None:
    with improver.share(0.1):
        bound_by_successors(progress)
    if not progress.settings.counted:
        improver.cool_until_fruitless()
    else:
        _count_out(progress, improver)


def _count_out(progress: Progress, improver: Improver) -> None:
    if left := max((progress.settings.search_iterations or 0) - improver.search.iterations, 0):
        improver.cool(left)


def _auto(progress: Progress, improver: Improver) -> Bounder | None:
    solve = solve_deliveries if suits_haul_dp(progress.relaxed) else solve_automatically
    if not progress.settings.counted:
        return solve(progress, improver)
    # What follows the counted search depends on the clock, so its plan stands only with a proof.
    _count_out(progress, improver)
    repeatable = progress.plan
    bounder = solve(progress, improver)
    if not progress.proven:
        progress.return_to(repeatable)
    return bounder


def _bounder(progress: Progress) -> Bounder | None:
    problem, budget = progress.relaxed, progress.budget
    with budget.at_most(budget.remaining / 3):
        graph = exact_graph(problem, budget)
    if graph is None and suits_haul_dp(problem):
        progress.warnings.append(
            f"The DP takes at most {MOST_HAULS:,} hauls. The plan is the search's first, and the "
            "lower bound is the weaker one by successors. `method: auto` searches on."
        )
        bound_by_successors(progress)
    elif graph is None:
        progress.warnings.append(
            "Passengers can share rides in too many ways for the exact DP in this time. It tried "
            "only near companions, and the lower bound is the weaker one by successors."
        )
        bound_by_successors(progress)
        graph = thinned_graph(problem, budget)
    return Bounder(progress, graph) if graph else None


def _warm_up(bounder: Bounder) -> None:
    progress = bounder.progress
    if progress.problem.passengers >= WARM_START_PASSENGERS and not bounder.counts_first:
        with progress.budget.at_most(progress.budget.remaining / 2):
            bounder.ascend()


def _generate_columns(bounder: Bounder) -> None:
    _warm_up(bounder)
    progress, budget, root = bounder.progress, bounder.progress.budget, bounder.root()

    def on_round(bound: float, duals: Duals) -> None:
        progress.raise_bound(Bound.DP, bound, duals.prices)
        progress.record("column_generation", columns=root.columns.size)

    with budget.at_most(0.85 * budget.remaining):
        generate_columns(bounder.pricer, root, on_round)
    if root.relaxation is not None and not progress.finished:
        real = root.columns.take(costed(progress.relaxed, root.columns).cost < np.inf)
        reduced = Master(progress, root.restrictions, root.cuts).reduced_costs(
            real, root.relaxation.duals
        )
        columns = real.take(np.argsort(reduced, kind="stable")[:INTEGER_COLUMNS])
        solve_integer(plain_master(progress), columns, "column_generation")


def _branch_and_price(bounder: Bounder) -> None:
    _warm_up(bounder)
    tree = bounder.tree()
    while not bounder.progress.finished and not tree.exhausted:
        tree.advance()
