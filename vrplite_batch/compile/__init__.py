"""From a Case to the arrays that the solver sees."""
