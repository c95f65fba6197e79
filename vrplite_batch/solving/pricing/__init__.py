"""The DP: the cheapest routes of each vehicle at given passenger prices."""
