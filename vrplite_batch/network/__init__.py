"""Fastest paths on the road network: stop-to-stop tables, and the roads of a finished plan."""
