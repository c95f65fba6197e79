"""The DP for hauls by itself, at random prices, against every real route."""

from dataclasses import replace

import numpy as np
import pytest
from support.brute_force import Judge
from support.cases import delivery_case, incumbent_of, random_case, tune

from vrplite_batch.solving.master.cuts import Cuts
from vrplite_batch.solving.master.lp import plain_master
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.pricing.ng import pricer, rounds
from vrplite_batch.solving.pricing.ng.graph import haul_graph
from vrplite_batch.solving.pricing.ng.pricer import HaulPricer
from vrplite_batch.solving.pricing.tuning import NG, NgTuning
from vrplite_batch.solving.route.packed import costed, passengers_on

CASES = {
    "windows": lambda folder, seed: delivery_case(folder, seed, 7),
    "loads alone": lambda folder, seed: delivery_case(folder, seed, 7, False, 0),
    "mixed loads alone": lambda folder, seed: delivery_case(folder, seed, 7, False),
    "flex": lambda folder, seed: random_case(folder, seed, ("hauls", "flex"), 6),
    "tod": lambda folder, seed: random_case(folder, seed, ("hauls", "tod", "flex"), 5),
}
pytestmark = [pytest.mark.parametrize("name", CASES), pytest.mark.parametrize("seed", range(6))]


class Trial:
    """With three cuts that remember everyone, so that a set of hauls pays the same cut duals."""

    def __init__(self, folder, name, seed):
        case, prepared, self.incumbent = incumbent_of(CASES[name](folder, seed))
        rng, fleet = np.random.default_rng(seed), self.incumbent.fleet
        numbers = prepared.passengers.tolist()
        member = np.array([rng.permutation(len(numbers)) < 3 for _ in range(3)])
        duals = Duals(rng.uniform(2, 22, len(numbers)), np.zeros(fleet.types), rng.uniform(0, 5, 3))
        self.master = replace(plain_master(self.incumbent), cuts=Cuts(member, member | True))
        self.graph, self.duals = haul_graph(prepared.relaxed), duals
        self.subproblem, self.reduced = self.master.subproblem(self.graph, duals), {}
        for kind, vehicle in enumerate(prepared.vehicles[fleet.leader]):
            costs = Judge(case).best_routes(vehicle)
            idle = costs.pop(frozenset())
            for riders, cost in costs.items():
                own = [numbers.index(rider) for rider in riders]
                cut_duals = duals.cut_duals @ (member[:, own].sum(axis=1) // 2)
                self.reduced[kind, frozenset(own)] = (
                    cost - idle - duals.prices[own].sum() + cut_duals
                )
        self.least = np.zeros(fleet.types)
        for (kind, _), cost in self.reduced.items():
            self.least[kind] = min(self.least[kind], cost)

    def pricer(self, half=0.5):
        made = HaulPricer(self.incumbent, self.graph)
        made._half = half
        return made


@pytest.mark.parametrize("half", [0.05, 0.5, 0.95])
def test_with_full_memory_and_loads_it_finds_the_best_real_route(
    tmp_path, monkeypatch, name, seed, half
):
    tune(monkeypatch, NG, full=-1)
    tune(monkeypatch, NG, first_room=2)
    trial = Trial(tmp_path, name, seed)
    made = trial.pricer(half)
    priced = made.price(trial.subproblem, exact=True)
    assert priced.bounds == pytest.approx(trial.least, abs=1e-6)
    reduced = trial.master.reduced_costs(priced.routes, trial.duals)
    assert trial.master.least_by_type(priced.routes, reduced) == pytest.approx(trial.least)


@pytest.mark.parametrize(
    ("module", "key", "value"),
    [(NgTuning, "first_neighbours", 1), (NgTuning, "full", 9), (rounds, "MOST_LABELS", 20)],
)
def test_no_relaxation_or_shortage_overstates_the_bound(
    tmp_path, monkeypatch, name, seed, module, key, value
):
    tune(monkeypatch, NG, first_room=2)
    monkeypatch.setattr(module, key, value)
    trial = Trial(tmp_path, name, seed)
    for level in range(pricer.EXACT + 1):
        for beam_width in (None, 1):
            bounds = trial.pricer().price_at(trial.subproblem, level, beam_width).bounds
            assert (bounds <= trial.least + 1e-9).all()


def test_narrowing_and_listing_keep_every_set_within_the_gap(tmp_path, monkeypatch, name, seed):
    tune(monkeypatch, NG, first_neighbours=2)
    trial = Trial(tmp_path, name, seed)
    made, gap = trial.pricer(), trial.least.min() + 12
    subproblem = replace(trial.subproblem, graph=made.fix_arcs(trial.subproblem, gap))
    routes, reach = made.enumerate_routes(subproblem, gap, 10_000)
    kinds = trial.incumbent.fleet.type_of[routes.vehicle].tolist()
    sets = [(kind, frozenset(passengers_on(routes.route(i)))) for i, kind in enumerate(kinds)]
    listed = dict(zip(sets, trial.master.reduced_costs(routes, trial.duals), strict=True))
    assert reach == gap
    assert listed == pytest.approx({key: cost for key, cost in trial.reduced.items() if cost < gap})
    assert (costed(trial.incumbent.relaxed, routes).cost < np.inf).all()
