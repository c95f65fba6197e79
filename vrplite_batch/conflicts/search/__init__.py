"""Conflict-free plans: vehicles are routed around each other, a few at a time."""
