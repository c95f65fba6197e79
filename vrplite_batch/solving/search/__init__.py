"""Slack induction by string removals (Christiaens and Vanden Berghe 2020), on the full
objective."""
