"""A proof for a few passengers under any rule, with routes costed by the evaluator alone."""
