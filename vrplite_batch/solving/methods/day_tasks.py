"""The bounds that `method: auto` adds under the rules of a working day."""

from vrplite_batch.model.rules import Bound
from vrplite_batch.solving.bounds.exhaustive.sets import exhaustive_steps, suits_exhaustive
from vrplite_batch.solving.bounds.projections import Projection, projections
from vrplite_batch.solving.bounds.spanning import spanning_steps, suits_spanning
from vrplite_batch.solving.methods.bound_tasks import BoundTasks
from vrplite_batch.solving.methods.tuning import AUTO, PROMISES
from vrplite_batch.solving.portfolio import Task
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.steps import Steps


def day_tasks(incumbent: RoadIncumbent) -> list[Task]:
    tasks = []
    if incumbent.problem.has_errands:
        *others, likeliest = projections(incumbent)
        tasks += projected_tasks(likeliest, 1.0)
        tasks += [task for view in others for task in projected_tasks(view, PROMISES.no_errands)]
    if suits_spanning(incumbent):
        tasks.append(Task(spanning_steps(incumbent), [Bound.SPANNING], floor=AUTO.spanning_floor))
    if suits_exhaustive(incumbent):
        tasks.append(Task(exhaustive_steps(incumbent), [Bound.EXHAUSTIVE]))
    return tasks


def projected_tasks(view: Projection, trust: float) -> list[Task]:
    """Its tasks, as the run's portfolio sees them. Their promises count for so much."""

    def promised(bound: float) -> float:
        return trust * view.outer_cost(min(bound, view.plan.cost))

    def steps(task: Task) -> Steps:
        view.follow()
        for promise in task.steps:
            yield None if promise is None else promised(promise)
            view.follow()
            if view.close_enough:
                return

    return [
        Task(steps(task), [*map(view.outer_name, task.sources)], promised(task.promise))
        for task in BoundTasks(view).tasks()
    ]
