"""The parts of a first plan. The requests are halved by place again and again, and the fleet with
them. Where routes grow long that is done in waves, each of which adds to the routes' ends."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.large.districts import Districts
from vrplite_batch.large.parts import District
from vrplite_batch.large.region import Region
from vrplite_batch.large.tuning import LARGE
from vrplite_batch.large.working_plan import WorkingPlan
from vrplite_batch.model.problem import ALONE
from vrplite_batch.model.stops import first_stop
from vrplite_batch.solving.route.groups import group_numbers


class FirstPlan:
    def __init__(self, region: Region, plan: WorkingPlan, districts: Districts) -> None:
        self._region, self._plan, self._districts = region, plan, districts
        problem = self._problem = region.problem
        self._points = (
            region.points[: first_stop(problem.passengers)].reshape(-1, 2, 3).mean(axis=1)
        )
        seats = np.abs(problem.first_stops["seats"]).astype(float)
        self._work = seats + seats.mean() / 10 + 1e-9 if problem.only_hauls else np.ones(len(seats))
        self._stops = 1 + problem.first_stops["boarding"]
        traits = [problem.origins[name] for name in ("opens", "seats", "charge")]
        traits += [problem.shifts[name] for name in ("skills", "profile", "battery")]
        self._traits = np.column_stack([*traits, *problem.loads[problem.passengers :].T])

    def waves(self) -> Iterator[list[District]]:
        """Each is cut when the one before it has been put back."""
        region, plan = self._region, self._plan
        waiting = self._leaders(np.flatnonzero(plan.is_waiting & region.possible))
        vehicles = np.flatnonzero(self._districts.free_vehicles)
        if not len(waiting) or not len(vehicles):
            return
        each = LARGE.wave_rides if region.is_sliced else region.part_stops // 4
        size = max(each * len(vehicles), region.part_stops // 4)
        keys = region.windows[0] if region.is_timed else self._points[:, 0]
        order = waiting[np.argsort(keys[waiting], kind="stable")]
        for wave in np.array_split(order, -(-len(order) // size)):
            yield self._cells(wave, vehicles)

    def _leaders(self, passengers: NDArray) -> NDArray:
        """One for each group and each bundle; the others come along."""
        bundles = self._problem.agents["bundle"][passengers]
        keys = np.where(bundles == ALONE, group_numbers(self._problem)[passengers], -1 - bundles)
        return passengers[np.unique(keys, return_index=True)[1]]

    def _cells(self, passengers: NDArray, vehicles: NDArray) -> list[District]:
        plan, districts = self._plan, self._districts
        ends = {v: districts.stretch(v, int(plan.sizes[v]) + 1) for v in vehicles.tolist()}
        sizes = np.array([stretch.last - stretch.first + 1 for stretch in ends.values()])
        if not len(vehicles := vehicles[sizes < LARGE.most_stops]):
            return []
        spots = np.zeros((self._problem.vehicles, 3))
        spots[vehicles] = self._region.points[[self._last_stop(v) for v in vehicles.tolist()]]
        stops = self._stops[passengers].sum() + (sizes[sizes < LARGE.most_stops] - 1).sum()
        count = min(-(-stops // self._region.part_stops), len(vehicles), len(passengers))
        cells = list(self._halved(passengers, vehicles, np.nan_to_num(spots), int(count)))
        return [
            District([ends[vehicle] for vehicle in own.tolist()], districts.with_company(riders))
            for riders, own in self._with_able_vehicles(cells)
            if len(riders) and len(own)
        ]

    def _last_stop(self, vehicle: int) -> int:
        visits = self._plan.courses[vehicle][0, :-1]
        return int(visits[visits < len(self._plan.driver)][-1])

    def _halved(
        self, passengers: NDArray, vehicles: NDArray, spots: NDArray, count: int
    ) -> Iterator[tuple[NDArray, NDArray]]:
        """Across the longest axis. Each half gets its share of every kind of vehicle."""
        if count == 1 or min(len(passengers), len(vehicles)) < 2:
            yield passengers, vehicles
            return
        centred = self._points[passengers] - self._points[passengers].mean(axis=0)
        axis = np.linalg.eigh(centred.T @ centred)[1][:, -1]
        passengers, share = (
            passengers[np.argsort(centred @ axis, kind="stable")],
            count // 2 / count,
        )
        kinds, sizes = np.unique(
            self._traits[vehicles], axis=0, return_inverse=True, return_counts=True
        )[1:]
        if len(sizes) > len(vehicles) / 4:  # nearly every one is a kind of its own
            kinds, sizes = 0 * kinds, np.array([len(vehicles)])
        order = np.lexsort((spots[vehicles] @ axis, kinds))
        ranks = np.arange(len(order)) + 0.5 - (sizes.cumsum() - sizes)[kinds[order]]
        vehicles = vehicles[order[np.argsort(ranks / sizes[kinds[order]], kind="stable")]]
        taken, work = max(round(share * len(vehicles)), 1), self._work[passengers].cumsum()
        cut = int(np.clip(work.searchsorted(work[-1] * taken / len(vehicles)), 1, len(work) - 1))
        yield from self._halved(passengers[:cut], vehicles[:taken], spots, count // 2)
        yield from self._halved(passengers[cut:], vehicles[taken:], spots, count - count // 2)

    def _with_able_vehicles(
        self, cells: list[tuple[NDArray, NDArray]]
    ) -> list[tuple[NDArray, NDArray]]:
        """Whoever may ride with none of their cell's vehicles moves to a cell that has one."""
        problem = self._problem
        if not len(problem.permits):
            return cells
        columns = problem.shifts["skills"]
        able = np.array([problem.permits[:, columns[own]].any(axis=1) for _, own in cells])
        riders = np.concatenate([own for own, _ in cells])
        homes = np.repeat(np.arange(len(cells)), [len(own) for own, _ in cells])
        needs = problem.agents["skills"][riders]
        for rider in np.flatnonzero(~able[homes, needs] & able[:, needs].any(axis=0)).tolist():
            options = np.flatnonzero(able[:, needs[rider]])
            homes[rider] = options[np.abs(options - homes[rider]).argmin()]
        most = LARGE.most_stops // 2
        return [(riders[homes == cell][:most], own) for cell, (_, own) in enumerate(cells)]
