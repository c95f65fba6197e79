"""Bounds at any size: the vehicles flow through a relaxed network, on a coarse grid of time."""
