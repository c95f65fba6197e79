"""The fewest vehicles that serve a share of the requests, and how many cannot."""
