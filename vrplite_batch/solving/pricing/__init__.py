"""The pricing subproblem: finds routes of negative reduced cost, and bounds the least."""
