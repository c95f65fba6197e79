"""A plan that the user gave: judged by the rules, and made the solver's first."""
