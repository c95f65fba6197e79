"""The DP on the states of who is on board."""
