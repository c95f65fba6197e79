"""Bounds at any size: the vehicles flow through a time-expanded network, on a coarse grid."""
