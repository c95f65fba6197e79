"""The DP for cases of hauls alone, which needs no states of who is on board."""
