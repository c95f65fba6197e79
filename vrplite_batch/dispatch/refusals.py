"""Why a step has found no place for a request."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from vrplite_batch.dispatch.step import Step
from vrplite_batch.explain.impossible import why_unfit
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.solving.search.insertion import Inserter


def why_refused(step: Step, requests: Sequence[int]) -> list[str]:
    """By the Book's numbers."""
    day, movable = step.day, step.movable
    case, when = day.book.case, day.book.case.time_text(day.now)
    running = tuple(journey.vehicle for journey in step.snapshot.journeys)
    on_duty = replace(case, vehicles=running) if running else None
    inserter = cache(lambda: Inserter(movable.problem, step.plan.routes))

    def why(request: int) -> str:
        passenger, place = day.book.passengers[request], step.snapshot.places.get(request, -1)
        if passenger.off_network:
            return passenger.off_network
        if request in step.hopeless and (reason := why_unfit(case, passenger)):
            return reason
        if request in step.hopeless and on_duty and (reason := why_unfit(on_duty, passenger)):
            return f"of the vehicles still in service, {reason}"
        if passenger.kind == "passenger" and day.book.direct[request] >= UNREACHABLE:
            ends = (case.network.nodes.ids[s.node] for s in (passenger.pickup, passenger.delivery))
            return "no path from node {} to node {}".format(*ends)
        if request in step.hopeless and passenger.kind == "line_haul":
            return f"at {when} no vehicle could still load it and deliver it in time"
        if request in step.hopeless:
            return f"at {when} no vehicle could serve it in time, even with nobody else to serve"
        if passenger.all_or_none:
            return f"at {when} no room was found for all of its all_or_none {passenger.all_or_none}"
        may_be_dear = passenger.penalty < step.dearest_request
        for own in np.flatnonzero((movable.passengers == place) & may_be_dear).tolist():
            added = inserter().added_cost(own)
            if passenger.penalty <= added < np.inf:
                return (
                    f"dearer than its penalty: at {when} serving it would add {round(added, 2):g} "
                    f"and the penalty is {passenger.penalty:g}"
                )
        return f"at {when} no vehicle had room for it beside those who were owed a ride"

    return list(map(why, requests))
