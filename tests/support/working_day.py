"""A van's whole day, laid out by hand so that the results do not depend on the search."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from support.cases import write_case
from vrplite_batch import read_case
from vrplite_batch.model.case import NO_NODE, Battery, Charger, Stop
from vrplite_batch.model.solution import (
    BoundRecord,
    Break,
    Leg,
    PassengerOutcome,
    Solution,
    Trip,
    Visit,
)
from vrplite_batch.model.stops import CHARGE, RELOAD
from vrplite_batch.writing.result import Result

FILES = {
    "node.csv": "node_id,x_coord,y_coord\na,10,60\nb,10.02,60\nc,10.04,60.01\n",
    "link.csv": "from_node_id,to_node_id,directed,travel_time,length\na,b,0,10,1\nb,c,0,10,2\n",
    "requests.csv": "request_id,agent_type,from_node_id,to_node_id,capacity,capacity_kg\n"
    "x,line_haul,,b,2,200\nr,back_haul,b,,1,50\ny,line_haul,,b,1,120\nz,line_haul,,c,3,700\n",
    "vehicles.csv": "vehicle_id,from_node_id,to_node_id,departure_time_start,capacity,capacity_kg\n"
    "van,a,a,8:00,4,900\n",
    "settings.yml": "length_unit: km\ntime_step_seconds: 60\ndummy_link_minutes: 0\n",
}
A, B, C = range(3)
X, R, Y, Z, START, END = 1, 2, 5, 7, 8, 9


def working_day(folder):
    """It delivers x and collects r, reloads for y and z, and charges. Two breaks follow the reload,
    and one the charge."""
    case = _case(folder)
    reload, charge = case.errands.find(0, RELOAD, A), case.errands.find(0, CHARGE, C)
    visits = (
        Visit(START, 480, 480, 480, 2, (200,), 12),
        Visit(X, 490, 490, 490, 0, (0,), 10),
        Visit(R, 490, 490, 490, 1, (50,), 10),
        Visit(reload, 500, 510, 525, 4, (820,), 8),
        Visit(Y, 565, 565, 565, 3, (700,), 6),
        Visit(Z, 575, 575, 575, 0, (0,), 2),
        Visit(charge, 575, 575, 597, 0, (0,), 6, 4),
        Visit(END, 627, 627, 627, 0, (0,), 0),
    )
    paths = (A, B), (B,), (B, A), (A, B), (B, C), (C,), (C, B, A)
    leaves = 480, 490, 490, 555, 565, 575, 607
    trip = Trip(
        *(0, visits, tuple(_leg(case, *own) for own in zip(paths, leaves, strict=True))),
        *(60, 87, 60.0, 0.0, 0.0, 0.0),
        rest=Break(3, 525, 535),
        later_breaks=(Break(3, 540, 555), Break(6, 597, 607)),
        overtime_cost=54.0,
        balance_cost=12.005,
    )
    outcomes = (PassengerOutcome(0, None, 0.0, None, ""),) * 4
    log = (BoundRecord("search", 0.0, trip.cost, trip.cost, 0.0),)
    return Result(case, Solution((trip,), outcomes, *[trip.cost] * 3, "proof", 0.0, log))


def _case(folder):
    case = read_case(write_case(folder, FILES))
    x, r, y, z = case.passengers
    van = replace(
        case.vehicles[0],
        rest=Stop(NO_NODE, 520, 530, 10),
        later_breaks=(Stop(NO_NODE, 540, 560, 15), Stop(NO_NODE, 590, 600, 10)),
        reloads=(Stop(A, service=15),),
        overtime_after=120,
        overtime_cost=2.0,
        battery=Battery(12, 2, 12),
    )
    return replace(
        case,
        passengers=(
            replace(x, all_or_none="swap"),
            replace(r, all_or_none="swap"),
            y,
            replace(z, release=510),
        ),
        vehicles=(van,),
        chargers=(Charger("mall", Stop(C), 11),),
        settings=replace(case.settings, balance_cost=2.0),
    )


def _leg(case, nodes, leaves):
    every = case.network.arcs
    ends = list(zip(every.tail.tolist(), every.head.tolist(), strict=True))
    arcs = [ends.index(step) for step in pairwise(nodes)]
    return Leg(np.array(arcs, np.int32), leaves + 10 * np.arange(len(nodes)))
