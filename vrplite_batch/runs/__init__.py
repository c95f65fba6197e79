"""One case from start to finish: compile, solve, schedule, explain."""
