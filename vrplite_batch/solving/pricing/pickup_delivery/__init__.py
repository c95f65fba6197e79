"""The paper's DP on the states of who is on board, as a labelling algorithm."""
